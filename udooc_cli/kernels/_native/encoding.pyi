"""Learning symbols and packing blocks. A `tuning` has the attributes of encoder/tuning.py."""

from typing import NewType

from _typeshed import ReadableBuffer

Grammar = NewType("Grammar", object)

def groups(data: ReadableBuffer, hash_key: int, tuning: object, group_bytes: int, /) -> Grammar: ...
def words(
    data: ReadableBuffer,
    hash_key: int,
    tuning: object,
    unit_bytes: int,
    high_byte_index: int,
    wide_letters: bool,
    most_digits: int,
    /,
) -> Grammar: ...
def merge(grammar: Grammar, min_count: int, first_new: int = 0, /) -> int:
    """One round of pair merging. Returns an estimate of the bits saved.

    With `first_new`, it looks only at pairs that have a symbol of that id or a later one.
    """

def start_sample(grammar: Grammar, stride: int, /) -> int:
    """Until `parse_whole`, merging sees one part in `stride`. Returns that sample's length."""

def parse_whole(grammar: Grammar, /) -> int:
    """Spell the whole block in the sample's phrases. Returns the sequence's length."""

def prune(grammar: Grammar, uw: str | None, respell: bool, /) -> int:
    """Dissolve the symbols that do not pay. Returns the sequence's length."""

def reparse(grammar: Grammar, uw: str | None, /) -> int:
    """Spell the block anew by the shortest path. Returns the sequence's length."""

def sequence_length(grammar: Grammar, /) -> int: ...
def alphabet_size(grammar: Grammar, /) -> int: ...
def lone_bytes(grammar: Grammar, /) -> int:
    """How much of the block lies in symbols that are used once."""

def split_points(grammar: Grammar, /) -> list[tuple[int, int]]:
    """Where a new table would pay: each offset in the data, with its place in the sequence."""

def piece_of(seeds: Grammar, data: ReadableBuffer, first: int, end: int, /) -> Grammar:
    """A grammar for `data`, which the seeds from place `first` to `end` spell."""

def encode(
    grammar: Grammar, uw: str | None, most_bytes: int, in_strips: bool = False, /
) -> tuple[str, bytes, bytes, bytes]:
    """The UW, table, extents and payload, if table and payload fit `most_bytes`."""

def measure(grammar: Grammar, uw: str | None, /) -> tuple[int, int]:
    """The bytes of the table and of the payload."""

def noise_marks(data: ReadableBuffer, segment_bytes: int, /) -> bytes:
    """For each segment, 1 if a sample of it looks incompressible, else 0."""

def line_counts(data: ReadableBuffer, extents: ReadableBuffer, /) -> tuple[bytes, int]:
    """The newlines in each extent's data, four bytes each, and their sum."""
