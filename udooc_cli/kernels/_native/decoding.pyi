"""Unpacking tables and decoding spans."""

from typing import NewType

from _typeshed import ReadableBuffer

Table = NewType("Table", object)

def read_table(
    packed: ReadableBuffer, uw: str, data_bytes: int, in_strips: bool = False, /
) -> Table: ...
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
