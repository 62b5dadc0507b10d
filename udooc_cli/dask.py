"""Reading compressed text as a Dask bag, with one file split across many workers."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Sequence
from os import PathLike
from typing import Any

import dask.bag
from dask.base import tokenize
from dask.delayed import delayed
from dask.utils import parse_bytes
from fsspec.core import OpenFile, open_files

from udooc_cli.api.file import UdzFile
from udooc_cli.api.memory import decompress

__all__ = ["read_text"]

_STEP = 1 << 16


def read_text(
    urlpath: str | PathLike[str] | Sequence[str | PathLike[str]],
    blocksize: int | str | None = "64MiB",
    *,
    encoding: str = "utf-8",
    errors: str = "strict",
    linedelimiter: str | None = None,
    include_path: bool = False,
    storage_options: dict[str, Any] | None = None,
) -> dask.bag.Bag:
    """A bag of lines, as from `dask.bag.read_text` on the decompressed files.

    A partition holds the lines that start within `blocksize` decompressed bytes; None gives one
    partition for each file. By default \\n, \\r\\n and \\r all end a line, and come back as \\n.
    """
    step = parse_bytes(blocksize) if isinstance(blocksize, str) else blocksize
    if step is not None and step < 1:
        raise ValueError(f"blocksize must be positive, not {blocksize!r}")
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
        starts = [0] if step is None else range(0, _data_size(file) or 1, step)
        for start, stop in zip(starts, [*starts[1:], None], strict=True):
            key = f"udz-read-text-{token}-{start}"
            partitions.append(delayed(_read_lines)(file, start, stop, *text, dask_key_name=key))
    bag: dask.bag.Bag = dask.bag.from_delayed(partitions)
    return bag


def _check_splittable(encoding: str, delimiter: str | None) -> None:
    """Line ends are looked for as bytes, so they must be the same bytes wherever they stand."""
    name = codecs.lookup(encoding).name
    if name.startswith(("utf-16", "utf-32", "utf-7", "iso2022", "hz")) or (
        b"\r\n".decode(encoding) != "\r\n"
    ):
        raise ValueError(f"text in {encoding} cannot be split; pass blocksize=None")
    if delimiter not in (None, "", "\n", "\r", "\r\n"):
        raise ValueError(f"lines that end in {delimiter!r} cannot be split; pass blocksize=None")


class _RangeFile(io.RawIOBase):
    """Fetches just what is read. fsspec's own files read far ahead, and some share a position."""

    def __init__(self, file: OpenFile) -> None:
        self._file, self._position = file, 0
        self._size: int = file.fs.size(file.path)

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def read(self, size: int = -1) -> bytes:
        start = self._position
        stop = self._size if size < 0 else min(start + size, self._size)
        if start >= stop:
            return b""
        data: bytes = self._file.fs.cat_file(self._file.path, start=start, end=stop)
        self._position += len(data)
        return data


def _data_size(file: OpenFile) -> int:
    with UdzFile(_RangeFile(file), threads=1) as data:
        return data.seek(0, io.SEEK_END)


def _read_lines(
    file: OpenFile,
    start: int,
    stop: int | None,
    encoding: str,
    errors: str,
    delimiter: str | None,
    include_path: bool,
) -> list[str] | list[tuple[str, str]]:
    first, content = _read_range(file, start, stop, delimiter)
    if first and codecs.lookup(encoding).name == "utf-8-sig":
        encoding = "utf-8"
    lines = _split(content.decode(encoding, errors), delimiter)
    return [(line, file.path) for line in lines] if include_path else lines


def _read_range(
    file: OpenFile, start: int, stop: int | None, delimiter: str | None
) -> tuple[int, bytes]:
    """The lines that start in a range, and where the first one does."""
    # Dask runs the partitions side by side, so each keeps to one thread.
    if not start and stop is None:
        return 0, decompress(file.fs.cat_file(file.path), threads=1)
    with UdzFile(_RangeFile(file), threads=1) as data:
        first = _next_line_start(data, start, stop, delimiter) if start else 0
        if stop is not None and first >= stop:
            return first, b""
        size = -1 if stop is None else _next_line_start(data, stop, None, delimiter) - first
        data.seek(first)
        return first, data.read(size)


def _split(text: str, delimiter: str | None) -> list[str]:
    if delimiter is None or delimiter == "":
        return list(io.StringIO(text, newline=delimiter))
    *whole, rest = text.split(delimiter)
    return [line + delimiter for line in whole] + [rest] * bool(rest)


def _next_line_start(data: UdzFile, offset: int, limit: int | None, delimiter: str | None) -> int:
    """The first line start at or after `offset`; or the file's end; or any place past `limit`."""
    ending = re.compile(re.escape(delimiter.encode()) if delimiter else rb"\r\n|\n|\r(?=[^\n])")
    position = max(offset - 2, 0)
    while limit is None or position < limit:
        data.seek(position)
        window = data.read(_STEP)
        for match in ending.finditer(window):
            if position + match.end() >= offset:
                return position + match.end()
        if len(window) < _STEP:
            return position + len(window)
        position += _STEP - 1
    return position
