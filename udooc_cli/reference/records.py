"""The layout that blocks and the end record share, and that of a parity record."""

import struct
import zlib
from typing import NamedTuple

from .basics import MIB, Reader, ceiling, integers, require
from .checksums import crc32c, interleaved, unseal

MARKER = b"\xc1\xf8\xf8\xc1"
STORED, GROUPS, PHRASES, END, FIELDS, PARITY, COLUMNS, ZSTD = range(8)
KINDS = {
    1: (STORED, GROUPS, PHRASES, END),
    2: (STORED, GROUPS, PHRASES, END, FIELDS),
    3: (STORED, GROUPS, PHRASES, END, COLUMNS, ZSTD),
}
# The kinds whose spans do not decode by themselves.
WITHOUT_SPAN_TEXT = (FIELDS, COLUMNS, ZSTD)
SPAN = 4096


class Header(NamedTuple):
    marker: bytes
    kind: int
    flags: int
    parameter: int
    uw_bits: int
    uw: int
    offset: int
    data_size: int
    table_size: int
    payload_size: int
    tag: int
    data_crc: int
    metadata_crc: int

    @property
    def unique_word(self) -> str:
        return f"{self.uw:0{self.uw_bits}b}"


class Record(NamedTuple):
    header: Header
    table: bytes
    extents: list[int]
    line_counts: list[int]
    payload: bytes

    def unmasked(self) -> bytes:
        return self.payload.translate(bytes(byte ^ self.header.parameter for byte in range(256)))


def read_record(reader: Reader, version: int, tag: int | None, offset: int) -> Record:
    """`tag` and `offset` are what the stream so far calls for. Its first record sets the tag."""
    sealed = reader.take(50)
    h = Header(*struct.unpack("<4sBBBBHQ6I", unseal(sealed, "a header")))
    check_header(h, version)
    check_sizes(h, version)
    require(h.tag == (h.data_crc if tag is None else tag), "order: a record has the wrong tag")
    require(h.offset == offset, "order: a record's offset is not the size of the data so far")
    list_size = 4 * ceiling(h.payload_size, SPAN)
    table = reader.take(h.table_size)
    crcs = reader.take(list_size)
    extents = reader.take(list_size if h.kind in (GROUPS, PHRASES) else 0)
    line_counts = reader.take(list_size if version > 1 and h.kind not in WITHOUT_SPAN_TEXT else 0)
    payload = reader.take(h.payload_size)
    metadata = table + crcs + extents + line_counts
    parity = metadata_parity(metadata, h, version)
    stored_parity = reader.take(len(parity))
    require(crc32c(metadata + stored_parity) == h.metadata_crc, "checksum: metadata fails its CRC")
    require(stored_parity == parity, "checksum: metadata has the wrong parity")
    require(reader.take(50) == sealed[::-1], "checksum: a record's two headers differ")
    for s, crc in enumerate(integers(crcs)):
        require(crc32c(payload[SPAN * s : SPAN * (s + 1)]) == crc, "checksum: a span fails its CRC")
    return Record(h, table, integers(extents), integers(line_counts), payload)


def check_header(h: Header, version: int) -> None:
    require(h.marker == MARKER, "marker: a record does not start with it")
    require(h.kind in KINDS[version], "kind: it is unknown in this version")
    require(h.flags == version - 1, "flags: a record's do not match the stream's version")
    if h.kind == GROUPS:
        require(1 <= h.parameter <= 8, "header: the group size is not 1 to 8")
    elif version > 1 and h.kind in (PHRASES, END):
        require(h.parameter <= 1, "header: parameter is not 0 or 1")
    elif h.kind not in (STORED, COLUMNS, ZSTD):
        require(h.parameter == 0, "header: parameter is not 0")
    if h.kind in (STORED, END, COLUMNS, ZSTD):
        require(h.uw_bits == 0, "unique word: this kind of record has none")
    else:
        require(2 <= h.uw_bits <= 16, "unique word: it does not have 2 to 16 bits")
    require(h.uw < 1 << h.uw_bits, "unique word: it is wider than uw_bits")


def check_sizes(h: Header, version: int) -> None:
    require(h.offset + h.data_size < 2**63, "header: offset is too large")
    if h.kind == END:
        entry_size = 8 if version == 1 else 12
        require(h.data_size == h.payload_size == 0, "header: an end record has data")
        require(h.table_size % entry_size == 0, "header: the index has a partial entry")
        require(h.table_size <= entry_size * 2**20, "header: the index is too large")
        return
    require(1 <= h.data_size <= 64 * MIB, "header: data_size is not 1 byte to 64 MiB")
    if h.kind == STORED:
        require(h.table_size == 0, "header: a stored block has a table")
        require(h.payload_size == h.data_size, "header: a stored payload_size is not data_size")
        return
    coded_size = h.table_size + h.payload_size
    require(h.table_size >= 1, "header: a coded block has no table")
    require(coded_size <= h.data_size + 4096, "header: a coded block is too large for its data")
    if h.kind == FIELDS:
        require(h.data_size <= 1020 * coded_size, "header: a field block expands too far")
    elif h.kind in (COLUMNS, ZSTD):
        require(h.table_size == (4 if h.kind == ZSTD else 15), "header: table_size is wrong")
        require(h.kind == ZSTD or h.data_size <= 16 * MIB, "header: a column block is too large")
        require(h.data_size <= 32_768 * h.payload_size, "header: a block expands too far")
    else:
        codewords = 8 * h.payload_size // h.uw_bits
        require(h.data_size <= 255 * codewords, "header: the payload is too small for data_size")


def metadata_parity(metadata: bytes, h: Header, version: int) -> bytes:
    rows = 4 if h.kind in WITHOUT_SPAN_TEXT else 8
    lanes = ceiling(len(metadata), 255 - rows)
    if len(metadata) + h.payload_size >= 500_000 and (version == 1 or h.kind in (GROUPS, PHRASES)):
        lanes = max(lanes, ceiling(min(len(metadata), 4096), 4))
    return interleaved(metadata, lanes, rows)


def read_parity_record(reader: Reader, stripe_start: int) -> None:
    stripe = reader.data[stripe_start : reader.position]
    sealed = reader.take(26)
    fields = unseal(sealed, "a parity record's header")
    marker, kind, rows, lanes, stripe_size, stripe_crc = struct.unpack("<4sBBIII", fields)
    require(marker == MARKER, "marker: a parity record does not start with it")
    require(kind == PARITY, "kind: the end record is not followed by its parity record")
    require(2 <= rows <= 64, "header: rows is not 2 to 64")
    require(1 <= stripe_size <= 85 * MIB, "header: stripe_size is not 1 byte to 85 MiB")
    least = ceiling(stripe_size, 255 - rows)
    require(least <= lanes <= max(least, 4096), "header: there are too few lanes, or too many")
    require(stripe_size == len(stripe), "order: a parity record does not follow its stripe")
    require(stripe_crc == zlib.crc32(stripe), "checksum: a stripe fails its CRC")
    parity = reader.take(rows * lanes)
    require(parity == interleaved(stripe, lanes, rows), "checksum: a stripe has the wrong parity")
    require(reader.take(26) == sealed[::-1], "checksum: a parity record's two headers differ")
