"""The last few flipped bits of a stripe, when they share spans and lanes, and so stop both.

This is how one small stream in a hundred ends at a rate of 10^-4: its lanes are few, so each
crosses a span many times.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import combinations
from operator import xor

from udooc_cli.container.mending.syndromes import bit_syndrome

_MOST_LANES = 4
_MOST_BITS = 1200


def untangle(word: bytearray, unsolved: bytes, span: range, syndrome: int) -> Iterator[list[int]]:
    """Bits of unsolved lanes that would explain the span's CRC: three, or two in each of two."""
    if unsolved.count(1) > _MOST_LANES:
        return
    lanes = [_Lane(word, len(unsolved), lane, span) for lane, is_in in enumerate(unsolved) if is_in]
    # A syndrome has the parity of its error.
    if syndrome.bit_count() % 2:
        # Three errors in one lane may lie in any bit of their bytes.
        bits = [lane.all_bits if len(lanes) == 1 else lane.likely_bits for lane in lanes]
        yield from _triples({key: bit for some in bits for key, bit in some.items()}, syndrome)
        return
    for one, other in combinations([lane.pairs() for lane in lanes], 2):
        matches = (key for key in one if key ^ syndrome in other)
        yield from (one[key] + other[key ^ syndrome] for key in matches)


class _Lane:
    """Its bits within a span, each by the syndrome that flipping it gives."""

    def __init__(self, word: bytearray, lanes: int, lane: int, span: range) -> None:
        first = (len(word) + lane) % lanes
        # An intact lane's bytes XOR to 0, so a damaged one's give the XOR of its errors.
        self._errors = reduce(xor, word[first::lanes])
        places = span[(first - span.start) % lanes :: lanes]
        bits = [8 * place + bit for place in places for bit in range(8)][:_MOST_BITS]
        self.all_bits = {bit_syndrome(8 * span.stop - bit): bit for bit in bits}
        planes = self._errors or 0xFF
        self.likely_bits = {key: bit for key, bit in self.all_bits.items() if planes >> bit % 8 & 1}

    def pairs(self) -> dict[int, list[int]]:
        return {
            key ^ other_key: [bit, other]
            for (key, bit), (other_key, other) in combinations(self.likely_bits.items(), 2)
            if 1 << bit % 8 ^ 1 << other % 8 == self._errors
        }


def _triples(bits: dict[int, int], syndrome: int) -> Iterator[list[int]]:
    for one, other in combinations(bits if len(bits) <= _MOST_BITS else (), 2):
        if bits.get(third := one ^ other ^ syndrome, -1) > max(bits[one], bits[other]):
            yield [bits[one], bits[other], bits[third]]
