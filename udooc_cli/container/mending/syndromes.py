"""Which one or two flipped bits would explain a span's wrong CRC-32C."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from udooc_cli.container.headers import SPAN_SIZE

_POLYNOMIAL = 0x82F63B78


def lone_bit(syndrome: int, bits: int) -> int | None:
    """`syndrome` is the CRC found XOR the CRC stated, of a span of `bits` bits."""
    distance = _distances().get(syndrome, bits + 1)
    return bits - distance if distance <= bits else None


def bit_pairs(syndrome: int, bits: int) -> Iterator[tuple[int, int]]:
    # The polynomial has x + 1 as a factor, so a syndrome has the parity of its error.
    if syndrome.bit_count() % 2 == 0:
        distances = _distances()
        for one in sorted(distances.keys() & map(syndrome.__xor__, distances)):
            near, far = distances[one], distances[one ^ syndrome]
            if near < far <= bits:
                yield bits - near, bits - far


@cache
def _distances() -> dict[int, int]:
    """How far from a span's end a lone flipped bit is, by its syndrome."""
    distances, syndrome = {}, 1
    for distance in range(1, 8 * SPAN_SIZE + 1):
        syndrome = syndrome >> 1 ^ (_POLYNOMIAL if syndrome & 1 else 0)
        distances[syndrome] = distance
    return distances
