"""Making and decoding field blocks. A frame list is its entries, then the last frame's end."""

from typing import NewType

from _typeshed import ReadableBuffer

from udooc_cli.kernels._native.encoding import Grammar

Fields = NewType("Fields", object)
FieldTable = NewType("FieldTable", object)

# The steps of making a block, in the order in which they must be taken. A place's or a state's
# number is its index in every buffer that has an entry for each.

def tokenize(
    data: ReadableBuffer,
    hash_key: int,
    tuning: object,
    reading: tuple[int, int, int, bool],
    most_items: int,
    /,
) -> Fields:
    """OverflowError if this step or `divide` would make more than `most_items`."""

def estimate(fields: Fields, /) -> tuple[float, float, float, float, int]:
    """The four sums of an Estimate (fields/encode/items.h) in bits a byte, and the items."""

def field_counts(fields: Fields, /) -> tuple[int, int]:
    """How many items there are, and how many distinct strings."""

def rare_values(fields: Fields, /) -> bytes:
    """For each place, a native 32-bit word: the bytes that it has in rare values."""

def rare_samples(fields: Fields, shares: ReadableBuffer, room: int, /) -> dict[int, bytes]:
    """By place: some of its rare values, a line each. A share is a native word, out of 2 ** 32."""

def divide(fields: Fields, syntaxes: ReadableBuffer, /) -> None:
    """Read each place's rare values anew, under its syntax."""

def make_states(fields: Fields, data: ReadableBuffer, /) -> None:
    """`data` is the block: what was tokenized, or the UTF-16 text for which that stood in."""

def policy_prices(fields: Fields, sample_size: int, /) -> bytes:
    """Native 32-bit words for each state, as fields/encode/model.h lists them."""

def join_dull(fields: Fields, joinings: ReadableBuffer, /) -> None:
    """Make fixed text of values, by a Joining (fields/encode/items.h) for each state."""

def spell(fields: Fields, policies: ReadableBuffer, frame_bytes: int, /) -> Grammar:
    """The block as single operations, under one policy for each state."""

def encode_fields(grammar: Grammar, copies_tried: int, /) -> tuple[int, bytes, bytes, bytes]:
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
