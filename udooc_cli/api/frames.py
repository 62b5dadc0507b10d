"""Parsing parts of one CSV file with pandas, so that together they are what the whole would be.

Every part is parsed behind the file's *lead*: its first rows, through the first row of data. So
pandas sees the same header and the same width each time, whatever its options mean by them. The
lead's own rows are dropped from all parts but the first.
"""

from __future__ import annotations

import codecs
import io
from typing import TYPE_CHECKING, Any

import pandas
from pandas.api import types

from udooc_cli.kernels import _native
from udooc_cli.query.tables.cutters import CellCutter
from udooc_cli.query.tables.cutting import cut_in_order
from udooc_cli.query.tables.rows import AT_ROW_START, BYTE_ORDER_MARK, split_rows
from udooc_cli.threads.pool import Pool

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from udooc_cli.query.reading.steps import Work

Options = dict[str, Any]

_REFUSED = ("chunksize", "iterator", "nrows", "index_col", "compression")
# With any of these, pandas may see the end of a row, or a quote, where udz does not.
_UNSPLITTABLE = (
    "comment",
    "escapechar",
    "dialect",
    "skipinitialspace",
    "delim_whitespace",
    "lineterminator",
    "skipfooter",
)
# These may refer to a column by its position, which cutting would change.
_BY_COLUMN = ("dtype", "converters", "parse_dates", "na_values", "date_format")
_QUOTE_NONE = 3  # as in the csv module
# Types are inferred from this much text, or from more if it holds no whole row of data.
_SAMPLE_SIZE = 256 << 10
# In a smaller sample, a failure to parse may only mean that it ends too soon.
_LARGEST_DOUBTED_SAMPLE = 16 << 20
_MOST_TITLE_ROWS = 1000


def check_options(options: Options) -> None:
    for name in _REFUSED:
        if options.get(name) is not None and options[name] is not False:
            raise ValueError(f"{name} is not supported, since a file is read in parts")


def _dialect_of(options: Options, sample: bytes) -> bytes | None:
    """None unless udz is sure to find the rows that pandas does."""
    delimiter = options.get("delimiter") or options.get("sep", ",")
    quote = "" if options.get("quoting") == _QUOTE_NONE else options.get("quotechar", '"')
    encoding = codecs.lookup(options.get("encoding") or "utf-8").name
    is_sure = (
        not any(options.get(name) for name in _UNSPLITTABLE)
        and options.get("doublequote", True)
        and isinstance(options.get("skiprows") or 0, int)
        and encoding.startswith(("utf-8", "ascii", "iso8859", "cp125", "koi8", "mac-", "euc"))
        and b"\n" in sample
        and isinstance(delimiter, str)
        and isinstance(quote, str)
        and len(delimiter) == 1
        and (delimiter + quote).isascii()
        and not {delimiter, quote} & {"\r", "\n"}
        and delimiter != quote
    )
    return (delimiter + quote).encode() if is_sure else None


def _parse(text: bytes, options: Options) -> Any:
    return pandas.read_csv(io.BytesIO(text), **options)


def _cutter(dialect: bytes, columns: tuple[int, ...], width: int) -> CellCutter:
    return CellCutter(dialect, columns, width, lambda _warning: None)


class CsvFile:
    """What every part of a file needs to know. One that has no `dialect` has only one part."""

    def __init__(self, path: str) -> None:
        self.path, self.lead, self.lead_rows = path, b"", 0
        self.dialect: bytes | None = None
        self.names: list[Any] = []  # of all its columns, if its cells stand under their names

    def find_lead(self, sample: bytes, dialect: bytes, options: Options) -> None:
        shape = {name: value for name, value in options.items() if name not in _BY_COLUMN}
        skipped = options.get("skiprows") or 0
        size = len(BYTE_ORDER_MARK) * sample.startswith(BYTE_ORDER_MARK)
        for count in range(skipped + _MOST_TITLE_ROWS):
            length, _ = _native.scan_rows(memoryview(sample)[size:], dialect, AT_ROW_START, True)
            if not length:
                return
            size += length
            if count < skipped:
                continue
            try:
                frame = _parse(sample[:size], shape | {"usecols": None})
            except ValueError:
                continue  # the header is further down
            if len(frame):
                self.lead, self.lead_rows, self.dialect = sample[:size], len(frame), dialect
                (row,) = split_rows(sample[size - length : size], dialect, 1)
                # Given more cells than names, pandas makes an index of the first ones.
                self.names = list(frame.columns) if len(row.cells) <= len(frame.columns) else []
                return


