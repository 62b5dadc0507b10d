"""Reading compressed text as a Dask bag, with one file split across many workers."""

from __future__ import annotations

import codecs
import io
from collections.abc import Sequence
from functools import partial
from os import PathLike
from typing import Any

import dask.bag
from dask.base import tokenize
from dask.delayed import delayed
from dask.utils import parse_bytes
from fsspec.core import OpenFile, open_files

from udooc_cli.api.chunks import data_size
from udooc_cli.api.common import prefixing_errors, warn_of_repair
from udooc_cli.api.partitions import lines_between, stored_range
from udooc_cli.api.remote import RemoteSource, is_stream, refuses_ranges
from udooc_cli.archive.reader import decode_all
from udooc_cli.archive.seeking.catalog import Catalog
from udooc_cli.archive.seeking.listing import Listing
from udooc_cli.archive.seeking.ranges import RangeReader
from udooc_cli.threads.pool import Pool

__all__ = ["read_text"]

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
    files = open_files(urlpath, "rb", compression=None, **(storage_options or {}))
    if not files:
        raise ValueError(f"no files found: {urlpath!r}")
    text = (encoding, errors, linedelimiter, include_path)
    partitions = []
    for file in files:
        # The file's own key keeps a changed file from being served out of a scheduler's memory.
        token = tokenize(file.full_name, file.fs.ukey(file.path), step, text)
        for part in [_Part(file)] if step is None else _plan(file, step):
            key = f"udz-read-text-{token}-{part.file_size}-{part.start}"
            partitions.append(delayed(_read_lines)(part, *text, dask_key_name=key))
    bag: dask.bag.Bag = dask.bag.from_delayed(partitions)
    return bag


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


def _plan(file: OpenFile, step: int) -> list[_Part]:
    """Reads the file's indexes, once for all its tasks."""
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
            starts = range(0, data_size(catalog, prefix) or 1, step)
        except ValueError as error:
            if refuses_ranges(error):
                raise _unsplittable(file, "ignores Range requests") from None
            raise
    return [
        _Part(file, size, start, stop, catalog.listing(start, stop and stop + _MARGIN))
        for start, stop in zip(starts, [*starts[1:], None], strict=True)
    ]


def _unsplittable(file: OpenFile, fault: str) -> ValueError:
    return ValueError(f"{file.full_name}: cannot be split: the server {fault}; pass blocksize=None")


def _fetch(file: OpenFile, size: int, start: int, stop: int) -> bytes:
    data: bytes = file.fs.cat_file(file.path, start=start, end=stop)
    # A server may answer any request with the whole file.
    return data[start:stop] if len(data) == size else data


class _Part:
    """All that a task needs to know of its file. With no range, it is the whole file."""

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
        # Dask runs the partitions side by side, so each keeps to one thread.
        pool, on_repair = Pool(1), partial(warn_of_repair, prefix=self.prefix)
        if not self.start and self.stop is None:
            packed = self.file.fs.cat_file(self.file.path)
            return decode_all(memoryview(packed), pool, on_repair, None)
        source = RemoteSource(partial(_fetch, self.file, self.file_size), self.file_size)
        ranges = RangeReader(source, pool, on_repair, listing=self.listing)
        source.needed = stored_range(ranges.catalog, self.start, self.stop, self.file_size)
        return lines_between(ranges, self.start, self.stop, delimiter)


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
