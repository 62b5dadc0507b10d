"""Cutting tables and JSON lines. text/cells.h and text/json_values.h give the rules.

A *dialect* is the delimiter's byte, and then the quote's if there is one. A *state* is one of
`Quoting` in cells.h. Text that is cut starts at a row's start, and its last row may be unfinished.
"""

from typing import TypeAlias

from _typeshed import ReadableBuffer

# How many there are, and where the first starts.
_OddRows: TypeAlias = tuple[int, int]

def scan_rows(
    text: ReadableBuffer, dialect: bytes, state: int, stops_there: bool, /
) -> tuple[int, int]:
    """Where the first row ends, or 0; and the state after the text, unless it `stops_there`."""

def find_separators(text: ReadableBuffer, dialect: bytes, /) -> bytes:
    """The offsets of the delimiters and newlines outside quotes, packed as "Q"."""

def cut_cells(
    text: ReadableBuffer, dialect: bytes, indexes: tuple[int, ...], width: int, /
) -> tuple[bytes, int, tuple[_OddRows, _OddRows, _OddRows]]:
    """The cells, the bytes in whole rows, and the rows that are wide, runaway or only spaces."""

def cut_json_values(
    text: ReadableBuffer, paths: tuple[bytes, ...], /
) -> tuple[bytes, int, _OddRows, bytes]:
    """The values, the bytes in whole lines, the invalid lines, and whether each path was found."""
