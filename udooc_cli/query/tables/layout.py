"""How a table is written, judged from a sample: its delimiter, its quote and its header.

The sample is split in each likely dialect, and the one whose rows agree best in width wins. Names
that the user gave are the strongest evidence: a dialect or a row that lacks them is out. Where two
dialects remain that fit equally well, neither is chosen.
"""

from __future__ import annotations

from udooc_cli.query.tables.fields import columns_of, names_among, places_of
from udooc_cli.query.tables.rows import QUOTE, TableError, cell_text, shown, split_rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from udooc_cli.query.tables.fields import Field
    from udooc_cli.query.tables.rows import Row

_TAB = b"\t"
_DELIMITERS = {_TAB: "tabs", b",": "commas", b";": "semicolons", b"|": "bars"}
_MOST_ROWS = 500  # besides comments
_MOST_TITLE_ROWS = 40


class Split:
    """The sample's rows in one dialect."""

    def __init__(self, sample: bytes, dialect: bytes) -> None:
        self.dialect, self.sample = dialect, sample
        self.all_rows = split_rows(sample, dialect, _MOST_ROWS + sample.count(b"\n#"))
        self.rows = [row for row in self.all_rows if not row.is_blank]
        self.plain_rows = [row for row in self.rows if not row.is_comment] or self.rows
        widths = [len(row.cells) for row in self.plain_rows] or [1]
        self.widest = max(widths)
        self.width = max(dict.fromkeys(widths), key=lambda each: (widths.count(each), each > 1))
        if widths[0] == self.widest:  # a header above rows that are mostly short
            self.width = self.widest if self.width == 1 else self.width
        self.agreement = widths.count(self.width) / len(widths)
        misquoted = sum(map(self._is_misquoted, self.plain_rows)) if QUOTE in sample else 0
        self.misquoted = misquoted / len(widths)

    def _is_misquoted(self, row: Row) -> bool:
        quote = self.dialect[1:]
        return any(cell[:1] == quote and cell.rstrip()[-1:] != quote for cell in row.cells if cell)

    @property
    def fit(self) -> float:
        return self.agreement - self.misquoted / 2

    @property
    def leaves_quote_open(self) -> bool:
        """For several lines, up to the sample's end."""
        stop = self.all_rows[-1].stop if self.all_rows else 0
        return len(self.all_rows) < _MOST_ROWS and self.sample.count(b"\n", stop) > 1

    def texts(self, cells: Sequence[bytes]) -> list[str]:
        return [cell_text(cell, self.dialect) for cell in cells]


class Layout:
    """The first row of a table, which is its header unless it has none, and the wanted columns."""

    def __init__(self, split: Split, fields: Sequence[Field]) -> None:
        self.dialect, self._split = split.dialect, split
        names = names_among(fields, split.widest)
        self.is_named = bool(names)
        self.first = first = self._row_with(names) if names else self._first_row()
        self._cells = self._cells_of(first)
        self.names = split.texts(self._cells)
        self.columns = columns_of(fields, self.names, max(split.widest, len(self.names)))
        self.titles = [row for row in split.rows if row.start < first.start]
        self._below = [row for row in split.plain_rows if row.start > first.start]
        # After a comment that lists the names, others may list types or units.
        is_labelled = len(self._cells) < len(first.cells)
        self.body_start = self._below[0].start if is_labelled and self._below else first.stop
        self.width = max(len(self._cells), split.width)
        if names:
            self._check_names_fit()

    def header(self) -> bytes:
        """The first row's share of the output."""
        cells = [self._cells[at] if at < len(self._cells) else b"" for at in self.columns]
        return self.dialect[:1].join(cells) + self.first.ending

    def has_header(self) -> bool | None:
        """None if there is no telling, as when every cell is a word."""
        if self.is_named:
            return True
        if any(map(_is_numeric, self.names)):
            return False
        below = (text for row in self._below[:10] for text in self._split.texts(row.cells))
        return True if any(map(_is_numeric, below)) else None

    def _cells_of(self, row: Row) -> list[bytes]:
        """A comment may list the names after a label, as in "#fields"."""
        has_label = row.is_comment and len(row.cells) == self._split.width + 1
        return row.cells[1:] if has_label and row not in self._split.plain_rows else row.cells

    def _first_row(self) -> Row:
        """After the titles, which are comments and rows with nothing past their first cell."""
        split = self._split
        for row, following in zip(split.rows, [*split.rows[1:], None], strict=True):
            if row.is_comment and row not in split.plain_rows:
                is_title = len(row.cells) != split.width or bool(following and following.is_comment)
            else:
                is_alone = not any(split.texts(row.cells[1:]))
                is_title = is_alone and split.width > (1 if len(row.cells) == 1 else 2)
            if not is_title:
                return row
        return split.rows[0]

    def _row_with(self, names: list[str]) -> Row:
        """The header is the first full row, a row above that, or one soon after a blank row.

        If none of them has all the names, it is the likeliest, for the error to speak of.
        """
        split = self._split
        full = next(filter(self._is_full, split.plain_rows), split.plain_rows[0])
        above = [row for row in reversed(split.rows) if row.start <= full.start]
        later = [row for row in split.all_rows if row.start >= full.start][:_MOST_TITLE_ROWS]
        after_blank = [row for at, row in enumerate(later[1:]) if not any(later[at].cells)]
        candidates = [row for row in above + after_blank if len(row.cells) > 1 or split.width == 1]

        def names_in(row: Row) -> int:
            texts = split.texts(self._cells_of(row))
            return sum(bool(places_of(name, texts)) for name in names)

        best = max(candidates, key=names_in, default=full)
        return best if names_in(best) else self._first_row()

    def _is_full(self, row: Row) -> bool:
        filled = sum(map(bool, self._split.texts(row.cells)))
        return len(row.cells) >= self._split.width and 2 * filled > len(row.cells)

    def _check_names_fit(self) -> None:
        """R writes a row's name in a first cell that has no name, and others add a last cell."""
        count, rows = len(self._cells), self._below
        if len(self._cells) < self._split.width and any(row.cells[-1].strip() for row in rows):
            if len(rows) > 1 and all(len(row.cells) > count for row in rows):
                raise TableError(
                    f"the header has {count} names but the rows have {self._split.width} cells, "
                    "so it is unclear which cell a name stands for; give numbers"
                )
            self.width = count


