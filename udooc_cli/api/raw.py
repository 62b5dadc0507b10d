"""The unbuffered reader under UdzFile: front to back until it is made to seek."""

from __future__ import annotations

import io
import operator
import os
from typing import IO, TYPE_CHECKING

from udooc_cli.api.common import warn, warn_of_repair
from udooc_cli.errors import DamageError
from udooc_cli.stream.pool import Pool
from udooc_cli.stream.ranges import RangeReader
from udooc_cli.stream.reader import Reader
from udooc_cli.stream.sources import DescriptorSource, FileSource, PipeSource, Starved

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class RawReader(io.RawIOBase):
    def __init__(self, file: IO[bytes], pool: Pool, *, owned: bool) -> None:
        self._pool = pool
        self._source = _seekable_source(file, owned)
        # Some files claim to seek and cannot, so none is made to before the caller asks.
        forward = self._source if isinstance(self._source, DescriptorSource) else None
        source = forward or PipeSource(file.read)
        source.at_rest = self.seekable()
        # Reading ahead on a pipe or socket would hold back blocks that have already arrived.
        self._reader: Reader | None = Reader(
            source, pool, warn_of_repair, read_ahead=source.at_rest
        )
        self._ranges: RangeReader | None = None
        self._position = 0
        self._chunk, self._chunk_start = b"", 0
        self._run_start = 0  # where the reads since the last seek began

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._source is not None

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: WriteableBuffer) -> int:
        with memoryview(buffer) as view, view.cast("B") as out:
            piece = self._take(len(out))
            out[: len(piece)] = piece
        return len(piece)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._take(1 << 62), b""))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = operator.index(offset)
        if whence == io.SEEK_CUR:
            position += self._position
        elif whence == io.SEEK_END:
            position += self._size()
        elif whence != io.SEEK_SET:
            raise ValueError(f"invalid whence: {whence}")
        position = max(position, 0)
        if not self._holds(position) and not (self._chunk and position == self._position):
            self._reader, self._run_start = None, position
            # As in gzip and lzma, a seek past the end stops there.
            if position and self._range_reader().catalog.find(position - 1) is None:
                position = self._size()
        self._position = position
        return position

    def close(self) -> None:
        self._reader = self._ranges = None
        self._chunk = b""
        super().close()

    def _holds(self, position: int) -> bool:
        return 0 <= position - self._chunk_start < len(self._chunk)

    def _range_reader(self) -> RangeReader:
        if self._source is None:
            raise io.UnsupportedOperation("the underlying file cannot seek")
        self._reader = None  # the file is about to be moved under it
        self._ranges = self._ranges or RangeReader(self._source, self._pool, warn_of_repair)
        return self._ranges

    def _size(self) -> int:
        size, complete = self._range_reader().catalog.data_size()
        if not complete:
            warn("the file has no end record; seeking from the end of its last whole block")
        return size

    def _take(self, size: int) -> memoryview:
        if size and not self._holds(self._position):
            # With no chunk, any seek after an error starts afresh.
            self._chunk = b""
            self._chunk_start, self._chunk = self._next_chunk(size)
        start = self._position - self._chunk_start
        piece = memoryview(self._chunk)[start : start + size]
        self._position += len(piece)
        return piece

    def _next_chunk(self, size: int) -> tuple[int, bytes]:
        if self._reader is None:
            return self._read_around(size)
        try:
            return self._position, self._reader.next_data()
        except Starved:
            raise BlockingIOError("the underlying file has no data yet") from None

    def _read_around(self, size: int) -> tuple[int, bytes]:
        # The longer a run of reads has lasted, the more of it is decoded at a time.
        run = self._position - self._run_start
        if run > size:
            try:
                return self._range_reader().read_around(self._position, run)
            except DamageError:
                self._run_start = self._position  # the damage may lie past what was asked for
        return self._range_reader().read_around(self._position, size)


def _seekable_source(file: IO[bytes], owned: bool) -> FileSource | None:
    kind = DescriptorSource if owned and hasattr(os, "pread") else FileSource
    try:
        return kind(file) if file.seekable() else None
    except (AttributeError, OSError):
        # Even a file that has `seekable` may fail in it, as a member of a streamed tar does.
        return None
