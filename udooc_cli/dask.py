"""Reading compressed text as a Dask bag or data frame, with one file split across many workers."""

from __future__ import annotations

import codecs
import io
import sys
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import dask.bag
from dask.base import compute, tokenize
from dask.delayed import delayed
from dask.utils import parse_bytes
from fsspec.core import OpenFile, open_files

from udooc_cli.api.chunks import data_size
from udooc_cli.api.common import prefixing_errors, warn_of_repair
from udooc_cli.api.file import UdzFile
from udooc_cli.api.partitions import follow_quoting, lines_between, steps_between, stored_range
from udooc_cli.api.remote import RemoteSource, is_stream, refuses_ranges
from udooc_cli.archive.reader import decode_all
from udooc_cli.archive.seeking.catalog import Catalog
from udooc_cli.archive.seeking.listing import Listing
from udooc_cli.archive.seeking.ranges import RangeReader
from udooc_cli.container.source import ViewSource
from udooc_cli.query.reading.steps import Work
from udooc_cli.query.tables.rows import AT_ROW_START
from udooc_cli.threads.pool import Pool

if TYPE_CHECKING:
    from udooc_cli.api.frames import CsvFile, CsvSchema

__all__ = ["read_csv", "read_text"]

# A task is told of the blocks this far past its range. For a longer line it reads the indexes.
_MARGIN = 1 << 16


def read_text(
    urlpath: str | PathLike[str] | Sequence[str | PathLike[str]],
    blocksize: float | str | None = "64MiB",
    *,
    encoding: str = "utf-8",
    errors: str = "strict",
    linedelimiter: str | None = None,
    include_path: bool = False,
    storage_options: dict[str, Any] | None = None,
) -> dask.bag.Bag:
    """A bag of lines, as from `dask.bag.read_text` on the decompressed files.

    Partitions end at the first line end after every `blocksize` decompressed bytes; None gives
    one for each file. By default \\n, \\r\\n and \\r all end a line, and come back as \\n.
    """
    step = None if blocksize is None else _whole_bytes(blocksize)
    if step is not None:
        _check_splittable(encoding, linedelimiter)
    text = (encoding, errors, linedelimiter, include_path)
    partitions = []
    for file in _files(urlpath, storage_options):
        # The file's own key keeps a changed file from being served out of a scheduler's memory.
        token = tokenize(file.full_name, file.fs.ukey(file.path), step, text)
        for part in [_Part(file)] if step is None else _plan(file, step):
            key = f"udz-read-text-{token}-{part.file_size}-{part.start}"
            partitions.append(delayed(_read_lines)(part, *text, dask_key_name=key))
    bag: dask.bag.Bag = dask.bag.from_delayed(partitions)
    return bag


def read_csv(
    urlpath: str | PathLike[str] | Sequence[str | PathLike[str]],
    blocksize: float | str | None = "64MiB",
    *,
    assume_missing: bool = False,
    include_path_column: bool | str = False,
    storage_options: dict[str, Any] | None = None,
    **options: Any,
) -> Any:
    """A Dask data frame of what `pandas.read_csv` gives for the decompressed files with `options`.

    A partition is the whole rows in about `blocksize` decompressed bytes; None gives one for each
    file. Finding where rows end takes a pass over the files, which is made before this returns.
    """
    from dask.dataframe import from_map
    from dask.dataframe.utils import clear_known_categories

    from udooc_cli.api.frames import CsvSchema, check_options, sample_csv

    check_options(options)
    step = None if blocksize is None else _whole_bytes(blocksize)
    path_column = "path" if include_path_column is True else include_path_column or None
    files = _files(urlpath, storage_options)
    tables = []
    for file in files:
        with file.fs.open(file.path, "rb") as opened, UdzFile(opened, threads=1) as text:
            sample, table = sample_csv(file.path, text.read, options)
        if file is files[0]:
            schema = CsvSchema(sample, options, path_column, assume_missing=assume_missing)
        tables.append(table)
    tasks: list[_CsvTask] = []
    for file, table, parts in zip(files, tables, _row_parts(files, tables, step), strict=True):
        token = tokenize(file.full_name, file.fs.ukey(file.path), options, schema.meta)
        tasks += [_CsvTask(part, table, schema, token) for part in parts]
    meta = clear_known_categories(schema.meta, cols=schema.open_categories)
    return from_map(_read_rows, tasks, meta=meta, enforce_metadata=False)


