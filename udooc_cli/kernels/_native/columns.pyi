"""Column blocks. kernels/c/columns/format.h explains them, and encode/encode.h the arguments."""

from _typeshed import ReadableBuffer

# The body, the unpacked strings, and the size of the data.
_Block = tuple[ReadableBuffer, ReadableBuffer, int]
# The kind, the delimiter and the detail.
_Syntax = tuple[int, int, int]

def decode_columns_into(block: _Block, out: bytes, offset: int, /) -> int:
    """Fill part of a blank. Returns the CRC-32 of that part."""

def column_cells(
    block: _Block, delimiter: int, indexes: ReadableBuffer, width: int, /
) -> bytes | None:
    """Each row with only the cells at these 32-bit indexes.

    None if it must be cut as text, as it must if a row has only one cell, or more than `width`.
    """

def columns_may_hold(block: _Block, has_points: bool, needles: bytes, /) -> bool:
    """False if no needle can be in a block that keeps its letters."""

def encode_columns(
    text: ReadableBuffer,
    spelling: int,
    syntax: _Syntax,
    effort: tuple[int, ...],
    most_values: int,
    key: int,
    /,
) -> tuple[int, bytes, bytes, bytes, bytes, bytes, bool, bool, bool]:
    """It stops after the record that passes `most_values`.

    Returns how much text that was; the body, strings, breaks, notes and labels; and whether it
    keeps its letters, prints any decimal point, and has a row by RFC 4180 in each template.
    """

def price_columns(
    text: ReadableBuffer,
    spelling: int,
    syntax: _Syntax,
    effort: tuple[int, ...],
    most_values: int,
    key: int,
    /,
) -> int:
    """About how many bits a sample takes in columns."""

def price_text(text: ReadableBuffer, /) -> int:
    """About how many bits it takes with copies and prefix codes."""

def needs_escapes(data: ReadableBuffer, /) -> bool: ...
def escape_into(data: ReadableBuffer, spelling: int, out: bytes, /) -> int:
    """`out` is a blank of twice the size. Returns how much of it is filled."""

def block_end(data: ReadableBuffer, /) -> int:
    """Where a full block had better end: after a line near its end, and outside any quotes."""

def far_repeats(data: ReadableBuffer, near: int, /) -> float:
    """About what share of it was last seen more than `near` bytes before."""
