"""The contents of a field block: its list of frames, and the table that decodes them."""

from __future__ import annotations

import struct
from itertools import accumulate

from udooc_cli.container.headers import SPAN_SIZE, Header
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.kinds.contents import Contents
from udooc_cli.kinds.table import FieldTable

# A frame's first bit, size, newlines, CRC-32 and state. The last frame's end follows the entries.
FRAME = struct.Struct("<IIIIH")
COUNT_SIZE, END_SIZE = 2, 4
MAX_FRAME_SIZE = 1 << 20
# Each frame empties every register, so a block may not have more than one for so many bytes.
_BYTES_PER_FRAME = 256
_UWS = ("001", "0001", "00001", "000001")


def split_table(header: Header, table: bytes) -> tuple[bytes, bytes]:
    """The frame list and the packed symbols, once the list is seen to keep its rules."""
    count = int.from_bytes(table[:COUNT_SIZE], "little")
    stop = COUNT_SIZE + count * FRAME.size + END_SIZE
    if header.uw not in _UWS:
        raise FormatError("a field block has a unique word that it may not")
    if not 1 <= count <= header.data_size // _BYTES_PER_FRAME + 1 or stop >= len(table):
        raise FormatError("the number of frames is past the limits")
    return table[COUNT_SIZE:stop], table[stop:]


class FieldContents(Contents):
    """Its pieces are frames. Each has a CRC-32, so one that decodes is proven whole."""

    def __init__(self, header: Header, metadata: memoryview) -> None:
        super().__init__(header, metadata)
        self.frame_list, self.packed_table = split_table(header, self.packed_table)
        bits, sizes, self._lines, *_ = zip(
            *FRAME.iter_unpack(self.frame_list[:-END_SIZE]), strict=True
        )
        self._bits = [*bits, int.from_bytes(self.frame_list[-END_SIZE:], "little")]
        self.starts = list(accumulate(sizes, initial=0))
        if self.starts[-1] != header.data_size or min(sizes) < 1 or max(sizes) > MAX_FRAME_SIZE:
            raise FormatError("the frames' sizes are past the limits, or do not add up")
        last_byte = (self._bits[-1] + len(header.uw) + 7) // 8
        if bits[0] or self._bits != sorted({*self._bits}) or last_byte != header.payload_size:
            raise FormatError("the frames do not follow each other through the payload")
        self._table: FieldTable | None = None

    @property
    def table(self) -> FieldTable:
        if self._table is None:
            self._table = FieldTable(self.packed_table, self.header)
        return self._table

    def lines_before(self) -> list[int]:
        return list(accumulate(self._lines, initial=0))

    def spans_under(self, pieces: range) -> range:
        end_bit = self._bits[pieces.stop] + len(self.header.uw)
        return range(self._bits[pieces.start] // (8 * SPAN_SIZE), -(-end_bit // (8 * SPAN_SIZE)))

    def decode_into(self, payload: memoryview, pieces: range, out: bytes, offset: int) -> int:
        entries = self.frame_list[pieces.start * FRAME.size : pieces.stop * FRAME.size + END_SIZE]
        first_byte, size = self.spans_under(pieces).start * SPAN_SIZE, self.size_of(pieces)
        try:
            return _native.decode_frames_into(
                self.table.native, entries, payload, first_byte, out, offset, size
            )
        except ValueError as error:
            raise FormatError(str(error)) from None
