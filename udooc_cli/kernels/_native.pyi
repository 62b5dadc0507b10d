"""The C kernels. Bad compressed data is a ValueError; input past the format's limits, an
OverflowError; a caller's mistake, a TypeError. A UW of None asks for the cheapest 0...01."""

from typing import NewType

from _typeshed import ReadableBuffer

Table = NewType("Table", object)
Grammar = NewType("Grammar", object)

def limit_cpu(name: str = ..., /) -> str:
    """Use nothing beyond "portable", "avx2" or "avx512". Returns what is in use."""

def crc32(data: ReadableBuffer, value: int = 0, /) -> int: ...
def crc32c(data: ReadableBuffer, value: int = 0, /) -> int: ...
def join_crc32(first: int, second: int, second_bytes: int, /) -> int: ...
def span_crcs(payload: ReadableBuffer, /) -> bytes:
    """The CRC-32C of each span, four bytes each."""

def find_bursts(syndrome: int, message_bits: int, max_bits: int, /) -> list[tuple[int, int]]:
    """Up to eight (first bit, pattern) errors that would give this CRC-32C syndrome."""

def parity(data: ReadableBuffer, lanes: int, rows: int, /) -> bytes:
    """Interleaved Reed-Solomon parity, row by row."""

def read_table(packed: ReadableBuffer, uw: str, data_bytes: int, /) -> Table: ...
def symbol_count(table: Table, /) -> int:
    """How many symbols have a codeword."""

def symbol(table: Table, rank: int, /) -> bytes: ...
def blank(size: int, /) -> bytes:
    """An uninitialised object for the `_into` kernels. Show it to no one until it is full."""

def decode_into(
    table: Table,
    payload: ReadableBuffer,
    extents: ReadableBuffer,
    out: bytes,
    offset: int,
    size: int,
    /,
) -> int:
    """Decode one span per extent from the start of `payload`. Returns the output's CRC-32."""

def unmask_into(payload: ReadableBuffer, mask: int, out: bytes, offset: int, /) -> int:
    """Copy with each byte XORed with `mask`. Returns the output's CRC-32."""

def salvage(table: Table, payload: ReadableBuffer, phase: int, /) -> tuple[bytes, int, int]:
    """The first span's good symbols, its number of faults, and where damage most likely is."""

def groups(data: ReadableBuffer, hash_key: int, group_bytes: int, /) -> Grammar: ...
def words(
    data: ReadableBuffer,
    hash_key: int,
    unit_bytes: int,
    high_byte_index: int,
    wide_letters: bool,
    most_digits: int,
    /,
) -> Grammar: ...
def merge(grammar: Grammar, min_count: int, /) -> int:
    """One round of pair merging. Returns an estimate of the bits saved."""

def prune(grammar: Grammar, uw: str | None, respell: bool, /) -> int:
    """Dissolve the symbols that do not pay. Returns the sequence's length."""

def reparse(grammar: Grammar, uw: str | None, /) -> int:
    """Spell the block anew by the shortest path. Returns the sequence's length."""

def sequence_length(grammar: Grammar, /) -> int: ...
def alphabet_size(grammar: Grammar, /) -> int: ...
def lone_bytes(grammar: Grammar, /) -> int:
    """How much of the block lies in symbols that are used once."""

def content_cuts(grammar: Grammar, /) -> list[int]:
    """The offsets at which a new table would pay."""

def encode(grammar: Grammar, uw: str | None, most_bytes: int, /) -> tuple[str, bytes, bytes, bytes]:
    """The UW, table, extents and payload, if table and payload fit `most_bytes`."""

def measure(grammar: Grammar, uw: str | None, /) -> tuple[int, int]:
    """The bytes of the table and of the payload."""

def noise_marks(data: ReadableBuffer, segment_bytes: int, /) -> bytes:
    """For each segment, 1 if a sample of it looks incompressible, else 0."""
