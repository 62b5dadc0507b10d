"""Which few flipped bits would explain a span's wrong CRC-32C: syndrome decoding.

A CRC is linear. So the syndrome, which is the CRC found XOR the CRC stated, depends only on the
errors, and is the XOR of the syndromes of the single bits. One bit is found in a table of those.
Two or more are found by meeting in the middle: guess some, and look up the rest.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache, reduce
from itertools import combinations
from operator import xor

from udooc_cli.container.headers import SPAN_SIZE

_POLYNOMIAL = 0x82F63B78
# The search for three or four bits is quadratic, so it takes on no more lanes or bits than these.
_MOST_LANES, _MOST_BITS = 4, 1200


def flip(word: bytearray, bits: list[int]) -> None:
    for bit in bits:
        word[bit // 8] ^= 1 << bit % 8


def lone_bit(syndrome: int, bits: int) -> int | None:
    """The one bit that explains the syndrome of a span of `bits` bits."""
    distance = _distances().get(syndrome, bits + 1)
    return bits - distance if distance <= bits else None


# A span that stays bad is asked about in every round.
@lru_cache(256)
def bit_pairs(syndrome: int, bits: int) -> tuple[tuple[int, int], ...]:
    # The polynomial has x + 1 as a factor, so a syndrome has the parity of its error.
    if syndrome.bit_count() % 2:
        return ()
    distances = _distances()
    ones = sorted(distances.keys() & map(syndrome.__xor__, distances))
    pairs = ((distances[one], distances[one ^ syndrome]) for one in ones)
    return tuple((bits - near, bits - far) for near, far in pairs if near < far <= bits)


def bits_in_shared_lanes(
    word: bytearray, unsolved: bytes, span: range, syndrome: int
) -> Iterator[list[int]]:
    """Bits of unsolved lanes that would explain the span's CRC: three, or two in each of two.

    Errors that share both a span and a lane stop the CRC and the parity alike. One small stream in
    a hundred ends so at one flip in 10,000 bits, as its few lanes each cross a span many times.
    """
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
        self.all_bits = {_bit_syndrome(8 * span.stop - bit): bit for bit in bits}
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


def _bit_syndrome(distance: int) -> int:
    """Of a lone flipped bit so far from its span's end; the last bit is at 1."""
    return _syndromes()[distance - 1]


@cache
def _syndromes() -> list[int]:
    syndromes, syndrome = [], 1
    for _ in range(8 * SPAN_SIZE):
        syndrome = syndrome >> 1 ^ (_POLYNOMIAL if syndrome & 1 else 0)
        syndromes.append(syndrome)
    return syndromes


@cache
def _distances() -> dict[int, int]:
    return {syndrome: distance for distance, syndrome in enumerate(_syndromes(), 1)}
