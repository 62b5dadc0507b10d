"""Rows and cells, by the rules in text/cells.h.

A dialect is the delimiter's byte, followed by the quote's unless the table has no quoting.
"""

from __future__ import annotations

from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.kinds.decode import invalid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.query.reading.steps import Work

# The states of quoting, as in text/cells.h.
AT_ROW_START, QUOTE_MAY_OPEN, IN_PLAIN_TEXT, IN_QUOTES = STATES = range(4)
QUOTE = b'"'
BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_LONGEST_SHOWN = 60


class TableError(FormatError, ValueError):
    """The text is not a table that has the wanted fields, or could be read in several ways."""


class Row:
    """Its `cells` are as they were written, and `stop` is the offset after its `ending`."""

    def __init__(self, cells: list[bytes], ending: bytes, start: int, stop: int) -> None:
        self.cells, self.ending, self.start, self.stop = cells, ending, start, stop
        self.is_comment = cells[0].startswith(b"#")
        self.is_blank = len(cells) == 1 and not cells[0].strip()


def split_rows(text: bytes, dialect: bytes, most: int) -> list[Row]:
    """The first whole rows. This is for samples: it makes an object of every cell."""
    rows: list[Row] = []
    cells: list[bytes] = []
    start = 0
    for offset in memoryview(_native.find_separators(text, dialect)).cast("Q"):
        cells.append(text[start:offset])
        start = offset + 1
        if text[offset] == ord("\n"):
            ending = b"\r\n" if cells[-1].endswith(b"\r") else b"\n"
            cells[-1] = cells[-1].removesuffix(b"\r")
            rows.append(Row(cells, ending, rows[-1].stop if rows else 0, start))
            cells = []
            if len(rows) == most:
                break
    return rows


def cell_text(cell: bytes, dialect: bytes) -> str:
    """Without its quotes or the spaces around it. What is not UTF-8 is taken for Windows-1252."""
    cell, quote = cell.strip(), dialect[1:]
    if quote and len(cell) > 1 and cell.startswith(quote) and cell.endswith(quote):
        cell = cell[1:-1].replace(2 * quote, quote).strip()
    try:
        return cell.decode()
    except UnicodeDecodeError:
        return cell.decode("cp1252", "replace")


def shown(text: bytes, start: int = 0) -> str:
    """The beginning of a line, for a message."""
    line = text[start : start + _LONGEST_SHOWN + 1].partition(b"\n")[0].removesuffix(b"\r")
    more = "..." * (len(line) > _LONGEST_SHOWN)
    return f"'{line[:_LONGEST_SHOWN].decode(errors='replace')}{more}'"


# The two questions that a block may answer without being decoded. Both answers suppose that it
# starts at a row's start, so only a caller who knows that may rely on them.


def ends_row(work: Work, dialect: bytes) -> bool:
    """True only if the block says that it ends at a row's end."""
    if work.block is None or dialect[1:] != QUOTE:
        return False
    return work.block.contents.ends_row(dialect[:1]) is True


def stored_cells(work: Work, dialect: bytes, indexes: tuple[int, ...], width: int) -> bytes | None:
    """What `cut_cells` would make of the whole block, if its kind keeps columns apart."""
    if work.block is None or not ends_row(work, dialect):
        return None
    try:
        return work.block.contents.cells(work.block.payload, dialect[:1], indexes, width)
    except FormatError as error:
        raise invalid(work.block.record, error) from None


def parse_delimiter(text: str) -> bytes:
    """Its ValueError continues a sentence that starts with `text`."""
    return b"\t" if text.lower() in ("tab", "\\t") else _one_byte(text)


def parse_quote(text: str) -> bytes:
    """As `parse_delimiter`. Empty for a table that has no quoting."""
    return b"" if text.lower() in ("none", "") else _one_byte(text)


def _one_byte(text: str) -> bytes:
    if len(text) != 1 or not text.isascii() or text in "\r\n":
        raise ValueError("is not one ASCII character other than a line's end")
    return text.encode()
