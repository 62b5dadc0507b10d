"""What a block's metadata says: its table, and the pieces that each decode by themselves."""

from __future__ import annotations

import struct
from itertools import accumulate

from udooc_cli.container.headers import SPAN_SIZE, Header
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.kinds.table import FieldTable, Table


class Contents:
    """A block as a row of pieces: its spans, or the frames of a field block.

    `starts` says where each piece's output starts in the block, and where the last one's ends.
    """

    starts: list[int]

    def __init__(self, header: Header, metadata: memoryview) -> None:
        self.header = header
        self.packed_table = bytes(metadata[: header.table_size])
        self._span_lists = memoryview(bytes(metadata[header.table_size :]))
        self._crcs = bytes(self._span_list(0))

    @property
    def pieces(self) -> range:
        return range(len(self.starts) - 1)

    @property
    def table(self) -> Table | FieldTable | None:
        """None in a stored block. FormatError if it is invalid."""
        return None

    def lines_before(self) -> list[int] | None:
        """The newlines before each piece, then in the whole block. None in version 1."""
        if not self.header.has_line_counts:
            return None
        counts = self._span_list(1 + self.header.has_extents)
        return list(accumulate(struct.unpack(f"<{len(counts) // 4}I", counts), initial=0))

    def spans_under(self, pieces: range) -> range:
        """The spans of the payload that decoding `pieces` reads."""
        return pieces

    def crc(self, span: int) -> int:
        return int.from_bytes(self._crcs[4 * span : 4 * span + 4], "little")

    def bad_spans(self, payload: memoryview, first: int = 0) -> list[int]:
        """`payload` is whole spans, from span `first` on."""
        found = _native.span_crcs(payload)
        if self._crcs.startswith(found, 4 * first):
            return []
        crcs = struct.unpack(f"<{len(found) // 4}I", found)
        return [span for span, crc in enumerate(crcs, first) if crc != self.crc(span)]

    def decode_into(self, payload: memoryview, pieces: range, out: bytes, offset: int) -> int:
        """`payload` starts with the first of `spans_under(pieces)`. Returns the output's CRC-32."""
        raise NotImplementedError

    def decode(self, payload: memoryview, pieces: range) -> bytes:
        out = _native.blank(self.size_of(pieces))
        self.decode_into(payload, pieces, out, 0)
        return out

    def size_of(self, pieces: range) -> int:
        return self.starts[pieces.stop] - self.starts[pieces.start]

    def _span_list(self, number: int) -> memoryview:
        size = 4 * self.header.span_count
        return self._span_lists[number * size : (number + 1) * size]


class StoredContents(Contents):
    def __init__(self, header: Header, metadata: memoryview) -> None:
        super().__init__(header, metadata)
        self.starts = [*range(0, header.data_size, SPAN_SIZE), header.data_size]

    def decode_into(self, payload: memoryview, pieces: range, out: bytes, offset: int) -> int:
        masked = payload[: self.size_of(pieces)]
        return _native.unmask_into(masked, self.header.parameter, out, offset)


class CodedContents(Contents):
    """A block of groups or phrases."""

    def __init__(self, header: Header, metadata: memoryview) -> None:
        super().__init__(header, metadata)
        self.extents = self._span_list(1)
        extents = struct.unpack(f"<{header.span_count}I", self.extents)
        self.starts = list(accumulate([extent & 0xFFFFFF for extent in extents], initial=0))
        if self.starts[-1] != header.data_size:
            raise FormatError("the spans' lengths do not add up to their block's")
        self._table: Table | None = None

    @property
    def table(self) -> Table:
        if self._table is None:
            self._table = Table(self.packed_table, self.header)
        return self._table

    def phase(self, span: int) -> int:
        return self.extents[4 * span + 3]

    def spans_under(self, pieces: range) -> range:
        # A span's last symbol ends in the next.
        return range(pieces.start, min(pieces.stop + 1, self.header.span_count))

    def decode_into(self, payload: memoryview, pieces: range, out: bytes, offset: int) -> int:
        extents = self.extents[4 * pieces.start : 4 * pieces.stop]
        return self.table.decode_into(payload, extents, out, offset, self.size_of(pieces))
