"""The decoded data of a file that is being read: front to back, until it is made to seek."""

from __future__ import annotations

import io
import os
import sys
from functools import partial
from typing import IO

from udooc_cli.api.common import prefixing_errors, warn, warn_of_repair
from udooc_cli.api.remote import is_stream, remote_source
from udooc_cli.archive.reader import Reader
from udooc_cli.archive.seeking.catalog import Catalog
from udooc_cli.archive.seeking.lines import LineIndex
from udooc_cli.archive.seeking.ranges import RangeReader
from udooc_cli.archive.sources import DescriptorSource, FileSource, PipeSource, Starved
from udooc_cli.errors import DamageError
from udooc_cli.threads.pool import Pool

# A first read of up to this much decodes no more, and reads nothing ahead.
_BEGINNING_SIZE = 1 << 17


class Chunks:
    def __init__(self, file: IO[bytes], pool: Pool, *, owned: bool) -> None:
        self._pool = pool
        # fsspec opens files by the glob, so its caller may not know which one is at fault.
        path = getattr(file, "path", None) if hasattr(file, "fs") else None
        self._prefix = f"{path}: " if path else ""
        self._on_repair = partial(warn_of_repair, prefix=self._prefix)
        self._remote = remote = remote_source(file)
        self._source = remote or _seekable_source(file, owned)
        # Some files claim to seek and cannot, so only known kinds do before the caller asks.
        self._sure_source = self._source if remote or _surely_seeks(file) else None
        forward = self._sure_source or PipeSource(file.read)
        forward.at_rest = self.can_seek
        # Reading ahead on a pipe or socket would hold back blocks that have already arrived.
        self._reader: Reader | None = Reader(
            forward, pool, self._on_repair, read_ahead=self.can_seek
        )
        self._latest = 0, b""  # from the reader; kept in case its taker is interrupted
        self._ranges: RangeReader | None = None
        self._lines: LineIndex | None = None
        self._run_start = 0  # where the reads since the last seek began
        self.has_jumped = False

    @property
    def can_seek(self) -> bool:
        return self._source is not None

    def around(self, position: int, size: int) -> tuple[int, bytes]:
        """Data that includes `position`, and where it starts. `size` is how much is wanted."""
        with prefixing_errors(self._prefix):
            if self._reader is None:
                return self._read_around(position, size)
            is_beginning = bool(self._sure_source) and not position and size <= _BEGINNING_SIZE
            if is_beginning and (data := self._reader.first_pieces(_BEGINNING_SIZE)):
                return 0, data
            return self._read_on(self._reader, position, read_ahead=not is_beginning)

    def jump(self, position: int) -> int:
        """As in gzip and lzma, a seek past the end stops there."""
        self._reader, self._run_start, self.has_jumped = None, position, True
        self._latest = 0, b""
        self._expect(0)
        with prefixing_errors(self._prefix):
            is_inside = not position or self._range_reader().catalog.find(position - 1) is not None
        return position if is_inside else self.size()

    def size(self) -> int:
        with prefixing_errors(self._prefix):
            return data_size(self._range_reader().catalog, self._prefix)

    def line_offset(self, number: int) -> int:
        with prefixing_errors(self._prefix):
            return self._line_index().offset_of(number)

    def line_count(self) -> int:
        self.size()  # which warns of a truncation
        with prefixing_errors(self._prefix):
            return self._line_index().count()

    def _line_index(self) -> LineIndex:
        self._lines = self._lines or LineIndex(self._range_reader())
        return self._lines

    def _read_on(self, reader: Reader, position: int, *, read_ahead: bool) -> tuple[int, bytes]:
        self._expect(sys.maxsize * read_ahead)
        try:
            while (stop := self._latest[0] + len(self._latest[1])) <= position:
                self._latest = stop, b""
                self._latest = stop, reader.next_data(read_ahead=read_ahead)
                if not self._latest[1]:
                    break
        except Starved:
            raise BlockingIOError("the underlying file has no data yet") from None
        return self._latest

    def _expect(self, size: int) -> None:
        """About so much more data is likely to be read, which is stored in a fraction of that."""
        if self._remote:
            self._remote.expect(size)

    def _range_reader(self) -> RangeReader:
        if self._source is None:
            raise io.UnsupportedOperation("the underlying file cannot seek")
        if self._reader:  # the file is about to be moved under it
            self._reader, self._run_start, self._latest = None, self._latest[0], (0, b"")
            self._expect(0)
        self._ranges = self._ranges or RangeReader(self._source, self._pool, self._on_repair)
        return self._ranges

    def _read_around(self, position: int, size: int) -> tuple[int, bytes]:
        # The longer a run of reads has lasted, the more of it is decoded at a time.
        run = position - self._run_start
        self._expect(run)
        if run > size:
            try:
                return self._range_reader().read_around(position, run)
            except DamageError:
                self._run_start = position  # the damage may lie past what was asked for
        return self._range_reader().read_around(position, size)


def data_size(catalog: Catalog, prefix: str) -> int:
    size, complete = catalog.data_size()
    if not complete:
        warn(f"{prefix}a stream has no end record; only what can be verified is counted")
    return size


def _seekable_source(file: IO[bytes], owned: bool) -> FileSource | None:
    kind = DescriptorSource if owned and hasattr(os, "pread") else FileSource
    try:
        return kind(file) if file.seekable() and not is_stream(file) else None
    except (AttributeError, OSError):
        # Even a file that has `seekable` may fail in it, as a member of a streamed tar does.
        return None


def _surely_seeks(file: IO[bytes]) -> bool:
    return type(getattr(file, "raw", file)) in (io.FileIO, io.BytesIO)