def sample_csv(path: str, read: Callable[[int], bytes], options: Options) -> tuple[Any, CsvFile]:
    """The first rows as a data frame, and what else they tell of the file."""
    table, sample = CsvFile(path), b""
    while True:
        wanted = max(len(sample), _SAMPLE_SIZE)
        sample += (more := read(wanted))
        is_whole = len(more) < wanted
        if dialect := _dialect_of(options, sample):
            table.find_lead(sample, dialect, options)
        try:
            if is_whole:
                return _parse(sample, options), table
            if len(frame := _parse_start(sample, table.dialect, options)):
                return frame, table
        except ValueError as error:
            if is_whole or table.dialect or len(sample) >= _LARGEST_DOUBTED_SAMPLE:
                raise ValueError(f"{path}: {error}") from error


def _parse_start(sample: bytes, dialect: bytes | None, options: Options) -> Any:
    """Without the unfinished row at its end."""
    if dialect:
        start = len(BYTE_ORDER_MARK) * sample.startswith(BYTE_ORDER_MARK)
        return _parse(sample[: _cutter(dialect, (0,), 0).cut(sample, start).stop], options)
    # Only pandas knows where these rows end, so it gets as few as surely lie within the sample.
    few = min(max(sample.count(b"\n"), sample.count(b"\r")) // 16, _MOST_TITLE_ROWS)
    return _parse(sample, options | {"nrows": few, "skipfooter": 0, "encoding_errors": "replace"})


class CsvSchema:
    """The columns and types that every part must have, as the empty data frame `meta`."""

    def __init__(
        self, sample: Any, options: Options, path_column: str | None, *, assume_missing: bool
    ) -> None:
        self._path_column, self._options = path_column, options
        self.meta = sample.iloc[:0].copy()
        self.open_categories: list[Any] = []  # the columns whose categories each part finds
        given = options.get("dtype")
        for place, (name, column) in enumerate(sample.items()):
            is_given = _covers(given, name, place) or _covers(
                options.get("converters"), name, place
            )
            if isinstance(column.dtype, pandas.CategoricalDtype) and not _has_categories(
                given, name
            ):
                self.open_categories.append(name)
            elif not is_given and assume_missing and types.is_integer_dtype(column):
                self.meta[name] = self.meta[name].astype(float)
            elif not is_given and types.infer_dtype(column) == "string":
                # Text in the sample is text everywhere, so that no part makes 7 of 007.
                dtype = {**(self._options.get("dtype") or {}), name: column.dtype}
                self._options = self._options | {"dtype": dtype}
        if path_column in sample.columns:
            raise ValueError(f"a column is already named {path_column!r}")
        self._names = list(sample.columns)
        if path_column:
            self.meta[path_column] = pandas.Series(dtype=object)

    def read(
        self,
        table: CsvFile,
        steps: Callable[[], Iterable[Work]],
        columns: Sequence[Any] | None,
        *,
        is_first: bool,
    ) -> Any:
        """`steps` gives whole rows that lie after the lead."""
        columns = list(self.meta.columns if columns is None else columns)
        names = [name for name in self._names if name in columns] or self._names[:1]
        try:
            frame = self._parse_cut(table, steps(), names)
            if frame is None:
                text = b"".join([table.lead, *(step.decode() for step in steps())])
                frame = _parse(text, self._options)
                if set(frame.columns) != set(self._names):
                    raise ValueError("its columns are not those of the first file")
            frame = frame.iloc[0 if is_first else table.lead_rows :][names]
            changed = {name: self._conformed(frame[name]) for name in names}
        except ValueError as error:
            raise ValueError(f"{table.path}: {error}") from error
        frame = pandas.DataFrame(changed, copy=False)
        if self._path_column:
            frame[self._path_column] = pandas.Series(table.path, frame.index, dtype=object)
        return frame[columns] if columns != names else frame

    def _parse_cut(self, table: CsvFile, steps: Iterable[Work], names: list[Any]) -> Any:
        """From those columns alone. None if pandas might not make the same of them."""
        options = self._options
        if not (table.dialect and set(names) < set(table.names) and _allows_cutting(options)):
            return None
        # A lone column is written twice, or else an empty cell would be a blank line, and be lost.
        columns = tuple(map(table.names.index, names)) * (2 if len(names) == 1 else 1)
        cutter = _cutter(table.dialect, columns, len(table.names))
        lead = cutter.cut(table.lead.removeprefix(BYTE_ORDER_MARK), 0).output
        text = b"".join([lead, *filter(None, cut_in_order(steps, cutter, Pool(1)))])
        if cutter.has_odd_rows:
            return None
        has_header = options.get("names") is None
        header = options.get("header", "infer")
        labels = [str(place) for place in range(len(columns))]
        label_of = dict(zip(names, labels, strict=False))
        changes = {
            name: _relabelled(name, options[name], label_of)
            for name in _BY_COLUMN
            if name in options
        }
        changes |= {"names": labels, "usecols": labels[: len(names)]}
        changes["header"] = (0 if has_header else None) if header == "infer" else header
        frame = _parse(text, options | changes)
        frame.columns = names
        return frame

    def _conformed(self, column: Any) -> Any:
        """In the type of `meta`, if that loses nothing."""
        found, wanted = column.dtype, self.meta[column.name].dtype
        if found == wanted or isinstance(wanted, pandas.CategoricalDtype):
            return column
        is_exact = (
            column.isna().all()
            or types.is_string_dtype(wanted)
            or (types.is_integer_dtype(found) and types.is_float_dtype(wanted))
            or (found.kind == wanted.kind == "M" and (column.astype(wanted) == column).all())
        )
        if column.empty or (is_exact and wanted.kind not in "iub"):
            return column.astype(wanted)
        remedy = f"pass dtype={{{column.name!r}: {str(found)!r}}}"
        remedy += ", or assume_missing=True" * (wanted.kind == "i" and found.kind == "f")
        raise ValueError(f"{column.name!r} is {wanted} at first but {found} later; {remedy}")


def _covers(option: Any, name: Any, place: int) -> bool:
    if type(option) is dict:
        return name in option or place in option
    return option is not None


def _has_categories(given: Any, name: Any) -> bool:
    dtype = given.get(name) if isinstance(given, dict) else given
    return getattr(dtype, "categories", None) is not None


def _allows_cutting(options: Options) -> bool:
    """Numbers in options may stand for positions, which cutting would change."""
    keys = [
        key
        for name in _BY_COLUMN
        if isinstance(value := options.get(name), dict if name == "na_values" else dict | list)
        for key in value
    ]
    is_numbered = options.get("header", 0) is None and options.get("names") is None
    return (
        all(isinstance(key, int if is_numbered else str) for key in keys)
        and options.get("parse_dates") is not True
        and not isinstance(options.get("header"), list)
        and options.get("engine", "c") == "c"
    )


def _relabelled(option: str, value: Any, label_of: dict[Any, str]) -> Any:
    if isinstance(value, dict):
        kept = value.copy()  # a defaultdict keeps its default
        kept.clear()
        kept.update({label_of[name]: each for name, each in value.items() if name in label_of})
        return kept
    if option == "parse_dates" and isinstance(value, list):
        return [label_of[name] for name in value if name in label_of]
    return value
