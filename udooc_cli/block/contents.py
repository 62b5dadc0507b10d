"""What a block's metadata says: its table, and the pieces that each decode by themselves."""

from __future__ import annotations

import struct

from udooc_cli.block.table import Table
from udooc_cli.container.headers import SPAN_SIZE, STORED, Header
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native


class Contents:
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
