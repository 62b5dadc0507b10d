"""The stream header, and the header that opens and, reversed, closes every record."""

from __future__ import annotations

import struct

from udooc_cli.container.protection import (
    FIELD_PARITY_ROWS,
    PARITY_ROWS,
    SEAL_SIZE,
    parity_lanes,
    seal,
    unseal,
)
from udooc_cli.errors import FormatError

MAGIC = b"\x89UDZ"
VERSION = 2
STREAM_HEADERS = {version: seal(MAGIC + bytes([version, 0])) for version in (1, VERSION)}
STREAM_HEADER = STREAM_HEADERS[VERSION]

# It reads the same backwards, so one search finds both ends of a record. It is never valid UTF-8.
MARKER = b"\xc1\xf8\xf8\xc1"
_FIELDS = struct.Struct("<4sBBBBHQIIIIII")
HEADER_SIZE = _FIELDS.size + SEAL_SIZE

STORED, GROUPS, PHRASES, END, FIELDS = range(5)
KIND_NAMES = ("stored", "groups", "phrases", "end", "fields")
_LAST_KIND = {1: END, 2: FIELDS}

SPAN_SIZE = 4096
# A span's last symbol ends within this many bytes of the next span.
SPAN_REACH = 36
MAX_BLOCK_SIZE = 64 << 20
MAX_INDEX_ENTRIES = 1 << 20
INDEX_ENTRY_SIZES = {1: 8, 2: 12}
MAX_SYMBOL_SIZE = 255
MAX_GROUP = 8
# No block decodes to more than so many times its size.
MAX_EXPANSION = 1020
_MAX_GROWTH = 4096
# A bound on any record: its sections, with span list and parity.
MAX_RECORD_SIZE = MAX_BLOCK_SIZE + MAX_BLOCK_SIZE // 16


def is_stream_header(raw: bytes) -> bool:
    """True also for one that parity mends. Raises for one that this version cannot read."""
    fields = unseal(raw) if len(raw) == len(STREAM_HEADER) else None
    if fields is None or not fields.startswith(MAGIC):
        return False
    version, flags = fields[len(MAGIC) :]
    if version not in STREAM_HEADERS:
        raise FormatError(f"format version {version} is unknown; a newer udz may read it")
    if flags:
        raise FormatError(f"stream flags {flags:#04x} are unknown; a newer udz may read them")
    return True


class Header:
    """Fields as docs/format.md names them, and the layout of the record that they imply."""

    def __init__(
        self,
        kind: int,
        parameter: int = 0,
        uw: str = "",
        offset: int = 0,
        data_size: int = 0,
        table_size: int = 0,
        payload_size: int = 0,
        tag: int = 0,
        data_crc: int = 0,
        metadata_crc: int = 0,
        *,
        version: int = VERSION,
    ) -> None:
        self.version = version
        self.kind, self.parameter, self.uw = kind, parameter, uw
        self.offset, self.data_size = offset, data_size
        self.table_size, self.payload_size = table_size, payload_size
        self.tag, self.data_crc, self.metadata_crc = tag, data_crc, metadata_crc
        self.span_count = -(-payload_size // SPAN_SIZE)
        # A field block lists its frames in its table; the others list their spans after it.
        self.has_extents = kind in (GROUPS, PHRASES)
        self.has_line_counts = version > 1 and kind != FIELDS
        span_lists = 1 + self.has_extents + self.has_line_counts
        self.metadata_size = table_size + 4 * self.span_count * span_lists
        self.rows = FIELD_PARITY_ROWS if kind == FIELDS else PARITY_ROWS
        # Only spans are worth saving a table for, after more damage than a parity record mends.
        guarded_size = payload_size if version == 1 or self.has_extents else None
        self.lanes = parity_lanes(self.metadata_size, guarded_size, self.rows)
        # These count from the end of the opening header.
        self.parity_start = self.metadata_size + payload_size
        self.tail_start = self.parity_start + self.lanes * self.rows
        self.record_size = self.tail_start + 2 * HEADER_SIZE

    @property
    def in_columns(self) -> bool:
        """Whether the table is laid out in columns, and not in rows."""
        return self.kind == PHRASES and self.parameter == 1

    def pack(self) -> bytes:
        code = (self.kind, self.version - 1, self.parameter, len(self.uw), int(self.uw or "0", 2))
        sizes = (self.offset, self.data_size, self.table_size, self.payload_size)
        return seal(_FIELDS.pack(MARKER, *code, *sizes, self.tag, self.data_crc, self.metadata_crc))

    def sections(self, body: memoryview) -> tuple[memoryview, memoryview, memoryview]:
        """The metadata, payload and parity, from what follows the opening header."""
        payload = body[self.metadata_size : self.parity_start]
        return body[: self.metadata_size], payload, body[self.parity_start : self.tail_start]

    def same_as(self, other: Header | None) -> bool:
        return other is not None and vars(self) == vars(other)


def parse_header(raw: bytes, *, repair: bool = True) -> Header | None:
    """None unless `raw` verifies as a header. Raises for a verified one that breaks the rules."""
    fields = unseal(raw, repair=repair) if len(raw) == HEADER_SIZE else None
    if fields is None or not fields.startswith(MARKER):
        return None
    _, kind, flags, parameter, uw_bits, uw, *rest = _FIELDS.unpack(fields)
    if (version := flags + 1) > VERSION:
        raise FormatError(f"record flags {flags:#04x} are unknown; a newer udz may read them")
    if kind > _LAST_KIND[version]:
        raise FormatError(f"record kind {kind} is unknown; a newer udz may read it")
    if uw >> uw_bits or uw_bits not in ([0] if kind in (STORED, END) else range(2, 17)):
        raise FormatError("a header has an invalid unique word")
    header = Header(kind, parameter, f"{uw:0{uw_bits}b}" if uw_bits else "", *rest, version=version)
    if not _has_valid_sizes(header):
        raise FormatError("a header states sizes that the format does not allow")
    return header


def _has_valid_sizes(header: Header) -> bool:
    data, table, payload = header.data_size, header.table_size, header.payload_size
    if header.offset + data >= 1 << 63:
        return False
    if header.kind == END:
        entries, rest = divmod(table, INDEX_ENTRY_SIZES[header.version])
        # From version 2 on, a parameter of 1 says that a parity record follows.
        known = header.parameter < header.version
        return known and data == payload == rest == 0 and entries <= MAX_INDEX_ENTRIES
    if not 1 <= data <= MAX_BLOCK_SIZE:
        return False
    if header.kind == STORED:
        return table == 0 and payload == data
    parameters = {GROUPS: range(1, MAX_GROUP + 1), PHRASES: range(header.version)}
    return (
        header.parameter in parameters.get(header.kind, [0])
        and table > 0
        and table + payload <= data + _MAX_GROWTH
        and (
            data <= MAX_EXPANSION * (table + payload)
            if header.kind == FIELDS
            else data <= 8 * payload // len(header.uw) * MAX_SYMBOL_SIZE
        )
    )
