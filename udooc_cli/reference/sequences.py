"""The bit streams of a column block, and the sequences of integers in them."""

from enum import IntEnum
from typing import TypeVar

from bitarray import bitarray
from bitarray.util import ba2int

from .basics import bits_of, ceiling, require, width
from .codewords import first_rank, rank_of

Choice = TypeVar("Choice", bound=IntEnum)
# Each UW that a ranking can name, and how many of its codewords may be used.
CODES = (("", 1), ("01", 231), ("001", 1024), ("0001", 1024))
CLASSES, SYMBOLS = 256, 16_640


class Mode(IntEnum):
    CONSTANT, SHORT, RUNS, RANKED = 0, 1, 2, 3


class Bits:
    def __init__(self, data: bytes) -> None:
        self.bits, self.position = bits_of(data), 0

    def is_in_last_byte(self) -> bool:
        return len(self.bits) - self.position < 8

    def integer(self, n: int) -> int:
        self.position += n
        require(self.position <= len(self.bits), "bits: a bit stream ends too soon")
        return ba2int(self.bits[self.position - n : self.position]) if n else 0

    def choice(self, among: type[Choice], n: int) -> Choice:
        value = self.integer(n)
        require(value < len(among), f"choice: the {among.__name__.lower()} is unknown")
        return among(value)

    def varint(self, k: int = 0) -> int:
        w = 0
        while not self.integer(1):
            w += 1
            require(w + k <= 64, "sequence: a varint has over 64 bits")
        return (1 << (w + k - 1)) + self.integer(w + k - 1) if w else self.integer(k)

    def at_most(self, most: int, name: str) -> int:
        value = self.varint()
        require(value <= most, f"limit: {name} is too large")
        return value

    def from_one_to(self, most: int, name: str) -> int:
        return 1 + self.at_most(most - 1, name)

    def sequence(self, n: int, nesting: int = 0) -> list[int]:
        if n == 0:
            return []
        mode = self.choice(Mode, 2)
        if mode == Mode.CONSTANT:
            return [self.varint()] * n
        if mode == Mode.SHORT:
            k = self.at_most(63, "a short sequence's k")
            return [self.varint(k) for _ in range(n)]
        return self.runs(n, nesting) if mode == Mode.RUNS else self.ranked(n)

    def runs(self, n: int, nesting: int) -> list[int]:
        require(nesting < 3, "sequence: runs are nested too deeply")
        integers, unusual = [self.varint()] * n, self.at_most(3 * n // 4, "unusual")
        gaps, others = self.sequence(unusual, nesting + 1), self.sequence(unusual, nesting + 1)
        at = -1
        for gap, other in zip(gaps, others, strict=True):
            at += 1 + gap
            require(at < n, "sequence: a run passes its end")
            integers[at] = other
        return integers

    def ranked(self, n: int) -> list[int]:
        symbols, uw, shift = self.ranking(n, SYMBOLS)
        require(all(not 252 <= s < CLASSES for s in symbols), "sequence: a symbol is reserved")
        group, size = self.integer(3) + 1, len(symbols)
        if group == 1:
            ranks = self.ranks(n, size, uw, shift)
        else:
            require(size**group <= 2**18, "sequence: there are too many possible groups")
            keys, uw, shift = self.ranking(ceiling(n, group), size**group)
            ranks = [
                keys[rank] // size**place % size
                for rank in self.ranks(ceiling(n, group), len(keys), uw, shift)
                for place in reversed(range(group))
            ]
        return [self.integer_of(symbols[rank]) for rank in ranks[:n]]

    def integer_of(self, symbol: int) -> int:
        if symbol < 8 or symbol >= CLASSES:
            return symbol if symbol < 8 else symbol - CLASSES
        w = symbol // 4 - 1
        return ((4 + symbol % 4) << w) + self.integer(w)

    def ranking(self, n: int, limit: int) -> tuple[list[int], str, int]:
        """The entry of each rank, the UW and the shift."""
        size = self.from_one_to(min(n, 65_536), "a ranking's size")
        uw, codewords = CODES[self.integer(2)]
        shift = self.at_most(width(size - 1), "shift")
        require(size <= codewords << shift, "sequence: a ranking has too few codewords")
        entries: list[int] = []
        length = 0
        while len(entries) < size:
            length += 1
            end = min(first_rank(length, uw) << shift, size) if uw else size
            k, entry = self.at_most(31, "a tier's k"), -1
            while len(entries) < end:
                entry += 1 + self.varint(k)
                require(entry < limit, "sequence: an entry of a ranking is too large")
                entries.append(entry)
        return entries, uw, shift

    def ranks(self, n: int, size: int, uw: str, shift: int) -> list[int]:
        high_parts = [0] * n
        if uw:
            require(self.codeword(uw) == "", "codeword: a sequence's do not start with the UW")
            high_parts = [rank_of(self.codeword(uw), uw) for _ in range(n)]
        ranks = [(high << shift) + self.integer(shift) for high in high_parts]
        require(max(ranks) < size, "codeword: its rank is not in the ranking")
        return ranks

    def codeword(self, uw: str) -> str:
        """Reads it, and the UW after it."""
        start, end = self.position, self.bits.find(bitarray(uw), self.position)
        require(end >= 0, "codeword: no UW follows it")
        self.position = end + len(uw)
        return self.bits[start:end].to01()
