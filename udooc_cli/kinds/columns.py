"""Blocks that store records by column. kernels/c/columns/format.h explains them."""

from __future__ import annotations

import struct

from udooc_cli.container.headers import SPAN_SIZE, Header
from udooc_cli.container.versions import MAX_BLOCK_SIZE
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.kinds.contents import WholeContents
from udooc_cli.kinds.zstd import frame_parts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# The newlines, the sizes of the body and of the unpacked strings, their packing, flags, delimiter.
TABLE = struct.Struct("<IIIBBB")
UNPACKED, IN_ZSTD, IN_PHRASES = range(3)
KEEPS_LETTERS, ENDS_LINE, NO_POINTS = 1, 2, 4
# Before strings in phrases: whether the table is in strips, the UW's length, and two sizes.
PHRASE_HEAD = struct.Struct("<BBII")


def most_string_bytes(data_size: int) -> int:
    return min(4 * data_size + 64, MAX_BLOCK_SIZE)


class ColumnContents(WholeContents):
    """The payload is the body, which has all the columns' integers, and then the packed strings."""

    def __init__(self, header: Header, metadata: memoryview) -> None:
        super().__init__(header, metadata)
        self.newlines, self._body_size, self._string_size, *rest = TABLE.unpack(self.packed_table)
        self._packing, self._flags, self._delimiter = rest
        if (
            self.newlines > header.data_size
            or not 0 < self._body_size < header.payload_size
            or not 0 < self._string_size <= most_string_bytes(header.data_size)
        ):
            raise FormatError("its table states sizes that are past the limits")
        if self._packing > IN_PHRASES or self._flags > KEEPS_LETTERS | ENDS_LINE | NO_POINTS:
            raise FormatError("its table has unknown flags")
        # What a filter unpacked, for the decoding that may follow it.
        self._filtered: tuple[memoryview, bytes | memoryview, int] | None = None

    def decode_into(self, payload: memoryview, pieces: range, out: bytes, offset: int) -> int:
        block, self._filtered = self._filtered or self._opened(payload), None
        try:
            return _native.decode_columns_into(block, out, offset)
        except ValueError as error:
            raise FormatError(str(error)) from None

    def may_hold(self, payload: memoryview, needles: bytes) -> bool:
        if not (self._flags & KEEPS_LETTERS and self._flags & ENDS_LINE):
            return True
        block = self._opened(payload)
        try:
            may_hold = _native.columns_may_hold(block, not self._flags & NO_POINTS, needles)
        except ValueError as error:
            raise FormatError(str(error)) from None
        self._filtered = block if may_hold else None
        return may_hold

    def is_plain_text(self) -> bool:
        return bool(self._flags & KEEPS_LETTERS)

    def zstd_bytes(self) -> int:
        return self.header.payload_size - self._body_size if self._packing == IN_ZSTD else 0

    def ends_row(self, delimiter: bytes) -> bool | None:
        is_known = self._delimiter and delimiter == bytes([self._delimiter])
        return bool(self._flags & ENDS_LINE) if is_known else None

    def cells(
        self, payload: memoryview, delimiter: bytes, indexes: Sequence[int], width: int
    ) -> bytes | None:
        packed_indexes = struct.pack(f"<{len(indexes)}I", *indexes)
        try:
            return _native.column_cells(
                self._opened(payload), self._delimiter, packed_indexes, width
            )
        except ValueError as error:
            raise FormatError(str(error)) from None

    def _opened(self, payload: memoryview) -> tuple[memoryview, bytes | memoryview, int]:
        payload = self.unmasked(payload)
        packed, size = payload[self._body_size :], self._string_size
        strings: bytes | memoryview = packed
        if self._packing == IN_ZSTD:
            strings = b"".join(frame_parts(packed, size))
        elif self._packing == IN_PHRASES:
            strings = _from_phrases(packed, size)
        if len(strings) != size:
            raise FormatError("its strings are not of their stated length")
        return payload[: self._body_size], strings, self.header.data_size


def _from_phrases(packed: memoryview, size: int) -> bytes:
    """The table, extents and codewords of a phrase block, one after another."""
    head = bytes(packed[: PHRASE_HEAD.size]).ljust(PHRASE_HEAD.size, b"\xff")
    in_strips, uw_bits, table_size, payload_size = PHRASE_HEAD.unpack(head)
    extents_start = PHRASE_HEAD.size + table_size
    payload_start = extents_start + 4 * -(-payload_size // SPAN_SIZE)
    if in_strips > 1 or not 2 <= uw_bits <= 16 or payload_start + payload_size != len(packed):
        raise FormatError("the phrases of its strings have an invalid head")
    extents = packed[extents_start:payload_start]
    if sum(extent & 0xFFFFFF for (extent,) in struct.iter_unpack("<I", extents)) != size:
        raise FormatError("the spans' lengths do not add up to the strings'")
    strings, uw = _native.blank(size), "1".zfill(uw_bits)
    try:
        table = _native.read_table(
            packed[PHRASE_HEAD.size : extents_start], uw, size, in_strips > 0
        )
        _native.decode_into(table, packed[payload_start:], extents, strings, 0, size)
    except ValueError as error:
        raise FormatError(str(error)) from None
    return strings
