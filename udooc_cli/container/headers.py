"""The stream header, and the header that opens and, reversed, closes every record."""

from __future__ import annotations

import struct

from udooc_cli.container.protection import SEAL_SIZE, parity_lanes, seal, unseal
from udooc_cli.container.versions import END as END
from udooc_cli.container.versions import FIELDS as FIELDS
from udooc_cli.container.versions import GROUPS as GROUPS
from udooc_cli.container.versions import KIND_NAMES as KIND_NAMES
from udooc_cli.container.versions import LAST_VERSIONS, VERSIONS
from udooc_cli.container.versions import MAGIC as MAGIC
from udooc_cli.container.versions import MAX_BLOCK_SIZE as MAX_BLOCK_SIZE
from udooc_cli.container.versions import MAX_EXPANSION as MAX_EXPANSION
from udooc_cli.container.versions import MAX_GROUP as MAX_GROUP
from udooc_cli.container.versions import PHRASES as PHRASES
from udooc_cli.container.versions import STORED as STORED
from udooc_cli.errors import FormatError

STREAM_HEADERS = {number: version.stream_header for number, version in VERSIONS.items()}
STREAM_HEADER_SIZE = len(MAGIC) + 2 + SEAL_SIZE
_BY_FLAGS = {version.flags: version for version in VERSIONS.values()}

# It reads the same backwards, so one search finds both ends of a record. It is never valid UTF-8.
MARKER = b"\xc1\xf8\xf8\xc1"
_FIELDS = struct.Struct("<4sBBBBHQIIIIII")
HEADER_SIZE = _FIELDS.size + SEAL_SIZE

SPAN_SIZE = 4096
# A span's last symbol ends within this many bytes of the next span.
SPAN_REACH = 36
MAX_INDEX_ENTRIES = 1 << 20
# A bound on any record: its sections, with span list and parity.
MAX_RECORD_SIZE = MAX_BLOCK_SIZE + MAX_BLOCK_SIZE // 16


def is_stream_header(raw: bytes) -> bool:
    return stream_version(raw) is not None


def stream_version(raw: bytes) -> int | None:
    """None unless `raw` is a stream header, or mends to one. Raises for one that is unknown."""
    fields = unseal(raw) if len(raw) == STREAM_HEADER_SIZE else None
    if fields is None or not fields.startswith(MAGIC):
        return None
    version, flags = fields[len(MAGIC) :]
    if version not in STREAM_HEADERS:
        raise FormatError(f"format version {version} is unknown; a newer udz may read it")
    if flags:
        raise FormatError(f"stream flags {flags:#04x} are unknown; a newer udz may read them")
    return version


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
        version: int | None = None,
    ) -> None:
        """With no `version`, it has the last that knows its kind, until a packer takes it."""
        self.version = LAST_VERSIONS[kind] if version is None else version
        self.layout = layout = VERSIONS[self.version].kinds[kind]
        self.kind, self.parameter, self.uw = kind, parameter, uw
        self.offset, self.data_size = offset, data_size
        self.table_size, self.payload_size = table_size, payload_size
        self.tag, self.data_crc, self.metadata_crc = tag, data_crc, metadata_crc
        self.span_count = -(-payload_size // SPAN_SIZE)
        span_lists = 1 + layout.has_extents + layout.has_line_counts
        self.metadata_size = table_size + 4 * self.span_count * span_lists
        self.rows = layout.rows
        guarded_size = payload_size if layout.is_sector_proof else None
        self.lanes = parity_lanes(self.metadata_size, guarded_size, self.rows)
        # These count from the end of the opening header.
        self.parity_start = self.metadata_size + payload_size
        self.tail_start = self.parity_start + self.lanes * self.rows
        self.record_size = self.tail_start + 2 * HEADER_SIZE

    @property
    def is_end(self) -> bool:
        return self.kind == END

    def pack(self) -> bytes:
        flags = VERSIONS[self.version].flags
        code = (self.kind, flags, self.parameter, len(self.uw), int(self.uw or "0", 2))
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
    if (version := _BY_FLAGS.get(flags)) is None:
        raise FormatError(f"record flags {flags:#04x} are unknown; a newer udz may read them")
    if kind not in version.kinds:
        raise FormatError(f"record kind {kind} is unknown; a newer udz may read it")
    if uw >> uw_bits or uw_bits not in version.kinds[kind].uw_lengths:
        raise FormatError("a header has an invalid unique word")
    word = f"{uw:0{uw_bits}b}" if uw_bits else ""
    header = Header(kind, parameter, word, *rest, version=version.number)
    if not _has_valid_sizes(header):
        raise FormatError("a header states sizes that the format does not allow")
    return header


def _has_valid_sizes(header: Header) -> bool:
    layout, data, table = header.layout, header.data_size, header.table_size
    if header.is_end:
        entries, rest = divmod(table, VERSIONS[header.version].index_entry.size)
        if rest or entries > MAX_INDEX_ENTRIES:
            return False
    return (
        header.offset + data < 1 << 63
        and header.parameter in layout.parameters
        and layout.allows_sizes(data, table, header.payload_size, len(header.uw))
    )
