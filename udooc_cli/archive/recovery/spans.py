"""Mending a payload span by span, and decoding around the spans that stay bad."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from udooc_cli.container.headers import SPAN_REACH, SPAN_SIZE
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.kinds.contents import CodedContents, Contents
from udooc_cli.kinds.span_repair import mend_span
from udooc_cli.kinds.stored import unmask

_MOST_GUESSED_BYTES = 8


def mended_payload(
    metadata: Contents, payloads: Sequence[memoryview], missing: int = 0
) -> tuple[memoryview, set[int]]:
    """The best guess, and the spans that needed one: only a block's CRC can vouch for those.

    The last `missing` bytes were never written. A guess is slow, and cannot supply many of them.
    """
    payload = _realigned(metadata, payloads)
    view = memoryview(payload)
    bad = set(metadata.bad_spans(view))
    reach = len(view) - missing + _MOST_GUESSED_BYTES
    for span in sorted(bad, reverse=True):
        start, stop = span * SPAN_SIZE, min((span + 1) * SPAN_SIZE, len(view))
        if stop <= reach and any(view[start:stop]):
            mend_span(metadata, payload, span)
    return view, bad


def salvage_spans(metadata: Contents, view: memoryview, bad: set[int]) -> tuple[bytes, list[range]]:
    """For a block whose pieces are its spans: the data, and the ranges that may be wrong."""
    # A coded span's last symbol ends in the next span.
    shaky = bad | {span - 1 for span in bad if metadata.table is not None}
    pieces, unsure = [], []
    for is_shaky, run in groupby(range(metadata.header.span_count), shaky.__contains__):
        spans = list(run)
        if not is_shaky and (data := decoded(metadata, view, range(spans[0], spans[-1] + 1))):
            pieces.append(data)
            continue
        for span in spans:
            data, sure = _salvage_span(metadata, view, span)
            pieces.append(data)
            sure = min(sure, len(data)) if is_shaky and span not in bad else 0
            unsure.append(range(metadata.starts[span] + sure, metadata.starts[span + 1]))
    return b"".join(pieces), [extent for extent in unsure if extent]


def _realigned(metadata: Contents, payloads: Sequence[memoryview]) -> bytearray:
    """Where bytes were inserted or removed, the spans after them lie as the closing header says."""
    early, late = payloads[0], payloads[-1]
    broken = metadata.bad_spans(early) if early is not late else []
    if not broken:
        return bytearray(early)
    late_broken = set(metadata.bad_spans(late))
    resumes = next((span for span in broken if span not in late_broken), broken[-1] + 1)
    seam = resumes * SPAN_SIZE
    if resumes - 1 in broken:
        seam = _seam(metadata, early, late, resumes - 1) or seam
    return bytearray(early[:seam]) + late[seam:]


def _seam(metadata: Contents, early: memoryview, late: memoryview, span: int) -> int | None:
    """Where in a span bytes were inserted, if nothing else happened to it."""
    start, stop = span * SPAN_SIZE, min((span + 1) * SPAN_SIZE, len(early))
    for seam in range(start, stop):
        if _native.crc32c(late[seam:stop], _native.crc32c(early[start:seam])) == metadata.crc(span):
            return seam
    return None


def decoded(metadata: Contents, payload: memoryview, pieces: range) -> bytes | None:
    try:
        return metadata.decode(payload[metadata.spans_under(pieces).start * SPAN_SIZE :], pieces)
    except FormatError:
        return None


def _salvage_span(metadata: Contents, payload: memoryview, span: int) -> tuple[bytes, int]:
    """The span's output at its stated length, and how much of it needs no later span."""
    window = payload[span * SPAN_SIZE : (span + 1) * SPAN_SIZE + SPAN_REACH]
    if not isinstance(metadata, CodedContents):
        return unmask(window[:SPAN_SIZE], metadata.header.parameter), 0
    text, _, suspect = metadata.table.salvage(window, metadata.phase(span))
    own_text = metadata.table.salvage(window[:SPAN_SIZE], metadata.phase(span))[0]
    size = metadata.starts[span + 1] - metadata.starts[span]
    if not metadata.bad_spans(window[:SPAN_SIZE], span):
        suspect = len(own_text)
    return _fitted(text, size, suspect), len(own_text)


def _fitted(text: bytes, size: int, suspect: int) -> bytes:
    """Pad or trim at the likeliest damage, so that the text on both sides keeps its offset."""
    before = text[: min(suspect, size)]
    after = text[max(suspect, len(text) - (size - len(before))) :]
    return before.ljust(size - len(after), b"\0") + after
