"""Files and streams, with their index."""

import struct
import zlib
from collections.abc import Iterator

from .basics import MIB, Reader, require
from .checksums import unseal
from .frames import decode_field_block
from .packing import decode_column_block, decode_zstd_block
from .records import (
    COLUMNS,
    END,
    FIELDS,
    PARITY,
    SPAN,
    STORED,
    ZSTD,
    Record,
    read_parity_record,
    read_record,
)
from .spans import decode_spans

MAGIC = b"\x89UDZ"
Entry = tuple[int, int, int]  # of the index: a record's size, its data_size and its newlines


def decode(file: bytes) -> bytes:
    """The data. Raises Invalid unless the file is intact."""
    return b"".join(decode_blocks(file))


def decode_blocks(file: bytes) -> Iterator[bytes]:
    """The data of each block, as soon as it has passed its checks."""
    reader = Reader(file, "truncated: the file ends inside a stream")
    require(file, "truncated: the file is empty")
    require(MAGIC.startswith(reader.peek(4)), "magic: this is not a udz file")
    while reader.left():
        require(MAGIC.startswith(reader.peek(4)), "junk: a stream is followed by other bytes")
        yield from read_stream(reader)
        while reader.peek(1) == b"\0":
            reader.take(1)


def read_stream(reader: Reader) -> Iterator[bytes]:
    stripe_start = reader.position
    _, version, flags = struct.unpack("<4sBB", unseal(reader.take(14), "a stream header"))
    require(version in (1, 2, 3), "version: it is not 1, 2 or 3")
    require(flags == 0, "flags: a stream header's are not 0")
    entries: list[Entry] = []
    offset, crc, tag, last_block = 0, 0, None, 0  # the last is where it starts in its stripe
    while True:
        start = reader.position
        if reader.peek(5)[4:] == bytes([PARITY]):
            require(version > 1, "kind: version 1 has no parity records")
            end_stripe(reader, stripe_start, last_block)
            entries.append((reader.position - start, 0, 0))
            stripe_start, last_block = reader.position, 0
            continue
        record = read_record(reader, version, tag, offset)
        h = record.header
        tag = h.tag
        if h.kind == END:
            break
        yield (data := decode_block(record))
        entries.append((reader.position - start, h.data_size, data.count(b"\n")))
        offset, crc, last_block = offset + h.data_size, zlib.crc32(data, crc), start - stripe_start
    require(crc == h.data_crc, "checksum: a stream's data fails its CRC")
    if record.table:
        check_index(record.table, entries, version)
    if h.parameter == 1:
        end_stripe(reader, stripe_start, last_block)


def end_stripe(reader: Reader, stripe_start: int, last_block: int) -> None:
    require(last_block < 4 * MIB, "order: a block starts 4 MiB or more into its stripe")
    read_parity_record(reader, stripe_start)


def decode_block(record: Record) -> bytes:
    h = record.header
    if h.kind == STORED:
        data = record.unmasked()
        spans = [data[start : start + SPAN] for start in range(0, len(data), SPAN)]
    elif h.kind == FIELDS:
        data, spans = decode_field_block(record), []
    elif h.kind == COLUMNS:
        data, spans = decode_column_block(record), []
    elif h.kind == ZSTD:
        data, spans = decode_zstd_block(record), []
    else:
        spans = decode_spans(record)
        data = b"".join(spans)
    require(zlib.crc32(data) == h.data_crc, "checksum: a block's data fails its CRC")
    if record.line_counts:
        lines = [span.count(b"\n") for span in spans]
        require(record.line_counts == lines, "line count: a span's is wrong")
    return data


def check_index(table: bytes, entries: list[Entry], version: int) -> None:
    index = list(struct.iter_unpack("<II" if version == 1 else "<III", table))
    require(len(index) == len(entries), "index: it does not list every record")
    for listed, (size, data_size, lines) in zip(index, entries, strict=True):
        require(listed[0] == size, "index: a record's size is wrong")
        require(listed[1] == data_size, "index: a data_size is wrong")
        require(version == 1 or listed[2] == lines, "line count: one in the index is wrong")
