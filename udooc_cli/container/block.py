"""A record's sections: putting them together, and taking them apart once verified."""

from __future__ import annotations

import struct

from udooc_cli.alphabet.table import Table
from udooc_cli.container.headers import MARKER, SPAN_SIZE, STORED, Header
from udooc_cli.container.protection import protect
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native


class Draft:
    """A record that lacks only its place in a stream: the header's offset and tag."""

    def __init__(self, header: Header, table: bytes, extents: bytes, payload: bytes) -> None:
        metadata = table + _native.span_crcs(payload) + extents
        parity, header.metadata_crc = protect(metadata, header.lanes)
        self.header = header
        self._sections = (metadata, payload, parity)

    def pack(self, offset: int, tag: int) -> bytes:
        self.header.offset, self.header.tag = offset, tag
        head = self.header.pack()
        return b"".join((head, *self._sections, head[::-1]))


def stored_draft(data: memoryview) -> Draft:
    """Masks the data if need be, so that a .udz inside a .udz shows no marker to recovery."""
    payload, size = bytes(data), len(data)
    absent = (mask for mask in range(256) if unmask(memoryview(MARKER), mask) not in payload)
    mask = next(absent, 0)
    header = Header(STORED, mask, data_size=size, payload_size=size, data_crc=_native.crc32(data))
    return Draft(header, b"", b"", unmask(data, mask) if mask else payload)


def unmask(payload: memoryview, mask: int) -> bytes:
    data = _native.blank(len(payload))
    _native.unmask_into(payload, mask, data, 0)
    return data


class Metadata:
    """A block's verified table and span list. It decodes any spans that it is given."""

    def __init__(self, header: Header, metadata: memoryview) -> None:
        self.header = header
        crcs_end = header.table_size + 4 * header.span_count
        self._crcs = bytes(metadata[header.table_size : crcs_end])
        self._extents = memoryview(bytes(metadata[crcs_end:]))
        # Where each span's output starts in the block, and where the last one's ends.
        self.starts = self._span_starts()
        self.table = None
        if header.kind != STORED:
            self.table = Table(metadata[: header.table_size], header.uw, header.data_size)

    def _span_starts(self) -> list[int]:
        size = self.header.data_size
        if self.header.kind == STORED:
            return [*range(0, size, SPAN_SIZE), size]
        starts = [0]
        for extent in struct.unpack(f"<{self.header.span_count}I", self._extents):
            starts.append(starts[-1] + (extent & 0xFFFFFF))
        if starts[-1] != size:
            raise FormatError("the spans' lengths do not add up to their block's")
        return starts

    def crc(self, span: int) -> int:
        return int.from_bytes(self._crcs[4 * span : 4 * span + 4], "little")

    def phase(self, span: int) -> int:
        return self._extents[4 * span + 3]

    def bad_spans(self, payload: memoryview, first: int = 0) -> list[int]:
        """`payload` is whole spans, from span `first` on."""
        found = _native.span_crcs(payload)
        if self._crcs.startswith(found, 4 * first):
            return []
        crcs = struct.unpack(f"<{len(found) // 4}I", found)
        return [span for span, crc in enumerate(crcs, first) if crc != self.crc(span)]

    def decode_into(self, payload: memoryview, spans: range, out: bytes, offset: int) -> int:
        """`payload` starts with the first of `spans`. Returns the CRC-32 of their output."""
        size = self.starts[spans.stop] - self.starts[spans.start]
        if self.table is None:
            return _native.unmask_into(payload[:size], self.header.parameter, out, offset)
        extents = self._extents[4 * spans.start : 4 * spans.stop]
        return self.table.decode_into(payload, extents, out, offset, size)

    def decode(self, payload: memoryview, spans: range) -> bytes:
        out = _native.blank(self.starts[spans.stop] - self.starts[spans.start])
        self.decode_into(payload, spans, out, 0)
        return out
