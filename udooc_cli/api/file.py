"""Files, shaped like those of `gzip` and `lzma`."""

from __future__ import annotations

import builtins
import io
import os
from typing import IO, TYPE_CHECKING, Any, Literal, cast, overload

from udooc_cli.api.common import flat_bytes
from udooc_cli.api.raw import RawReader
from udooc_cli.stream.pool import Pool
from udooc_cli.stream.settings import DEFAULT_LEVEL, Settings
from udooc_cli.stream.writer import Writer

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath, SupportsRead, SupportsWrite

    FileLike = StrOrBytesPath | SupportsRead[bytes] | SupportsWrite[bytes]

_LZMA_PRESET_LEVEL_BITS = 0x1F


class UdzFile(io.BufferedIOBase):
    """A binary file that compresses what is written, or decompresses what is read."""

    def __init__(
        self,
        file: FileLike,
        mode: str = "r",
        level: int = DEFAULT_LEVEL,
        *,
        threads: int | None = None,
        group: int | None = None,
        uw: str | None = None,
        block_size: int | None = None,
    ) -> None:
        """`file` is a path, or a binary file object that is left open. Mode "a" adds a stream."""
        self._owned: IO[bytes] | None = None
        self._writer: Writer | None = None
        self._buffer: io.BufferedReader | None = None
        if mode not in ("r", "rb", "w", "wb", "a", "ab", "x", "xb"):
            raise ValueError(f"invalid mode: {mode!r}")
        # Options are checked first, so that a bad one does not empty an existing file.
        settings, pool = Settings(level, group, uw, block_size), Pool(threads)
        self._mode = "rb" if mode[0] == "r" else "wb"
        if isinstance(file, str | bytes | os.PathLike):
            file = self._owned = builtins.open(file, mode[0] + "b")  # noqa: SIM115
        elif not hasattr(file, "read" if mode[0] == "r" else "write"):
            raise TypeError("file must be a path or a binary file object")
        self._file = underlying = cast("IO[bytes]", file)
        self._written = 0
        if mode[0] == "r":
            self._buffer = io.BufferedReader(RawReader(underlying, pool))
        else:
            self._writer = Writer(lambda record: _write_all(underlying, record), settings, pool)

    @property
    def name(self) -> str | bytes | int:
        return self._file.name

    @property
    def mode(self) -> str:
        return self._mode

    def close(self) -> None:
        writer, self._writer = self._writer, None
        try:
            if writer and not writer.broken:
                writer.finish()
                self._flush_file()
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
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        return self._reading().tell() if self.readable() else self._written

    def write(self, data: ReadableBuffer) -> int:
        self._check_open()
        if self._writer is None:
            raise io.UnsupportedOperation("the file is not open for writing")
        view = flat_bytes(data)
        self._writer.write(view)
        self._written += len(view)
        return len(view)

    def flush(self) -> None:
        """End the current block, so that a reader can decode all that was written so far."""
        self._check_open()
        if self._writer:
            self._writer.flush()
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


def _write_all(file: IO[bytes], data: bytes) -> None:
    while data:
        written: int | None = file.write(data)
        # None from a raw file means that it took nothing; from any other, that it does not count.
        if written == 0 or (written is None and isinstance(file, io.RawIOBase)):
            raise BlockingIOError("the underlying file takes no more data")
        data = b"" if written is None else data[written:]


@overload
def open(
    file: FileLike, mode: Literal["rt", "wt", "at", "xt"], *args: Any, **options: Any
) -> io.TextIOWrapper: ...
@overload
def open(
    file: FileLike,
    mode: Literal["r", "rb", "w", "wb", "a", "ab", "x", "xb"] = ...,
    *args: Any,
    **options: Any,
) -> UdzFile: ...
@overload
def open(file: FileLike, mode: str, *args: Any, **options: Any) -> UdzFile | io.TextIOWrapper: ...
def open(
    file: FileLike,
    mode: str = "rb",
    level: int = DEFAULT_LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int | None = None,
    group: int | None = None,
    uw: str | None = None,
    block_size: int | None = None,
    compresslevel: int | None = None,
    preset: int | None = None,
) -> UdzFile | io.TextIOWrapper:
    """Open a udz file in binary or text mode.

    `compresslevel` and `preset` are what `gzip.open` and `lzma.open` call the level.
    """
    if compresslevel is not None:
        level = DEFAULT_LEVEL if compresslevel == -1 else compresslevel or 1
    if preset is not None:
        level = preset & _LZMA_PRESET_LEVEL_BITS or 1
    text = mode in ("rt", "wt", "at", "xt")
    if text:
        encoding = io.text_encoding(encoding)
        # Bad text options must fail before the file is emptied.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text mode only")
    binary_mode = mode[0] if text else mode
    binary = UdzFile(
        file, binary_mode, level, threads=threads, group=group, uw=uw, block_size=block_size
    )
    return io.TextIOWrapper(binary, encoding, errors, newline) if text else binary