def _files(urlpath: Any, storage_options: dict[str, Any] | None) -> list[OpenFile]:
    files = open_files(urlpath, "rb", compression=None, **(storage_options or {}))
    if not files:
        raise ValueError(f"no files found: {urlpath!r}")
    return list(files)


def _whole_bytes(blocksize: float | str) -> int:
    size = parse_bytes(blocksize) if isinstance(blocksize, str) else blocksize
    if not 1 <= size < float("inf"):
        raise ValueError(f"blocksize must be positive and finite, not {blocksize!r}")
    return int(size)


def _check_splittable(encoding: str, delimiter: str | None) -> None:
    """Line ends are looked for as bytes, so they must be the same bytes wherever they stand."""
    name = codecs.lookup(encoding).name
    if name.startswith(("utf-16", "utf-32", "utf-7", "iso2022", "hz")) or (
        b"\r\n".decode(encoding) != "\r\n"
    ):
        raise ValueError(f"text in {encoding} cannot be split; pass blocksize=None")
    if delimiter not in (None, "", "\n", "\r", "\r\n"):
        raise ValueError(f"lines that end in {delimiter!r} cannot be split; pass blocksize=None")


def _list(file: OpenFile) -> tuple[int, Listing]:
    """Reads the file's indexes, once for all its tasks. The number is its stored size."""
    prefix = f"{file.full_name}: "
    with file.fs.open(file.path, "rb") as opened, prefixing_errors(prefix):
        if is_stream(opened):
            raise _unsplittable(file, "gives no length for it, or serves no ranges")
        size = getattr(opened, "size", None) or file.fs.size(file.path)
        # Unlike `cat_file`, an open file's own fetcher notices that its range was ignored.
        fetch = getattr(getattr(opened, "cache", None), "fetcher", None)
        source = RemoteSource(fetch or partial(_fetch, file, size), size)
        try:
            catalog = Catalog(source, partial(warn_of_repair, prefix=prefix))
            data_size(catalog, prefix)
        except ValueError as error:
            if refuses_ranges(error):
                raise _unsplittable(file, "ignores Range requests") from None
            raise
    return size, catalog.listing()


def _parts(file: OpenFile, size: int, listing: Listing, starts: Sequence[int]) -> list[_Part]:
    return [
        _Part(file, size, start, stop, listing.part(start, stop and stop + _MARGIN))
        for start, stop in zip(starts, [*starts[1:], None], strict=True)
    ]


def _plan(file: OpenFile, step: int) -> list[_Part]:
    size, listing = _list(file)
    return _parts(file, size, listing, range(0, listing.starts[-1] or 1, step))


def _row_parts(
    files: Sequence[OpenFile], tables: Sequence[CsvFile], step: int | None
) -> Iterator[list[_Part]]:
    """For each file, parts that are proved to start where rows do."""
    plans: list[tuple[int, Listing, list[_Part]] | None] = []
    surveys = []
    for file, table in zip(files, tables, strict=True):
        plan, tasks = None, []
        if step and table.dialect:
            size, listing = _list(file)
            parts = _parts(file, size, listing, _even_starts(listing, len(table.lead), step))
            plan = size, listing, parts
            tasks = [
                delayed(_follow)(part, table.dialect, AT_ROW_START if part is parts[0] else None)
                for part in (parts if len(parts) > 1 else [])
            ]
        plans.append(plan)
        surveys.append(tasks)
    (results,) = compute(surveys)
    for file, table, plan, courses in zip(files, tables, plans, results, strict=True):
        if plan is None:
            yield [_Part(file, start=len(table.lead))]
            continue
        size, listing, parts = plan
        starts, state = {len(table.lead)}, AT_ROW_START
        for part, course in zip(parts, courses, strict=False):
            if state not in course:
                (course,) = compute(delayed(_follow)(part, table.dialect, state))
            first, state = course[state]
            if first is not None and part.start + first < listing.starts[-1]:
                starts.add(part.start + first)
        yield _parts(file, size, listing, sorted(starts))


