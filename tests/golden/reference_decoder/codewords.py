"""Codewords, their ranks, and the tiers in which a table hands ranks out.

Ranks reach 2^36, so codewords are counted rather than listed. How a string can go on depends only
on its `overlap`: the longest end of UW + string that begins the UW and is not all of it.
"""

from functools import cache, lru_cache

from .basics import require

LONGEST = 254


@cache
def overlap_of(bits, uw):
    return next(uw[:n] for n in reversed(range(len(uw))) if bits.endswith(uw[:n]))


@cache
def completions(overlap, n, uw):
    """In how many ways n more bits make a codeword of a string with this overlap."""
    if n == 0:
        return int(uw not in (overlap + uw)[:-1])
    longer = [overlap + bit for bit in "01" if overlap + bit != uw]
    return sum(completions(overlap_of(bits, uw), n - 1, uw) for bits in longer)


@cache
def first_rank(length, uw):
    """How many codewords are shorter than this."""
    if length <= 1:
        return length
    return first_rank(length - 1, uw) + completions(overlap_of(uw, uw), length - 1, uw)


@lru_cache(maxsize=1 << 16)
def rank_of(word, uw):
    require(len(word) <= LONGEST, "codeword too long")
    require(not word or uw not in (uw + word + uw)[1:-1], "not a codeword")
    rank, overlap = first_rank(len(word), uw), overlap_of(uw, uw)
    for i, bit in enumerate(word):
        if bit == "1" and overlap + "0" != uw:  # those with a 0 here come first
            rank += completions(overlap_of(overlap + "0", uw), len(word) - i - 1, uw)
        overlap = overlap_of(overlap + bit, uw)
    return rank


class Ranking:
    """The symbols of a table, or of one state of a field block, by rank."""

    def __init__(self, coded, uncoded, uw):
        self.coded, self.size, self.longest = coded, coded + uncoded, 0
        while first_rank(self.longest + 1, uw) < coded:
            self.longest += 1
            require(self.longest <= LONGEST, "longest too large")
        self.free = [iter(range(coded, self.size))]
        for n in reversed(range(self.longest + 1)):
            self.free.append(iter(range(first_rank(n, uw), min(first_rank(n + 1, uw), coded))))
        self.symbols = {}

    def define(self, symbol, tier):
        require(tier < len(self.free), "no such tier")
        rank = next(self.free[tier], None)
        require(rank is not None, "tier has no free rank")
        self.symbols[rank] = symbol

    def part(self, rank):
        require(rank in self.symbols, "part is not defined")
        return self.symbols[rank]

    def coded_symbol(self, rank):
        require(rank < self.coded, "rank is not below coded")
        return self.symbols[rank]
