"""The versions of the format, and the kinds of record that each may hold.

This is all that the container knows of a kind: how long its sections are, and which values its
header may state. What the sections mean is for `udooc_cli.kinds` to say. The rows of a version that
has been released never change.
"""

from __future__ import annotations

import struct

from udooc_cli.container.protection import PARITY_ROWS, seal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container

    # Judges a header's data size, table size, payload size and length of UW.
    SizeRule = Callable[[int, int, int, int], bool]

MAGIC = b"\x89UDZ"
# The numbers of the kinds. A parity record has a header of its own, and so no layout here.
STORED, GROUPS, PHRASES, END, FIELDS, PARITY, COLUMNS, ZSTD = range(8)

MAX_BLOCK_SIZE = 64 << 20
MAX_SYMBOL_SIZE = 255
MAX_GROUP = 8
MAX_COLUMN_BLOCK_SIZE = 16 << 20
# No block decodes to more than so many times its size. It is the most that zstd can reach.
MAX_EXPANSION = 1 << 15
MAX_FIELD_EXPANSION = 1020
_MAX_GROWTH = 4096
_ANY_UW = range(2, 17)


class Layout:
    """The outside of one kind of record."""

    def __init__(
        self,
        name: str,
        allows_sizes: SizeRule,
        *,
        parameters: Container[int] = (0,),
        uw_lengths: Container[int] = (0,),
        rows: int = PARITY_ROWS,
        has_extents: bool = False,
        has_line_counts: bool = False,
        pieces_are_spans: bool = False,
        is_sector_proof: bool = False,
        is_masked: bool = False,
    ) -> None:
        self.name, self.allows_sizes = name, allows_sizes
        self.parameters, self.uw_lengths = parameters, uw_lengths
        # Of the metadata's own parity: at least 2, which mend one byte in each lane of 255.
        self.rows = rows
        # The lists that follow the span CRCs, with 4 bytes for each span.
        self.has_extents, self.has_line_counts = has_extents, has_line_counts
        # If not, each piece has a CRC of its text, which shows up a wrong guess at a span's bits.
        self.pieces_are_spans = pieces_are_spans
        # Whether the metadata of a large record has enough parity to outlive a dead sector.
        self.is_sector_proof = is_sector_proof
        # Whether the payload may hold input as it was, under a mask that hides every marker.
        self.is_masked = is_masked

    def but(self, **changes: object) -> Layout:
        other = Layout(self.name, self.allows_sizes)
        vars(other).update(vars(self), **changes)
        return other


class Version:
    def __init__(
        self, number: int, flags: int, index_entry: str, has_parity: bool, kinds: dict[int, Layout]
    ) -> None:
        """`flags` is the byte by which a record's header names the version."""
        self.number, self.flags, self.has_parity, self.kinds = number, flags, has_parity, kinds
        # A record's size and its data's, and perhaps the newlines in that data.
        self.index_entry = struct.Struct(index_entry)
        self.counts_lines = self.index_entry.size > 8
        self.stream_header = seal(MAGIC + bytes([number, 0]))


def _no_data(data: int, _table: int, payload: int, _uw: int) -> bool:
    return data == payload == 0


def _as_it_is(data: int, table: int, payload: int, _uw: int) -> bool:
    return 1 <= data <= MAX_BLOCK_SIZE and table == 0 and payload == data


def _in_fields(data: int, table: int, payload: int, _uw: int) -> bool:
    return _has_table(data, table, payload) and data <= MAX_FIELD_EXPANSION * (table + payload)


def _in_columns(data: int, table: int, payload: int, _uw: int) -> bool:
    return table == 15 and data <= MAX_COLUMN_BLOCK_SIZE and _packed(data, table, payload)


def _in_zstd(data: int, table: int, payload: int, _uw: int) -> bool:
    return table == 4 and _packed(data, table, payload)


def _packed(data: int, table: int, payload: int) -> bool:
    return _has_table(data, table, payload) and data <= MAX_EXPANSION * payload


def _symbol_by_symbol(data: int, table: int, payload: int, uw: int) -> bool:
    return _has_table(data, table, payload) and data <= 8 * payload // uw * MAX_SYMBOL_SIZE


def _has_table(data: int, table: int, payload: int) -> bool:
    return 1 <= data <= MAX_BLOCK_SIZE and table > 0 and table + payload <= data + _MAX_GROWTH


_PHRASES = Layout(
    "phrases",
    _symbol_by_symbol,
    uw_lengths=_ANY_UW,
    has_extents=True,
    pieces_are_spans=True,
    is_sector_proof=True,
)
_KINDS_1 = {
    STORED: Layout(
        "stored",
        _as_it_is,
        parameters=range(256),
        pieces_are_spans=True,
        is_sector_proof=True,
        is_masked=True,
    ),
    GROUPS: _PHRASES.but(name="groups", parameters=range(1, MAX_GROUP + 1)),
    PHRASES: _PHRASES,
    END: Layout("end", _no_data, is_sector_proof=True),
}
# With parity records, only spans are worth saving a table for, after damage beyond those.
_KINDS_2 = {
    STORED: _KINDS_1[STORED].but(has_line_counts=True, is_sector_proof=False),
    GROUPS: _KINDS_1[GROUPS].but(has_line_counts=True),
    PHRASES: _PHRASES.but(has_line_counts=True, parameters=(0, 1)),
    # A parameter of 1 says that a parity record follows.
    END: Layout("end", _no_data, parameters=(0, 1)),
    # Bit errors spoil all frames of a field block long before they spoil its table.
    FIELDS: Layout("fields", _in_fields, uw_lengths=_ANY_UW, rows=4),
}
_KINDS_3 = {
    **{kind: layout for kind, layout in _KINDS_2.items() if kind != FIELDS},
    COLUMNS: Layout("columns", _in_columns, parameters=range(256), rows=4, is_masked=True),
    ZSTD: Layout("zstd", _in_zstd, parameters=range(256), rows=4, is_masked=True),
}

VERSIONS = {
    1: Version(1, flags=0, index_entry="<II", has_parity=False, kinds=_KINDS_1),
    2: Version(2, flags=1, index_entry="<III", has_parity=True, kinds=_KINDS_2),
    3: Version(3, flags=2, index_entry="<III", has_parity=True, kinds=_KINDS_3),
}
NEWEST_VERSION = max(VERSIONS)
KIND_NAMES = {kind: each.name for v in VERSIONS.values() for kind, each in v.kinds.items()}
# For each kind, the last version that has it.
LAST_VERSIONS = {kind: version.number for version in VERSIONS.values() for kind in version.kinds}
