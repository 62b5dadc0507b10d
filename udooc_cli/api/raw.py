"""The unbuffered reader under UdzFile: front to back until it is made to seek."""

from __future__ import annotations

import io
import operator
import warnings
from typing import IO, TYPE_CHECKING

from udooc_cli.api.common import warn_of_repair
from udooc_cli.errors import DamageWarning
from udooc_cli.stream.pool import Pool
from udooc_cli.stream.ranges import RangeReader
from udooc_cli.stream.reader import Reader
from udooc_cli.stream.sources import FileSource, PipeSource, Starved

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class RawReader(io.RawIOBase):
    def __init__(self, file: IO[bytes], pool: Pool) -> None:
        self._pool = pool
        seekable = getattr(file, "seekable", None)
        self._source = FileSource(file) if seekable and seekable() else None
        # Reading ahead on a pipe or socket would hold back blocks that have already arrived.
        self._reader: Reader | None = Reader(
            self._source or PipeSource(file.read),
            pool,
            warn_of_repair,
            read_ahead=self._source is not None,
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
        self._ranges = self._ranges or RangeReader(self._source, self._pool, warn_of_repair)
        return self._ranges

    def _size(self) -> int:
        size, complete = self._range_reader().catalog.data_size()
        if not complete:
            message = "the file has no end record; seeking from the end of its last whole block"
            warnings.warn(message, DamageWarning, stacklevel=2)
        return size

    def _take(self, size: int) -> memoryview:
        if size and not self._holds(self._position):
            self._chunk_start, self._chunk = self._next_chunk(size)
        start = self._position - self._chunk_start
        piece = memoryview(self._chunk)[start : start + size]
        self._position += len(piece)
        return piece

    def _next_chunk(self, size: int) -> tuple[int, bytes]:
        if self._reader is None:
            # The longer a run of reads has lasted, the more of it is decoded at a time.
            size = max(size, self._position - self._run_start)
            return self._range_reader().read_around(self._position, size)
        try:
            return self._position, self._reader.next_data()
        except Starved:
            raise BlockingIOError("the underlying file has no data yet") from None