def _is_numeric(text: str) -> bool:
    """A number, a date or a time."""
    return text.lstrip("+-.$")[:1].isdecimal()


def find_layout(
    sample: bytes, fields: Sequence[Field], delimiter: bytes | None, quote: bytes | None
) -> Layout:
    """`sample` is not blank. A `quote` of b"" means that there is none; None, that it is sought."""
    if delimiter:
        return _layout(_best_quoted(sample, delimiter, quote), fields)
    splits = [_best_quoted(sample, each, quote) for each in _DELIMITERS if each in sample]
    splits = sorted((split for split in splits if split.width > 1), key=lambda split: -split.fit)
    layouts: list[tuple[Split, Layout]] = []
    errors: list[TableError] = []
    for split in splits:
        try:
            layouts.append((split, _layout(split, fields)))
        except TableError as error:
            if not names_among(fields, max(each.widest for each in splits)) and not layouts:
                raise  # a number proves nothing, so it is no reason to try a worse dialect
            errors.append(error)
    if not layouts:
        return _without_delimiter(sample, fields, quote, errors)
    (best, layout), *others = layouts
    # A tab is seldom part of a cell, as the others may be.
    if others and others[0][0].fit == best.fit and best.dialect[:1] != _TAB:
        one, other = (_DELIMITERS[split.dialect[:1]] for split in (best, others[0][0]))
        raise TableError(f"its cells could be divided by {one} or by {other}; -d says which")
    return layout


def _layout(split: Split, fields: Sequence[Field]) -> Layout:
    if not split.rows:
        cause = "has a quote that is never closed, or is too long"
        raise TableError(f"the first row {cause}: {shown(split.sample.lstrip())}")
    return Layout(split, fields)


def _without_delimiter(
    sample: bytes, fields: Sequence[Field], quote: bytes | None, errors: list[TableError]
) -> Layout:
    """Cells with one space between them, if every row has as many, or else a single column."""
    spaced = _best_quoted(sample, b" ", quote)
    is_spaced = not errors and spaced.width > 1 and spaced.fit == 1 and len(spaced.rows) > 2
    single = Split(sample, _TAB + (QUOTE if quote is None else quote))
    for split in [spaced] * is_spaced + [single] * (single.widest == 1):
        try:
            layout = _layout(split, fields)
            if layout.is_named or not errors:
                return layout
        except TableError as error:
            if split is single and split.rows and not errors:
                break
            errors.append(error)
    if errors:
        raise errors[0]
    line = shown(sample.lstrip())
    raise TableError(f"found no delimiter, and no such field, in {line}; -d names a delimiter")


def _best_quoted(sample: bytes, delimiter: bytes, quote: bytes | None) -> Split:
    """Double quotes, unless the sample speaks against them."""
    if quote is not None or delimiter == QUOTE:
        return Split(sample, delimiter + (quote or b"").replace(delimiter, b""))
    best = Split(sample, delimiter + QUOTE)
    if best.misquoted or best.leaves_quote_open:
        bare = Split(sample, delimiter)
        wins_ties = delimiter == _TAB or (best.leaves_quote_open and bare.agreement == 1)
        is_better = bare.agreement > best.agreement or (
            wins_ties and bare.agreement == best.agreement
        )
        best = bare if is_better and bare.width > 1 else best
    if delimiter != b"'" and (delimiter + b"'" in sample or sample.startswith(b"'")):
        single = Split(sample, delimiter + b"'")
        is_sound = single.width > 1 and not (single.misquoted or single.leaves_quote_open)
        names = single.rows[0].cells if single.rows else []
        quotes_names = all(name.startswith(b"'") for name in names) and QUOTE not in sample
        if is_sound and (single.agreement > best.agreement or quotes_names):
            best = single
    return best
