"""Learning symbols and packing blocks."""

from typing import NewType

from _typeshed import ReadableBuffer

Grammar = NewType("Grammar", object)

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

def content_cuts(grammar: Grammar, /) -> list[tuple[int, int]]:
    """Where a new table would pay: each offset in the data, with its place in the sequence."""

def piece_of(seeds: Grammar, data: ReadableBuffer, first: int, end: int, /) -> Grammar:
    """A grammar for `data`, which the seeds from place `first` to `end` spell."""

def encode(
    grammar: Grammar, uw: str | None, most_bytes: int, in_columns: bool = False, /
) -> tuple[str, bytes, bytes, bytes]:
    """The UW, table, extents and payload, if table and payload fit `most_bytes`."""

def measure(grammar: Grammar, uw: str | None, /) -> tuple[int, int]:
    """The bytes of the table and of the payload."""

def noise_marks(data: ReadableBuffer, segment_bytes: int, /) -> bytes:
    """For each segment, 1 if a sample of it looks incompressible, else 0."""

def line_counts(data: ReadableBuffer, extents: ReadableBuffer, /) -> tuple[bytes, int]:
    """The newlines in each extent's data, four bytes each, and their sum."""
