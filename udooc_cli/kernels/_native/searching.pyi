"""Finding lines in text, and the pieces of a block that are worth decoding.

*Runs* are a set of lines: the start and stop of each stretch of them, as native unsigned 64-bit
integers that never fall. `needles` come from `searching.patterns.places.pack`.
"""

from typing import TypeAlias

from _typeshed import ReadableBuffer

from udooc_cli.kernels._native.decoding import Table

def find_lines(text: ReadableBuffer, needles: bytes, /) -> bytes:
    """The runs of lines that hold a needle."""

def lines_at(text: ReadableBuffer, ends: bytes, /) -> bytes:
    """The runs of lines that hold the byte before one of `ends`."""

def gather_runs(text: ReadableBuffer, runs: bytes, /) -> bytes: ...
def scatter_runs(outer: bytes, inner: bytes, /) -> bytes:
    """`inner` are runs of the text that `outer` gathered. Gives their places in the original."""

def number_runs(text: ReadableBuffer, runs: bytes, /) -> bytes:
    """The newlines before each run, and then in the whole text."""

def newlines_in(text: ReadableBuffer, /) -> int: ...
def after_newlines(text: ReadableBuffer, count: int, /) -> int:
    """The place after the first `count` newlines; the text's length if there are fewer."""

def add_context(text: ReadableBuffer, selected: bytes, before: int, after: int, /) -> bytes:
    """The selected runs, and as runs of their own the lines that may be context.

    Those are the lines near a selected one, and the lines near either end of the text.
    """

# The text that some runs gathered, those runs, the lines before each run (or nothing), and the
# number and offset that those count from.
_Gathered: TypeAlias = tuple[bytes, bytes, bytes, int, int]

def label_lines(
    lines: _Gathered, selected: bytes, label: bytes, context_label: bytes, separator: bytes, /
) -> bytes:
    r"""Put a label before each line, and the separator between runs that do not touch.

    In a label, \0n stands for the line's number, \0b for its offset, and \0\0 for a NUL.
    """

def label_matches(lines: _Gathered, matches: bytes, label: bytes, end: bytes, /) -> bytes:
    """Put each match between a label and `end`. `matches` are places in the gathered text."""

class Dfa:
    """A lazy DFA with the states that it has built so far. One thread may use it at a time."""

def new_dfa(
    steps: bytes,
    forks: bytes,
    class_of: bytes,
    contexts: bytes,
    sets: bytes,
    is_utf8: bool,
    is_floating: bool,
    budget: int,
    /,
) -> Dfa:
    """The arrays are those of a Program in text/dfa.h. Its states may take `budget` bytes."""

def select_lines(dfa: Dfa, text: ReadableBuffer, /) -> bytes:
    """The runs of lines that match. The text is whole lines."""

def find_matches(backward: Dfa, forward: Dfa, text: ReadableBuffer, /) -> bytes:
    """The start and stop of each leftmost longest match that is not empty, in the form of runs."""

def filter_spans(
    table: Table, payload: ReadableBuffer, extents: ReadableBuffer, needles: bytes, steps: int, /
) -> bytes:
    """For each span: 1 if a needle may end in it, plus 2 if it surely ends with a newline.

    `steps` is 1 to rule out the whole block by its table, plus 2 to follow the ranks.
    """

def glob_matches(glob: bytes, name: bytes, /) -> bool:
    """By the C library's fnmatch, with no flags: a wildcard also matches a slash or a first dot."""

def wide_class(name: str, /) -> list[int]:
    """The first and last code point of each range beyond ASCII that is in a class."""

def wide_upper_cases() -> list[int]:
    """Each code point beyond ASCII that has another for its upper case, followed by that."""
