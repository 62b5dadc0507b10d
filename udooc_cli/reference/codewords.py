"""Codewords, their ranks, and the tiers in which a table hands ranks out.

Ranks reach 2^36, so codewords are counted rather than listed. How a string can go on depends only
on its `overlap`: the longest end of UW + string that begins the UW and is not all of it. The
overlaps are the states of the Knuth-Morris-Pratt automaton that searches for the UW.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Generic, TypeVar

from bitarray import bitarray

from .basics import Invalid, require

LONGEST = 254
Symbol = TypeVar("Symbol")


def find_uws(bits: bitarray, uw: str, start: int = 0) -> Iterator[int]:
    """Where each UW starts, left to right. Each search starts where the last UW ended."""
    pattern = bitarray(uw)
    while (start := bits.find(pattern, start)) >= 0:
        yield start
        start += len(uw)


@cache
def overlap_of(bits: str, uw: str) -> str:
    return next(uw[:n] for n in reversed(range(len(uw))) if bits.endswith(uw[:n]))


@cache
def completions(overlap: str, n: int, uw: str) -> int:
    """In how many ways n more bits make a codeword of a string with this overlap."""
    if n == 0:
        return int(uw not in (overlap + uw)[:-1])
    longer = [overlap + bit for bit in "01" if overlap + bit != uw]
    return sum([completions(overlap_of(bits, uw), n - 1, uw) for bits in longer])


@cache
def first_rank(length: int, uw: str) -> int:
    """How many codewords are shorter than this."""
    # The null codeword is one by definition. Rising lengths keep the recursion shallow.
    return min(length, 1) + sum(completions(overlap_of(uw, uw), n, uw) for n in range(1, length))


@lru_cache(maxsize=1 << 16)
def rank_of(word: str, uw: str) -> int:
    require(len(word) <= LONGEST, "codeword: it has over 254 bits")
    require(not word or uw not in (uw + word + uw)[1:-1], "codeword: it holds the UW")
    rank, overlap = first_rank(len(word), uw), overlap_of(uw, uw)
    for i, bit in enumerate(word):
        if bit == "1" and overlap + "0" != uw:  # those with a 0 here come first
            rank += completions(overlap_of(overlap + "0", uw), len(word) - i - 1, uw)
        overlap = overlap_of(overlap + bit, uw)
    return rank


class Ranking(Generic[Symbol]):
    """The symbols of a table, or of one state of a field block, by rank."""

    def __init__(self, coded: int, uncoded: int, uw: str) -> None:
        self.uw, self.coded, self.size, self.longest = uw, coded, coded + uncoded, 0
        while first_rank(self.longest + 1, uw) < coded:
            self.longest += 1
            require(self.longest <= LONGEST, "counts: coded needs codewords of over 254 bits")
        self.symbols: dict[int, Symbol] = {}
        self._free = [iter(range(coded, self.size))]  # the ranks that each tier has left
        for n in reversed(range(self.longest + 1)):
            self._free.append(iter(range(first_rank(n, uw), min(first_rank(n + 1, uw), coded))))

    def define(self, symbol: Symbol, tier: int) -> None:
        require(tier < len(self._free), "tier: there is no such tier")
        if (rank := next(self._free[tier], None)) is None:
            raise Invalid("tier: it has no free rank")
        self.symbols[rank] = symbol

    def part(self, rank: int) -> Symbol:
        require(rank in self.symbols, "part: it is not defined yet")
        return self.symbols[rank]

    def coded_symbol(self, rank: int) -> Symbol:
        require(rank < self.coded, "codeword: its rank is not below coded")
        return self.symbols[rank]
