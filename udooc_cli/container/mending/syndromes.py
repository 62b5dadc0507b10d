"""Which one or two flipped bits would explain a span's wrong CRC-32C."""

from __future__ import annotations

from functools import cache, lru_cache

from udooc_cli.container.headers import SPAN_SIZE

_POLYNOMIAL = 0x82F63B78


def lone_bit(syndrome: int, bits: int) -> int | None:
    """`syndrome` is the CRC found XOR the CRC stated, of a span of `bits` bits."""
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


def bit_syndrome(distance: int) -> int:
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
