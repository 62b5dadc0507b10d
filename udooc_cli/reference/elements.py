"""The elements of which every table is made: integers, counts, values and numbers."""

from collections.abc import Iterable

from bitarray.util import ba2int

from .basics import bits_of, require

ESCAPE = 256
LONGEST_CODE = 11
PrefixCode = dict[str, int]  # each value, by its bits


class Elements:
    """A bit stream. `codes` holds each channel's prefix code for each context."""

    def __init__(self, data: bytes, b_limit: int = 44) -> None:
        self.bits, self.position, self.b_limit = bits_of(data), 0, b_limit
        self.codes: dict[str, list[PrefixCode]] = {}

    def skip(self, n: int) -> None:
        self.position += n
        require(self.position <= len(self.bits), "element: it runs past the end of its bit stream")

    def is_in_last_byte(self) -> bool:
        return len(self.bits) - self.position < 8

    def integer(self, n: int) -> int:
        self.skip(n)
        return ba2int(self.bits[self.position - n : self.position]) if n else 0

    def count(self) -> int:
        """Elias's gamma code, less one."""
        w = 0
        while not self.integer(1):
            w += 1
            require(w <= 27, "element: a count is over 27 bits wide")
        return (1 << w) + self.integer(w) - 1

    def value(self, channel: str, context: int) -> int:
        code = self.codes[channel][context]
        require(code, "element: a value is read with an empty prefix code")
        ahead = self.bits[self.position : self.position + LONGEST_CODE].to01()
        # The code is complete, so any 11 bits start with one of its values.
        ahead, n = ahead.ljust(LONGEST_CODE, "0"), 0
        while ahead[:n] not in code:
            n += 1
        self.skip(n)
        return code[ahead[:n]]

    def number(self, channel: str, context: int) -> int:
        return self.number_from(self.value(channel, context))

    def number_from(self, b: int) -> int:
        require(b < self.b_limit, "element: a number is too wide")
        w = max(b // 2 - 1, 0)
        return ((b - 2 * w) << w) + self.integer(w)

    def byte_after(self, previous: bytes, shared: int) -> int:
        """Front coding: the first byte in which a literal or string differs from the one before."""
        if shared < len(previous):
            return previous[shared] + 1 + self.value("STEP", previous[shared])
        return self.value("BYTE", previous[-1] if previous else 0)

    def read_prefix_codes(self, channels: Iterable[str]) -> None:
        for channel in channels:
            codes, context = [self.read_prefix_code()] * 256, -1
            for _ in range(self.count()):
                context += 1 + self.count()
                require(context <= 255, "prefix code: its context is over 255")
                codes[context] = self.read_prefix_code()
            self.codes[channel] = codes

    def read_prefix_code(self) -> PrefixCode:
        """A canonical Huffman code, from its lengths."""
        entries, value, length = [], -1, 0
        for _ in range(self.count()):
            g, d = self.count(), self.count()
            value += 1 + g
            length += (d + 1) // 2 if d % 2 else -(d // 2)
            require(value <= ESCAPE, "prefix code: a value is over 256")
            require(0 <= length <= LONGEST_CODE, "prefix code: a length is not 0 to 11")
            entries.append((length, value))
        code, used = {}, 0  # the sum of 2^-length so far, whose binary digits are the next bits
        for length, value in sorted(entries):
            code[f"{used:011b}"[:length]] = value
            used += 1 << LONGEST_CODE - length
        require(
            not entries or used == 1 << LONGEST_CODE, "prefix code: it is incomplete or overfull"
        )
        return code
