"""The last few flipped bits of a group, when they share a span and lanes, and so stop both.

This is how one small stream in a hundred ends at a rate of 10^-4: its lanes are few, so each
crosses a span many times.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import combinations
from operator import xor

from udooc_cli.container.mending.syndromes import bit_syndrome

_MOST_BITS_OF_A_LANE = 1024


def untangle(word: bytearray, unsolved: bytes, span: range, syndrome: int) -> Iterator[list[int]]:
    """Bits that would explain the span's CRC: three in one lane, or two in each of two."""
    lanes = len(unsolved)
    if unsolved.count(1) not in (1, 2) or 8 * len(span) > _MOST_BITS_OF_A_LANE * lanes:
        return
    firsts = [(len(word) + lane) % lanes for lane in range(lanes) if unsolved[lane]]
    suspects = [
        _bits_by_syndrome(span[(first - span.start) % lanes :: lanes], span) for first in firsts
    ]
    if len(suspects) == 1:
        yield from _triples(suspects[0], syndrome)
        return
    # An intact lane's bytes XOR to 0, so a damaged one's give the XOR of its errors.
    one, other = (
        _pairs(bits, reduce(xor, word[first::lanes]))
        for bits, first in zip(suspects, firsts, strict=True)
    )
    yield from (
        pair + other[key ^ syndrome] for key, pair in one.items() if key ^ syndrome in other
    )


def _bits_by_syndrome(places: range, span: range) -> dict[int, int]:
    bits = (8 * place + bit for place in places for bit in range(8))
    return {bit_syndrome(8 * span.stop - bit): bit for bit in bits}


def _triples(bits: dict[int, int], syndrome: int) -> Iterator[list[int]]:
    for one, other in combinations(bits, 2):
        if bits.get(third := one ^ other ^ syndrome, -1) > bits[other]:
            yield [bits[one], bits[other], bits[third]]


def _pairs(bits: dict[int, int], errors: int) -> dict[int, list[int]]:
    return {
        key ^ other_key: [bit, other]
        for (key, bit), (other_key, other) in combinations(bits.items(), 2)
        if 1 << bit % 8 ^ 1 << other % 8 == errors
    }
