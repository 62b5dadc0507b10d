"""Decoding one damaged block, so that all that was not hit keeps its offset."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from udooc_cli.block.contents import CodedContents, Contents, read_contents
from udooc_cli.block.span_repair import mend_span
from udooc_cli.block.stored import unmask
from udooc_cli.container.headers import HEADER_SIZE, SPAN_REACH, SPAN_SIZE, STORED, Header
from udooc_cli.container.protection import mend_metadata
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.stream.recovery.survey import Sighting
from udooc_cli.stream.sources import FileSource


def salvage_block(source: FileSource, sighting: Sighting) -> tuple[bytes, list[range]] | None:
    """The block's data and the ranges of it that may be wrong; None if nothing can be had."""
    header = sighting.header
    starts = [start for start in (sighting.by_head, sighting.by_tail) if start is not None]
    bodies = (_body(source, sighting, start) for start in dict.fromkeys(starts))
    candidates, payloads, parities = zip(*map(header.sections, bodies), strict=True)
    try:
        metadata = _metadata(header, candidates, parities[-1])
    except FormatError:
        return None
    if metadata:
        data, unsure = _salvage_payload(metadata, payloads)
    elif header.kind == STORED:
        data, unsure = unmask(payloads[-1], header.parameter), []
    else:
        return None
    if _native.crc32(data) == header.data_crc:
        return data, []
    # If no span owns up to the difference, none can be trusted.
    return data, unsure or [range(len(data))]


def _body(source: FileSource, sighting: Sighting, start: int) -> memoryview:
    """The record after its header, were it to start at `start`; zeros where the file has none."""
    first, stop = start + HEADER_SIZE, start + HEADER_SIZE + sighting.header.tail_start
    body = bytearray(stop - first)
    low, high = max(first, sighting.room.start), min(stop, sighting.room.stop)
    if low < high:
        found = source.read_at(low, high - low)
        body[low - first : low - first + len(found)] = found
    return memoryview(body)


def _metadata(
    header: Header, candidates: Sequence[memoryview], parity: memoryview
) -> Contents | None:
    for candidate in candidates:
        if metadata := mend_metadata(candidate, parity, header.metadata_crc):
            contents = read_contents(header, metadata)
            _ = contents.table
            return contents
    return None


def _salvage_payload(
    metadata: Contents, payloads: Sequence[memoryview]
) -> tuple[bytes, list[range]]:
    payload = _realigned(metadata, payloads)
    view = memoryview(payload)
    # Mended spans stay listed as bad: only the block's checksum can vouch for them.
    bad = set(metadata.bad_spans(view))
    for span in sorted(bad, reverse=True):
        if any(view[span * SPAN_SIZE : (span + 1) * SPAN_SIZE]):
            mend_span(metadata, payload, span)
    # A coded span's last symbol ends in the next span.
    shaky = bad | {span - 1 for span in bad if metadata.table is not None}
    pieces, unsure = [], []
    for is_shaky, group in groupby(range(metadata.header.span_count), shaky.__contains__):
        spans = list(group)
        if not is_shaky and (data := _decoded(metadata, view, range(spans[0], spans[-1] + 1))):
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
    cut = resumes * SPAN_SIZE
    if resumes - 1 in broken:
        cut = _seam(metadata, early, late, resumes - 1) or cut
    return bytearray(early[:cut]) + late[cut:]


def _seam(metadata: Contents, early: memoryview, late: memoryview, span: int) -> int | None:
    """Where in a span bytes were inserted, if nothing else happened to it."""
    start, stop = span * SPAN_SIZE, min((span + 1) * SPAN_SIZE, len(early))
    for cut in range(start, stop):
        if _native.crc32c(late[cut:stop], _native.crc32c(early[start:cut])) == metadata.crc(span):
            return cut
    return None


def _decoded(metadata: Contents, payload: memoryview, spans: range) -> bytes | None:
    try:
        return metadata.decode(payload[spans.start * SPAN_SIZE :], spans)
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
