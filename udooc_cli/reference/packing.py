"""Zstd blocks, and the outside of a column block: its table, and how its strings are packed."""

import struct
import sys

from .basics import MIB, Invalid, Reader, ceiling, integers, require, width
from .columns import decode_body
from .records import SPAN, Record
from .spans import spans_of

UNPACKED, IN_ZSTD, IN_PHRASES = range(3)


def decode_zstd_block(record: Record) -> bytes:
    size, (newlines,) = record.header.data_size, integers(record.table)
    require(newlines <= size, "column table: a zstd block has more newlines than bytes")
    return from_zstd(record.unmasked(), size)


def from_zstd(frame: bytes, size: int) -> bytes:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    require(len(frame) > 5 and frame.startswith(b"\x28\xb5\x2f\xfd"), "zstd: there is no frame")
    window_bits = max(width(size - 1), 17)
    if not frame[4] & 32:  # A frame in a single segment has its text as its window.
        exponent, eighths = divmod(frame[5], 8)
        require(
            (8 + eighths) << (7 + exponent) <= 1 << window_bits, "zstd: the window is too large"
        )
    limit: dict[int, int] = {zstd.DecompressionParameter.window_log_max: window_bits}
    decompressor = zstd.ZstdDecompressor(options=limit)
    try:
        text = decompressor.decompress(frame, size + 1)
    except zstd.ZstdError:
        raise Invalid("zstd: the frame is invalid") from None
    require(decompressor.eof and len(text) == size, "zstd: the text has the wrong size")
    require(not decompressor.unused_data, "zstd: bytes follow the frame")
    return text


def decode_column_block(record: Record) -> bytes:
    """The flags and the delimiter are only for readers that skip some of the work."""
    size, payload = record.header.data_size, record.unmasked()
    newlines, body_size, strings_size, packing, flags, _ = struct.unpack("<IIIBBB", record.table)
    require(newlines <= size, "column table: there are more newlines than bytes")
    require(1 <= body_size < len(payload), "column table: body_size is out of range")
    most = min(4 * size + 64, 64 * MIB)
    require(1 <= strings_size <= most, "column table: strings_size is out of range")
    require(packing <= IN_PHRASES and flags <= 7, "column table: packing or flags is unknown")
    strings = unpack_strings(payload[body_size:], packing, strings_size)
    require(len(strings) == strings_size, "packing: the strings do not have strings_size bytes")
    return decode_body(payload[:body_size], strings, size)


def unpack_strings(packed: bytes, packing: int, size: int) -> bytes:
    if packing == UNPACKED:
        return packed
    if packing == IN_ZSTD:
        return from_zstd(packed, size)
    reader = Reader(packed, "packing: the phrases run past the payload")
    in_strips, uw_bits, table_size, payload_size = struct.unpack("<BBII", reader.take(10))
    require(in_strips <= 1 and 2 <= uw_bits <= 16, "packing: in_strips or uw_bits is out of range")
    table = reader.take(table_size)
    extents = integers(reader.take(4 * ceiling(payload_size, SPAN)))
    payload = reader.take(payload_size)
    require(not reader.left(), "packing: bytes follow the phrases")
    return b"".join(spans_of(table, extents, payload, "1".zfill(uw_bits), size, in_strips == 1))
