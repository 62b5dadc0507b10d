"""The layout of a table, as far as a sample of its start shows it: delimiter, rows and header."""

from __future__ import annotations

from udooc_cli.errors import UdzError
from udooc_cli.query.reading.steps import Work
from udooc_cli.query.times.stamps import Format

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from udooc_cli.query.reading.steps import Step

DELIMITERS = (b"\t", b",", b";", b"|")
BYTE_ORDER_MARK = b"\xef\xbb\xbf"
# Zeek's logs, and W3C's, name their columns in a comment.
_FIELDS_MARKS = (b"#fields\t", b"#Fields: ")
SWAP_RETURN_AND_NEWLINE = bytes.maketrans(b"\r\n", b"\n\r")
_ROWS_COMPARED, _MOST_TITLES = 24, 8
_HEADER_REACH, _MOST_HEADER_LINES = 1 << 20, 1 << 13


def outside_quotes(text: bytes) -> bytes:
    return b"".join(text.split(b'"')[::2])


def has_only_returns(start: bytes) -> bool:
    """Whether a text that starts so ends its lines with CR alone, as old Macs did."""
    return start.find(b"\n", 0, -1) < 0 <= start.find(b"\r", 0, -2)


def unfolded(sample: bytes) -> bytes:
    """With a space for each newline in a quoted cell, so that a row is a line and nothing moves."""
    parts = sample.split(b'"')
    edges = (*DELIMITERS, b"\n", b"\r", b"")
    for at in range(1, len(parts) - 1, 2):
        if b"\n" in parts[at]:
            before = parts[at - 1].removeprefix(BYTE_ORDER_MARK)[-1:]
            if before not in edges or parts[at + 1][:1] not in edges:
                break  # a quote that is no cell's has put the count out of step
            parts[at] = parts[at].replace(b"\n", b" ")
    return b'"'.join(parts)


def cells_of(row: bytes, delimiter: bytes) -> list[bytes]:
    """Without their quotes. A delimiter within quotes becomes a space."""
    for mark in _FIELDS_MARKS:
        row = row.removeprefix(mark)
    parts = row.removeprefix(BYTE_ORDER_MARK).split(b'"')
    parts[1::2] = [part.replace(delimiter, b" ") for part in parts[1::2]]
    return [cell.strip(b"# \r") for cell in b"".join(parts).split(delimiter)]


class Table:
    """The header is the sample's first `header_size` bytes: comments, titles and the row of names.

    Text that is no table has no `delimiter`. Its first line is its header, unless that is data.
    """

    def __init__(self, sample: bytes) -> None:
        text = sample.translate(SWAP_RETURN_AND_NEWLINE) if has_only_returns(sample) else sample
        lines = unfolded(text).split(b"\n", _MOST_HEADER_LINES)
        comments = next((n for n, line in enumerate(lines) if not _is_comment(line)), len(lines))
        body = lines[comments : comments + _ROWS_COMPARED]
        self.delimiter, self.width = _layout([row for row in body if not _is_comment(row)])
        self.names: list[bytes] = []
        count = comments
        if named := [line for line in lines[:comments] if line.startswith(_FIELDS_MARKS)]:
            self.delimiter = named[-1][len(_FIELDS_MARKS[0]) - 1 :].lstrip(b":")[:1]
            is_tabbed = self.delimiter == b" " and bool(body) and b"\t" in body[0]
            self.names = cells_of(named[-1].rstrip(), self.delimiter)
            self.delimiter, self.width = b"\t" if is_tabbed else self.delimiter, len(self.names)
        elif comments and self.delimiter and self._is_row(last := lines[comments - 1]):
            self.names = cells_of(last, self.delimiter)
        elif body:
            titles = next((n for n, row in enumerate(body[:_MOST_TITLES]) if self._is_wide(row)), 0)
            if not _is_data(body[titles], body[titles + 1 :]):
                self.names = cells_of(body[titles], self.delimiter or b"\n")
                count += titles + 1
        self.header_size = min(sum(len(line) + 1 for line in lines[:count]), len(sample))
        self.header = sample[: self.header_size]

    def _is_row(self, line: bytes) -> bool:
        return len(cells_of(line, self.delimiter)) == self.width

    def _is_wide(self, line: bytes) -> bool:
        """A title is not, even if a spreadsheet has padded it with empty cells."""
        filled = sum(map(bool, cells_of(line, self.delimiter or b"\n")))
        return filled >= min(self.width - (self.width > 2), max(self.width // 2 + 1, 4)) or (
            line[:1] == self.delimiter and filled == self.width - 1
        )


def _is_comment(line: bytes) -> bool:
    return line.removeprefix(BYTE_ORDER_MARK).strip()[:1] in (b"#", b"")


def _layout(rows: list[bytes]) -> tuple[bytes, int]:
    """The delimiter that divides the most rows alike, and into how many cells."""
    best, bare = (0, 0, b""), [outside_quotes(row) for row in rows if row[:1] != b"{"]
    for delimiter in DELIMITERS:
        counts = [row.count(delimiter) for row in bare]
        if count := max(counts, key=counts.count, default=0):
            best = max(best, (counts.count(count), count, delimiter))
    return (best[2], best[1] + 1) if 2 * best[0] > len(rows) else (b"", 1)


def _is_data(line: bytes, following: list[bytes]) -> bool:
    """A name may be a date, but then the row below it has numbers, not dates."""
    if line.removeprefix(BYTE_ORDER_MARK).startswith(b"{"):
        return True
    has_stamps = [bool(Format().stamps_in(each, 1)) for each in (line, *following)]
    return has_stamps[0] and (any(has_stamps[1:]) or not any(following))


def table_of(steps: Iterable[Step]) -> Table:
    """From a file's first steps. Whoever reads the file itself will meet any fault in them."""
    sample = b""
    for step in steps:
        if step is None and not _rows_in(sample):
            continue
        try:
            if not isinstance(step, Work):
                break
            sample += step.decode()[: max(_HEADER_REACH - len(sample), 0)]
        except UdzError:
            break
        if _rows_in(sample) > _ROWS_COMPARED or len(sample) >= _HEADER_REACH:
            break
    return Table(sample)


def _rows_in(sample: bytes) -> int:
    return sum(not _is_comment(line) for line in sample.split(b"\n", _MOST_HEADER_LINES)[:-1])
