"""Guessing a span's error from its checksum. Only the block's own checksum proves a guess."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from udooc_cli.block.contents import CodedContents, Contents
from udooc_cli.container.headers import SPAN_REACH, SPAN_SIZE
from udooc_cli.kernels import _native

_POLYNOMIAL = 0x82F63B78
_LONGEST_BURST_BITS = 8


def mend_span(metadata: Contents, payload: bytearray, span: int) -> bool:
    """Undo one flipped bit, two, or a bad byte, if the span then decodes as it should."""
    start = span * SPAN_SIZE
    size = min(SPAN_SIZE, len(payload) - start)
    window = payload[start : start + SPAN_SIZE + SPAN_REACH]
    syndrome = _native.crc32c(window[:size]) ^ metadata.crc(span)
    for error in _likely_errors(syndrome, 8 * size):
        guess = (int.from_bytes(window, "little") ^ error).to_bytes(len(window), "little")
        if _decodes_cleanly(metadata, guess, span):
            payload[start : start + size] = guess[:size]
            return True
    return False


def _decodes_cleanly(metadata: Contents, window: bytes, span: int) -> bool:
    if not isinstance(metadata, CodedContents):
        return True
    text, faults, _ = metadata.table.salvage(memoryview(window), metadata.phase(span))
    return not faults and len(text) == metadata.starts[span + 1] - metadata.starts[span]


def _likely_errors(syndrome: int, bits: int) -> Iterator[int]:
    for first_bit, pattern in _native.find_bursts(syndrome, bits, _LONGEST_BURST_BITS):
        yield pattern << first_bit
    # The polynomial has x + 1 as a factor, so a syndrome has the parity of its error.
    if syndrome.bit_count() % 2 == 0:
        distances = _single_bit_syndromes()
        for one in sorted(distances.keys() & map(syndrome.__xor__, distances)):
            near, far = distances[one], distances[one ^ syndrome]
            if near < far <= bits:
                yield 1 << bits - near | 1 << bits - far


@cache
def _single_bit_syndromes() -> dict[int, int]:
    """How far from a span's end a lone flipped bit is, by its syndrome."""
    distances, syndrome = {}, 1
    for distance in range(1, 8 * SPAN_SIZE + 1):
        syndrome = syndrome >> 1 ^ (_POLYNOMIAL if syndrome & 1 else 0)
        distances[syndrome] = distance
    return distances
