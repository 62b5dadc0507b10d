"""Field blocks: a list of frames, and a table of the operations that decode them."""

from __future__ import annotations

import struct
from itertools import accumulate

from udooc_cli.container.headers import SPAN_SIZE, Header
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.kinds.contents import Contents

# A frame's first bit, size, newlines, CRC-32 and state. The last frame's end follows the entries.
FRAME = struct.Struct("<IIIIH")
COUNT_SIZE, END_SIZE = 2, 4
MAX_FRAME_SIZE = 1 << 20
# Each frame empties every register, so a block may not have more than one for so many bytes.
_BYTES_PER_FRAME = 256
_UWS = ("001", "0001", "00001", "000001")

# For each kind of operation in docs/format.md: how its value is shown, and the sign that stands for
# each place of a shape. A step's amount is `?` where a hole gives it.
_SHAPE = "{{{target}:{string}}}"
_NOTATIONS = {
    0: ("", ""),
    1: ("{{{target}={string}}}", ""),
    2: ("{{{source}}}", ""),
    3: ("{{{source}+{amount}}}", ""),
    4: ("{{{source}-{amount}}}", ""),
    5: ("{{{source}+?}}", ""),
    6: ("{{{source}-?}}", ""),
    7: (_SHAPE, "#"),
    8: (_SHAPE, "x"),
    9: (_SHAPE, "X"),
    10: (_SHAPE, "*"),
}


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

    def unpack(self) -> None:
        _ = self.table

    def describe(self, symbol_count: int) -> dict[str, object]:
        return {"symbols": len(self.table), "top_symbols": self.table.most_frequent(symbol_count)}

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


class FieldTable:
    def __init__(self, packed: bytes, header: Header) -> None:
        try:
            self.native = _native.read_field_table(packed, len(header.uw), header.data_size)
        except ValueError as error:
            raise FormatError(str(error)) from None

    def __len__(self) -> int:
        return sum(_native.state_sizes(self.native))

    def most_frequent(self, count: int) -> list[bytes]:
        """The first symbol of each of the largest states, then their second, written out."""
        sizes = _native.state_sizes(self.native)
        states = sorted(range(len(sizes)), key=lambda state: -sizes[state])[:count]
        places = [(state, rank) for rank in range(count) for state in states if rank < sizes[state]]
        return [_written_out(_native.operations(self.native, *place)) for place in places[:count]]


def _written_out(operations: list[tuple[int, int, int, int, bytes, bytes]]) -> bytes:
    """Fixed text as it is, and each value in braces."""
    text = b""
    for kind, source, target, amount, string, tail in operations:
        form, place = _NOTATIONS[kind]
        shown = string.decode("latin-1").replace("\0", place or "\0")
        value = form.format(
            source=f"r{source - 1}", target=f"r{target - 1}", amount=amount, string=shown
        )
        text += value.encode("latin-1") + tail
    return text
