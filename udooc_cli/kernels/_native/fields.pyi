"""Decoding field blocks. A frame list is its entries, then the last frame's end."""

from typing import NewType

from _typeshed import ReadableBuffer

FieldTable = NewType("FieldTable", object)

def read_field_table(packed: ReadableBuffer, uw_bits: int, data_bytes: int, /) -> FieldTable: ...
def state_sizes(table: FieldTable, /) -> list[int]:
    """How many symbols of each state have a codeword."""

def operations(
    table: FieldTable, state: int, rank: int, /
) -> list[tuple[int, int, int, int, bytes, bytes]]:
    """A symbol's kinds, sources, targets, amounts, strings and tails. Registers count from 1."""

def decode_frames_into(
    table: FieldTable,
    frame_list: ReadableBuffer,
    payload: ReadableBuffer,
    first_byte: int,
    out: bytes,
    offset: int,
    size: int,
    /,
) -> int:
    """`payload` is the block's from `first_byte` on. Returns the output's CRC-32."""