def _even_starts(listing: Listing, first: int, step: int) -> list[int]:
    """Each moves back to its block's start if that is near, so that no block is decoded twice."""
    starts = [first]
    for start in range(step, listing.starts[-1], step):
        block_start = listing.starts[bisect_right(listing.starts, start) - 1]
        start = block_start if start - block_start <= step // 2 else start
        starts += [start] * (start > starts[-1])
    return starts


def _unsplittable(file: OpenFile, fault: str) -> ValueError:
    return ValueError(f"{file.full_name}: cannot be split: the server {fault}; pass blocksize=None")


def _fetch(file: OpenFile, size: int, start: int, stop: int) -> bytes:
    data: bytes = file.fs.cat_file(file.path, start=start, end=stop)
    # A server may answer any request with the whole file.
    return data[start:stop] if len(data) == size else data


class _Part:
    """All that a task needs to know of its file. With no listing, it fetches the whole file."""

    def __init__(
        self,
        file: OpenFile,
        file_size: int = 0,
        start: int = 0,
        stop: int | None = None,
        listing: Listing | None = None,
    ) -> None:
        self.file, self.file_size, self.listing = file, file_size, listing
        self.start, self.stop, self.prefix = start, stop, f"{file.full_name}: "

    def read(self, delimiter: str | None) -> bytes:
        if not self.start and self.stop is None:
            packed = self.file.fs.cat_file(self.file.path)
            return decode_all(memoryview(packed), Pool(1), self._on_repair, None)
        return lines_between(self._ranges(), self.start, self.stop, delimiter)

    def steps(self) -> Iterator[Work]:
        """Just the text of its range."""
        return steps_between(self._ranges(), self.start, self.stop or sys.maxsize)

    def _on_repair(self, place: str) -> None:
        warn_of_repair(place, self.prefix)

    def _ranges(self) -> RangeReader:
        # Dask runs the partitions side by side, so each keeps to one thread.
        if self.listing is None:
            whole = ViewSource(memoryview(self.file.fs.cat_file(self.file.path)))
            return RangeReader(whole, Pool(1), self._on_repair)
        source = RemoteSource(partial(_fetch, self.file, self.file_size), self.file_size)
        ranges = RangeReader(source, Pool(1), self._on_repair, listing=self.listing)
        source.needed = stored_range(ranges.catalog, self.start, self.stop, self.file_size)
        return ranges


def _follow(part: _Part, dialect: bytes, state: int | None) -> dict[int, tuple[int | None, int]]:
    with prefixing_errors(part.prefix):
        return follow_quoting(part.steps(), dialect, state)


class _CsvTask:
    def __init__(self, part: _Part, table: CsvFile, schema: CsvSchema, token: str) -> None:
        self.part, self.table, self.schema, self._token = part, table, schema, token

    def __dask_tokenize__(self) -> object:
        return self._token, self.part.start, self.part.stop


def _read_rows(task: _CsvTask, columns: list[Any] | None = None) -> Any:
    """Dask passes the `columns` that a computation uses."""
    part, table = task.part, task.table
    with prefixing_errors(part.prefix):
        return task.schema.read(table, part.steps, columns, is_first=part.start == len(table.lead))


def _read_lines(
    part: _Part, encoding: str, errors: str, delimiter: str | None, include_path: bool
) -> list[str] | list[tuple[str, str]]:
    with prefixing_errors(part.prefix):
        content = part.read(delimiter)
    if part.start and codecs.lookup(encoding).name == "utf-8-sig":
        encoding = "utf-8"
    try:
        lines = _split(content.decode(encoding, errors), delimiter)
    except UnicodeDecodeError as error:
        error.reason += f", in {part.file.full_name}"
        raise
    return [(line, part.file.path) for line in lines] if include_path else lines


def _split(text: str, delimiter: str | None) -> list[str]:
    if delimiter is None or delimiter == "":
        return list(io.StringIO(text, newline=delimiter))
    *whole, rest = text.split(delimiter)
    return [line + delimiter for line in whole] + [rest] * bool(rest)
