"""Checksums and parity."""

from _typeshed import ReadableBuffer

def crc32(data: ReadableBuffer, value: int = 0, /) -> int: ...
def crc32c(data: ReadableBuffer, value: int = 0, /) -> int: ...
def join_crc32(first: int, second: int, second_bytes: int, /) -> int: ...
def span_crcs(payload: ReadableBuffer, /) -> bytes:
    """The CRC-32C of each span, four bytes each."""

def find_bursts(syndrome: int, message_bits: int, max_bits: int, /) -> list[tuple[int, int]]:
    """Up to eight (first bit, pattern) errors that would give this CRC-32C syndrome."""

def parity(data: ReadableBuffer, lanes: int, rows: int, /) -> bytes:
    """Interleaved Reed-Solomon parity, row by row."""
