"""Finding lines in text, and the pieces of a block that are worth decoding.

*Runs* are a set of lines: the start and stop of each stretch of them, as native unsigned 64-bit
integers that never fall. `needles` come from `searching.patterns.places.pack`.
"""

from _typeshed import ReadableBuffer

from udooc_cli.kernels._native.decoding import Table
from udooc_cli.kernels._native.fields import FieldTable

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

def label_lines(
    text: bytes, runs: bytes, numbers: bytes, form: bytes, number: int, offset: int, /
) -> bytes:
    r"""Put `form` before each line of the `text` that `runs` gathered.

    In `form`, \0n is the line's number counted from `number`, \0b its place counted from `offset`,
    and \0\0 a NUL.
    """

def filter_spans(
    table: Table, payload: ReadableBuffer, extents: ReadableBuffer, needles: bytes, steps: int, /
) -> bytes:
    """For each span: 1 if a needle may end in it, plus 2 if it surely ends with a newline.

    `steps` is 1 to rule out the whole block by its table, plus 2 to follow the ranks.
    """

def filter_frames(
    table: FieldTable,
    payload: ReadableBuffer,
    frame_list: ReadableBuffer,
    needles: bytes,
    steps: int,
    /,
) -> bytes:
    """The same for each frame of a field block."""

def wide_class(name: str, /) -> list[int]:
    """The first and last code point of each range beyond ASCII that is in a class."""

def wide_upper_cases() -> list[int]:
    """Each code point beyond ASCII that has another for its upper case, followed by that."""
