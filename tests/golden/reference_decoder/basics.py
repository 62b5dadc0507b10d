"""The page's conventions: what is invalid, bit order and `width`."""

MiB = 1 << 20
width = int.bit_length


class Invalid(Exception):
    """The file is not an intact udz file."""


def ceiling(n, divisor):
    return -(-n // divisor)


def integers(data):
    return [int.from_bytes(data[i : i + 4], "little") for i in range(0, len(data), 4)]


def require(condition, message):
    if not condition:
        raise Invalid(message)


def bit_string(data):
    return "".join(f"{byte:08b}"[::-1] for byte in data)


class Reader:
    """Hands out consecutive pieces of some bytes or of a bit string."""

    def __init__(self, source, name):
        self.source, self.name, self.position = source, name, 0

    def left(self):
        return len(self.source) - self.position

    def take(self, n):
        require(n <= self.left(), f"{self.name} ends early")
        self.position += n
        return self.source[self.position - n : self.position]
