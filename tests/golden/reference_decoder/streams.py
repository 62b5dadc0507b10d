"""Files and streams, with their index and parity records."""

import struct
import zlib

from .basics import MiB, Reader, ceiling, require
from .checksums import interleaved, unseal
from .frames import decode_field_block
from .records import END, FIELDS, MARKER, PARITY, STORED, read_record
from .spans import decode_spans


def decode(file: bytes) -> bytes:
    require(file, "empty file")
    reader = Reader(file, "file")
    streams = [read_stream(reader)]
    while reader.left():
        if file[reader.position] == 0:
            reader.take(1)
        else:
            streams.append(read_stream(reader))
    return b"".join(streams)


def read_stream_header(reader):
    magic, version, flags = struct.unpack("<4sBB", unseal(reader.take(14), "stream header"))
    require(magic == b"\x89UDZ", "wrong magic")
    require(version in (1, 2), "unknown version")
    require(flags == 0, "unknown stream flags")
    return version


def read_stream(reader):
    stripe_start = reader.position
    version = read_stream_header(reader)
    data, entries, tag = bytearray(), [], None
    while True:
        start = reader.position
        if reader.source[start + 4 : start + 5] == bytes([PARITY]):
            require(version == 2, "parity record in version 1")
            read_parity_record(reader, stripe_start)
            entries.append((reader.position - start, 0, 0))
            stripe_start = reader.position
            continue
        record = read_record(reader, version)
        h = record.header
        tag = h.data_crc if tag is None else tag
        require(h.tag == tag, "wrong tag")
        require(h.offset == len(data), "wrong offset")
        if h.kind == END:
            break
        block = decode_block(record)
        data += block
        entries.append((reader.position - start, h.data_size, block.count(b"\n")))
    require(zlib.crc32(data) == h.data_crc, "wrong data_crc of the stream")
    check_index(record.table, entries, version)
    if h.parameter == 1:
        require(reader.left(), "the last parity record is missing")
        read_parity_record(reader, stripe_start)
    check_stripes(entries, guarded_to_the_end=h.parameter == 1)
    return data


def decode_block(record):
    h = record.header
    if h.kind == STORED:
        data = bytes(byte ^ h.parameter for byte in record.payload)
        spans = [data[start : start + 4096] for start in range(0, len(data), 4096)]
    elif h.kind == FIELDS:
        data, spans = decode_field_block(record), []
    else:
        spans = decode_spans(record)
        data = b"".join(spans)
    require(zlib.crc32(data) == h.data_crc, "wrong data_crc of a block")
    if record.line_counts:
        require(record.line_counts == [s.count(b"\n") for s in spans], "wrong span line count")
    return data


def check_index(table, entries, version):
    if not table:
        return
    index = list(struct.iter_unpack("<II" if version == 1 else "<III", table))
    require(len(index) == len(entries), "index does not list every record")
    for listed, (size, data_size, lines) in zip(index, entries, strict=True):
        require(listed[0] == size, "wrong record size in the index")
        require(listed[1] == data_size, "wrong data_size in the index")
        require(version == 1 or listed[2] == lines, "wrong line count in the index")


def check_stripes(entries, guarded_to_the_end):
    """Blocks that no parity record follows are in no stripe, and may start anywhere."""
    stripe_size, last_block = 14, 0
    for size, data_size, _ in entries:
        if data_size:
            stripe_size, last_block = stripe_size + size, stripe_size
        else:
            require(last_block < 4 * MiB, "block starts too late in its stripe")
            stripe_size = last_block = 0
    require(last_block < 4 * MiB or not guarded_to_the_end, "block too late in the last stripe")


def read_parity_record(reader, stripe_start):
    stripe = reader.source[stripe_start : reader.position]
    sealed = reader.take(26)
    fields = unseal(sealed, "parity header")
    marker, kind, rows, lanes, stripe_size, stripe_crc = struct.unpack("<4sBBIII", fields)
    require(marker == MARKER, "wrong marker of a parity record")
    require(kind == PARITY, "wrong kind of a parity record")
    require(2 <= rows <= 64, "rows out of range")
    require(1 <= stripe_size <= 85 * MiB, "stripe_size out of range")
    least = ceiling(stripe_size, 255 - rows)
    require(least <= lanes <= max(least, 4096), "lanes out of range")
    require(stripe_size == len(stripe), "wrong stripe_size")
    require(stripe_crc == zlib.crc32(stripe), "wrong stripe_crc")
    require(reader.take(rows * lanes) == interleaved(stripe, lanes, rows), "wrong stripe parity")
    require(reader.take(26) == sealed[::-1], "wrong closing header of a parity record")
