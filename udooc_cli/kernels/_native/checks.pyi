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

def mend_lanes(
    word: bytearray,
    lanes: int,
    rows: int,
    suspicion: ReadableBuffer,
    erased: int = 0,
    bold: bool = True,
    /,
) -> tuple[int, bytes]:
    """Correct data and its parity in place: how many lanes were, and a 1 for each one left.

    `suspicion` is empty or has a level for each byte. Bytes at 0 are never changed, and those at
    `erased` or more are taken for lost. Unless `bold`, only lone bits and well-checked corrections
    are made.
    """

def mend_run(word: bytearray, lanes: int, rows: int, suspicion: ReadableBuffer, /) -> int:
    """Undo the shortest run of errors that ends in a suspect byte. Where it stops, or 0."""
