"""The file object, shaped like those of `gzip` and `lzma`."""

from __future__ import annotations

import io
import operator
import os
from typing import IO, TYPE_CHECKING, cast

from udooc_cli.api.chunks import Chunks
from udooc_cli.api.common import flat_bytes
from udooc_cli.api.cursor import Cursor
from udooc_cli.api.output import Output, TimedOutput, check_flush_after
from udooc_cli.encoder.settings import DEFAULT_LEVEL, Settings
from udooc_cli.threads.pool import Pool

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath, SupportsRead, SupportsWrite

    FileLike = StrOrBytesPath | SupportsRead[bytes] | SupportsWrite[bytes]

_SKIP_SIZE = 1 << 20


class UdzFile(io.BufferedIOBase):
    """A binary file that compresses what is written, or decompresses what is read."""

    # `close` runs even if `__init__` did not.
    _owned: IO[bytes] | None = None
    _file: IO[bytes] | None = None
    _output: Output | None = None
    _cursor: Cursor | None = None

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
        parity: float | None = None,
        format_version: int | None = None,
        flush_after: float | None = None,
    ) -> None:
        """`filename` is a path, or a binary file that is left open. Mode "a" adds a stream."""
        if mode not in ("r", "rb", "w", "wb", "a", "ab", "x", "xb"):
            raise ValueError(f"invalid mode: {mode!r}")
        # Options are checked first, so that a bad one does not empty an existing file.
        settings, pool = (
            Settings(level, group, uw, block_size, parity, format_version),
            Pool(threads),
        )
        check_flush_after(flush_after)
        self._mode = "rb" if mode[0] == "r" else "wb"
        self._file = file = self._open_underlying(filename, mode[0])
        self._name: str | bytes | int | None = getattr(file, "name", None)
        if mode[0] == "r":
            self._cursor = Cursor(Chunks(file, pool, owned=file is self._owned))
        elif flush_after is None:
            self._output = Output(file, settings, pool)
        else:
            self._output = TimedOutput(file, settings, pool, flush_after)

    def _open_underlying(self, filename: FileLike, access: str) -> IO[bytes]:
        if isinstance(filename, str | bytes | os.PathLike):
            self._owned = io.FileIO(os.fspath(filename), access)
            return self._owned
        if not hasattr(filename, "read" if access == "r" else "write"):
            raise TypeError("filename must be a path or a binary file object")
        return cast("IO[bytes]", filename)

    @property
    def name(self) -> str | bytes | int:
        if self._name is None:
            raise AttributeError("the underlying file has no name")
        return self._name

    @property
    def mode(self) -> str:
        return self._mode

    def close(self) -> None:
        """If it is interrupted it still finishes. Interrupted twice, it leaves the file open."""
        try:
            self._close()
        except BaseException:
            self._close()
            raise

    def fileno(self) -> int:
        """The compressed file's, as in `gzip`."""
        if self._file is None:
            raise ValueError("I/O operation on closed file")
        return self._file.fileno()

    def readable(self) -> bool:
        self._check_open()
        return self._mode == "rb"

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._reading().chunks.can_seek

    def read(self, size: int | None = -1) -> bytes:
        return self._reading().read(-1 if size is None else operator.index(size))

    def read1(self, size: int = -1) -> bytes:
        return self._reading().read1(operator.index(size))

    def readline(self, size: int | None = -1) -> bytes:
        return (self._cursor or self._reading()).readline(-1 if size is None else size)

    def peek(self, size: int = -1) -> bytes:
        """Some of what lies ahead, without moving: at least one byte, unless at the end."""
        return self._reading().peek()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """On a file that cannot seek, it can still go forward, as in `gzip`."""
        cursor, offset = self._reading(), operator.index(offset)
        if cursor.chunks.can_seek:
            return cursor.seek(offset, whence)
        distance = offset - (cursor.tell() if whence == io.SEEK_SET else 0)
        if distance < 0 or whence not in (io.SEEK_SET, io.SEEK_CUR):
            raise io.UnsupportedOperation("the underlying file cannot seek, except forward")
        while distance and (skipped := cursor.read1(min(distance, _SKIP_SIZE))):
            distance -= len(skipped)
        return cursor.tell()

    def seek_line(self, number: int) -> int:
        """Go to the start of a line, counted from 1, or to the end. Returns the position."""
        cursor = self._reading()
        with cursor.lock:
            return cursor.seek(cursor.chunks.line_offset(operator.index(number)), io.SEEK_SET)

    def line_count(self) -> int:
        """A last line counts even without its newline. The position stays."""
        cursor = self._reading()
        with cursor.lock:
            return cursor.chunks.line_count()

    def tell(self) -> int:
        return self._reading().tell() if self.readable() else self._writing().size

    def write(self, data: ReadableBuffer) -> int:
        output = self._output or self._writing()
        flat = data if type(data) is bytes else flat_bytes(data)
        output.call_lock.run(output.write, flat)
        return len(flat)

    def flush(self) -> None:
        """End the current block, at once or within `flush_after`, so that it can be read."""
        self._check_open()
        if output := self._output:
            output.call_lock.run(output.flush)

    def _close(self) -> None:
        output = self._output
        try:
            if output:
                output.call_lock.run(output.finish)
        finally:
            if output is None or output.is_over:
                self._release()

    def _release(self) -> None:
        """fsspec closes the file that it handed over only once nothing refers to it."""
        output, self._output, self._cursor, self._file = self._output, None, None, None
        try:
            if output:
                output.release()
            super().close()
        finally:
            if self._owned:
                self._owned.close()

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reading(self) -> Cursor:
        if self._cursor is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._cursor

    def _writing(self) -> Output:
        if self._output is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for writing")
        return self._output
