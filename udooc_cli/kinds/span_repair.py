"""Guessing a span's error from its checksum. Only the block's own checksum proves a guess."""

from __future__ import annotations

from collections.abc import Iterator

from udooc_cli.container.headers import SPAN_REACH, SPAN_SIZE, STORED
from udooc_cli.container.mending.bit_flips import bit_pairs
from udooc_cli.kernels import _native
from udooc_cli.kinds.contents import CodedContents, Contents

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
    for one, other in bit_pairs(syndrome, bits):
        yield 1 << one | 1 << other


def output_of(contents: Contents, spans: range) -> range:
    """The part of a block's output that comes from these spans."""
    if not contents.header.has_extents and contents.header.kind != STORED:
        under = {piece: contents.spans_under(range(piece, piece + 1)) for piece in contents.pieces}
        hit = [p for p, own in under.items() if own.start < spans.stop and spans.start < own.stop]
        spans = range(hit[0], hit[-1] + 1) if hit else contents.pieces
    return range(contents.starts[spans.start], contents.starts[spans.stop])
