"""Blocks that hold their data as it is, under a mask."""

from __future__ import annotations

from udooc_cli.container.headers import MARKER, SPAN_SIZE, STORED, Header
from udooc_cli.container.records import Draft
from udooc_cli.kernels import _native
from udooc_cli.kinds.contents import SpanContents, unmask


class StoredContents(SpanContents):
    def __init__(self, header: Header, metadata: memoryview) -> None:
        super().__init__(header, metadata)
        self.starts = [*range(0, header.data_size, SPAN_SIZE), header.data_size]

    def spans_under(self, pieces: range) -> range:
        return pieces

    def decode_into(self, payload: memoryview, pieces: range, out: bytes, offset: int) -> int:
        masked = payload[: self.size_of(pieces)]
        return _native.unmask_into(masked, self.header.parameter, out, offset)

    def salvage_span(self, window: memoryview, span: int) -> tuple[bytes, int]:
        return unmask(window[:SPAN_SIZE], self.header.parameter), 0

    @classmethod
    def metadata_from(cls, header: Header, payload: memoryview) -> bytes:
        line_counts, _ = _line_counts(header, unmask(payload, header.parameter))
        return _native.span_crcs(payload) + line_counts * header.layout.has_line_counts


def stored_draft(data: memoryview, *, masked: bool = True) -> Draft:
    mask, payload = mask_markers(bytes(data)) if masked else (0, bytes(data))
    size = len(data)
    header = Header(STORED, mask, data_size=size, payload_size=size, data_crc=_native.crc32(data))
    line_counts, lines = _line_counts(header, data)
    return Draft(header, b"", line_counts, payload, lines)


def mask_markers(payload: bytes) -> tuple[int, bytes]:
    """A mask and the payload under it, so that a .udz inside a .udz shows no marker to recovery."""
    absent = (mask for mask in range(256) if unmask(memoryview(MARKER), mask) not in payload)
    mask = next(absent, 0)
    return mask, unmask(memoryview(payload), mask) if mask else payload


def _line_counts(header: Header, data: bytes | memoryview) -> tuple[bytes, int]:
    return _native.line_counts(data, SPAN_SIZE.to_bytes(4, "little") * header.span_count)
