"""The page's conventions: what is invalid, bit order and `width`."""

from bitarray import bitarray

MIB = 1 << 20
width = int.bit_length


class Invalid(ValueError):
    """The file is not an intact udz file."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise Invalid(message)


def ceiling(n: int, divisor: int) -> int:
    return -(-n // divisor)


def integers(data: bytes) -> list[int]:
    return [int.from_bytes(data[i : i + 4], "little") for i in range(0, len(data), 4)]


def bits_of(data: bytes) -> bitarray:
    """The first bit is the lowest bit of the first byte."""
    bits = bitarray(endian="little")
    bits.frombytes(data)
    return bits


class Reader:
    """Hands out consecutive pieces of some bytes. `too_short` is the error if they run out."""

    def __init__(self, data: bytes, too_short: str) -> None:
        self.data, self.position, self._too_short = data, 0, too_short

    def left(self) -> int:
        return len(self.data) - self.position

    def peek(self, n: int) -> bytes:
        return self.data[self.position : self.position + n]

    def take(self, n: int) -> bytes:
        require(n <= self.left(), self._too_short)
        self.position += n
        return self.data[self.position - n : self.position]
