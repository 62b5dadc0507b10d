"""The file object, shaped like those of `gzip` and `lzma`."""

from __future__ import annotations

import io
import operator
import os
from typing import IO, TYPE_CHECKING, cast

from udooc_cli.api.common import Turn, flat_bytes
from udooc_cli.api.raw import RawReader
from udooc_cli.block.settings import DEFAULT_LEVEL, Settings
from udooc_cli.stream.pool import Pool
from udooc_cli.stream.writer import Writer

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath, SupportsRead, SupportsWrite

    FileLike = StrOrBytesPath | SupportsRead[bytes] | SupportsWrite[bytes]

# Small, because it is the least that a read after a seek decodes.
_BUFFER_SIZE = 8192
_SKIP_SIZE = 1 << 20


class UdzFile(io.BufferedIOBase):
    """A binary file that compresses what is written, or decompresses what is read."""

    # `close` runs even if `__init__` did not.
    _owned: IO[bytes] | None = None
    _writer: Writer | None = None
    _buffer: io.BufferedReader | None = None

    def __init__(
        self,
        filename: FileLike,
        mode: str = "r",
        level: int = DEFAULT_LEVEL,
        *,
        threads: int | None = None,
        group: int | None = None,
        uw: str | None = None,
        block_size: int | None = None,
    ) -> None:
        """`filename` is a path, or a binary file that is left open. Mode "a" adds a stream."""
        if mode not in ("r", "rb", "w", "wb", "a", "ab", "x", "xb"):
            raise ValueError(f"invalid mode: {mode!r}")
        # Options are checked first, so that a bad one does not empty an existing file.
        settings, pool = Settings(level, group, uw, block_size), Pool(threads)
        self._mode = "rb" if mode[0] == "r" else "wb"
        self._file = file = self._open_underlying(filename, mode[0])
        if mode[0] == "r":
            raw = RawReader(file, pool, owned=file is self._owned)
            self._buffer = io.BufferedReader(raw, _BUFFER_SIZE)
        else:
            self._written, self._turn = 0, Turn()
            self._writer = Writer(lambda record: _write_all(file, record), settings, pool)

    def _open_underlying(self, filename: FileLike, access: str) -> IO[bytes]:
        if isinstance(filename, str | bytes | os.PathLike):
            self._owned = io.FileIO(os.fspath(filename), access)
            return self._owned
        if not hasattr(filename, "read" if access == "r" else "write"):
            raise TypeError("filename must be a path or a binary file object")
        return cast("IO[bytes]", filename)

    @property
    def name(self) -> str | bytes | int:
        return self._file.name

    @property
    def mode(self) -> str:
        return self._mode

    def close(self) -> None:
        try:
            if self._writer:
                self._finish()
            if self._buffer:
                self._buffer.close()
        finally:
            try:
                super().close()
            finally:
                if self._owned:
                    self._owned.close()

    def fileno(self) -> int:
        self._check_open()
        return self._file.fileno()

    def readable(self) -> bool:
        self._check_open()
        return self._mode == "rb"

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._reading().seekable()

    def read(self, size: int | None = -1) -> bytes:
        return self._reading().read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._reading().read1(size)

    def readline(self, size: int | None = -1) -> bytes:
        return self._reading().readline(size)

    def peek(self, size: int = -1) -> bytes:
        """Some of what lies ahead, without moving: at least one byte, unless at the end."""
        return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """On a file that cannot seek, it can still go forward, as in `gzip`."""
        buffer = self._reading()
        if buffer.seekable():
            return buffer.seek(offset, whence)
        distance = operator.index(offset) - (buffer.tell() if whence == io.SEEK_SET else 0)
        if distance < 0 or whence not in (io.SEEK_SET, io.SEEK_CUR):
            raise io.UnsupportedOperation("the underlying file cannot seek, except forward")
        while distance and (skipped := buffer.read(min(distance, _SKIP_SIZE))):
            distance -= len(skipped)
        return buffer.tell()

    def tell(self) -> int:
        return self._reading().tell() if self.readable() else self._written

    def write(self, data: ReadableBuffer) -> int:
        if not self.writable():
            raise io.UnsupportedOperation("the file is not open for writing")
        view = flat_bytes(data)
        with self._turn:
            if self._writer is None:
                raise ValueError("I/O operation on closed file")
            self._writer.write(view)
            self._written += len(view)
        return len(view)

    def flush(self) -> None:
        """End the current block, so that a reader can decode all that was written so far."""
        self._check_open()
        if writer := self._writer:
            with self._turn:
                writer.flush()
                self._flush_file()

    def _finish(self) -> None:
        with self._turn:
            writer, self._writer = self._writer, None
            if writer:
                writer.finish()
                self._flush_file()

    def _flush_file(self) -> None:
        if hasattr(self._file, "flush"):
            self._file.flush()

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reading(self) -> io.BufferedReader:
        """Once closed, the buffer itself refuses."""
        if self._buffer is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._buffer


class TextBuffer(UdzFile):
    """For use under a TextIOWrapper, which writes no byte order mark unless it can `tell`."""

    def seekable(self) -> bool:
        return self.writable() or super().seekable()


def _write_all(file: IO[bytes], data: bytes) -> None:
    while data:
        written: int | None = file.write(data)
        # None from a raw file means that it took nothing; from any other, that it does not count.
        if written == 0 or (written is None and isinstance(file, io.RawIOBase)):
            raise BlockingIOError("the underlying file takes no more data")
        data = b"" if written is None else data[written:]
