"""Making and decoding field blocks. A frame list is its entries, then the last frame's end."""

from typing import NewType

from _typeshed import ReadableBuffer

from udooc_cli.kernels._native.encoding import Grammar

Fields = NewType("Fields", object)
FieldTable = NewType("FieldTable", object)

def cut_fields(
    data: ReadableBuffer, hash_key: int, least_uses: int, most_wordy: int = ..., /
) -> Fields:
    """OverflowError if its table would spell more than `most_wordy` bytes of words."""

def policy_prices(fields: Fields, sample_size: int, /) -> bytes:
    """Native 32-bit words for each state, as cutting/model.h lists them. Call it before `spell`."""

def join_dull(fields: Fields, joinings: ReadableBuffer, /) -> int:
    """Makes fixed text of values, by two bytes a state (cutting/cut.h). Returns the items left."""

def spell(
    fields: Fields, policies: ReadableBuffer, frame_bytes: int, most_texts: int = ..., /
) -> Grammar:
    """The block as single operations, under one policy for each state.

    OverflowError if more than `most_texts` distinct ones would write a text or a shape.
    """

def encode_fields(grammar: Grammar, /) -> tuple[int, bytes, bytes, bytes]:
    """The bits in the UW, the frame list, the packed table and the payload."""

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
