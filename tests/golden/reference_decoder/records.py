"""The layout that blocks and the end record share."""

import struct
from collections import namedtuple

from .basics import MiB, ceiling, integers, require
from .checksums import crc32c, interleaved, unseal

MARKER = b"\xc1\xf8\xf8\xc1"
STORED, GROUPS, PHRASES, END, FIELDS, PARITY = range(6)
SPAN = 4096
Header = namedtuple(
    "Header",
    "marker kind flags parameter uw_bits uw offset data_size table_size payload_size"
    " tag data_crc metadata_crc",
)
Record = namedtuple("Record", "header table extents line_counts payload")


def unique_word(h):
    return f"{h.uw:0{h.uw_bits}b}"


def read_record(reader, version):
    sealed = reader.take(50)
    h = Header(*struct.unpack("<4sBBBBHQ6I", unseal(sealed, "header")))
    check_header(h, version)
    check_sizes(h, version)
    list_size = 4 * ceiling(h.payload_size, SPAN)
    table = reader.take(h.table_size)
    crcs = reader.take(list_size)
    extents = reader.take(list_size if h.kind in (GROUPS, PHRASES) else 0)
    line_counts = reader.take(list_size if version == 2 and h.kind != FIELDS else 0)
    payload = reader.take(h.payload_size)
    metadata = table + crcs + extents + line_counts
    parity = metadata_parity(metadata, h, version)
    stored_parity = reader.take(len(parity))
    require(crc32c(metadata + stored_parity) == h.metadata_crc, "wrong metadata_crc")
    require(stored_parity == parity, "wrong metadata parity")
    require(reader.take(50) == sealed[::-1], "wrong closing header")
    for s, crc in enumerate(integers(crcs)):
        require(crc32c(payload[SPAN * s : SPAN * (s + 1)]) == crc, "wrong span CRC")
    return Record(h, table, integers(extents), integers(line_counts), payload)


def check_header(h, version):
    require(h.marker == MARKER, "wrong marker")
    require(h.kind <= (END if version == 1 else FIELDS), "unknown kind")
    require(h.flags == version - 1, "record flags do not match the version")
    if h.kind == GROUPS:
        require(1 <= h.parameter <= 8, "group size out of range")
    elif version == 2 and h.kind in (PHRASES, END):
        require(h.parameter <= 1, "parameter is not 0 or 1")
    elif h.kind != STORED:
        require(h.parameter == 0, "parameter is not 0")
    if h.kind in (STORED, END):
        require(h.uw_bits == 0, "uw_bits is not 0")
    else:
        require(2 <= h.uw_bits <= 16, "uw_bits out of range")
    require(h.uw < 2**h.uw_bits, "uw is wider than uw_bits")


def check_sizes(h, version):
    require(h.offset + h.data_size < 2**63, "offset too large")
    if h.kind == END:
        entry_size = 8 if version == 1 else 12
        require(h.data_size == h.payload_size == 0, "end record has data")
        require(h.table_size % entry_size == 0, "index has a partial entry")
        require(h.table_size <= entry_size * 2**20, "index too large")
        return
    require(1 <= h.data_size <= 64 * MiB, "data_size out of range")
    if h.kind == STORED:
        require(h.table_size == 0, "stored block has a table")
        require(h.payload_size == h.data_size, "stored payload_size is not data_size")
        return
    require(h.table_size >= 1, "coded block has no table")
    require(h.table_size + h.payload_size <= h.data_size + 4096, "coded block too large")
    if h.kind == FIELDS:
        require(h.data_size <= 1020 * (h.table_size + h.payload_size), "block expands too far")
    else:
        require(h.data_size <= 255 * (8 * h.payload_size // h.uw_bits), "payload too small")


def metadata_parity(metadata, h, version):
    rows = 4 if h.kind == FIELDS else 8
    lanes = ceiling(len(metadata), 255 - rows)
    if len(metadata) + h.payload_size >= 500_000 and (version == 1 or h.kind in (GROUPS, PHRASES)):
        lanes = max(lanes, ceiling(min(len(metadata), 4096), 4))
    return interleaved(metadata, lanes, rows)
