"""Compressing and decompressing in memory, at once or piece by piece."""

from __future__ import annotations

import operator
import sys
from typing import TYPE_CHECKING

from udooc_cli.api.common import CallLock, flat_bytes, warn_of_repair
from udooc_cli.archive.reader import Reader, decode_all
from udooc_cli.archive.sources import PipeSource, Starved
from udooc_cli.encoder.outlet import Outlet
from udooc_cli.encoder.settings import DEFAULT_LEVEL, Settings
from udooc_cli.encoder.writer import Writer
from udooc_cli.threads.pool import Pool

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


def compress(
    data: ReadableBuffer,
    level: int = DEFAULT_LEVEL,
    *,
    threads: int | None = None,
    group: int | None = None,
    uw: str | None = None,
    block_size: int | None = None,
    parity: float | None = None,
    format_version: int | None = None,
) -> bytes:
    """Compress `data` into one stream. The result does not depend on `threads`."""
    outlet = Outlet()
    writer = Writer(
        outlet, Settings(level, group, uw, block_size, parity, format_version), Pool(threads)
    )
    writer.write_all(flat_bytes(data))
    writer.finish()
    return b"".join(outlet.records)


def decompress(
    data: ReadableBuffer, *, threads: int | None = None, max_output: int | None = None
) -> bytes:
    """Decompress one or more streams, refusing before any work to pass `max_output` bytes."""
    if max_output is not None and max_output < 0:
        raise ValueError(f"max_output must be None, 0 or more, not {max_output}")
    # A view would live on in a traceback or a worker, and keep its owner from resizing or closing.
    frozen = data if isinstance(data, bytes) else memoryview(data).tobytes()
    return decode_all(memoryview(frozen), Pool(threads), warn_of_repair, max_output)


class Compressor:
    """Compresses one stream piece by piece, into the bytes that `compress` would give."""

    def __init__(
        self,
        level: int = DEFAULT_LEVEL,
        *,
        threads: int | None = None,
        group: int | None = None,
        uw: str | None = None,
        block_size: int | None = None,
        parity: float | None = None,
        format_version: int | None = None,
    ) -> None:
        self._call_lock, self._outlet, self._flushed = CallLock(), Outlet(), False
        settings = Settings(level, group, uw, block_size, parity, format_version)
        self._writer = Writer(self._outlet, settings, Pool(threads))

    def compress(self, data: ReadableBuffer) -> bytes:
        """Take more input, and return whatever output is ready."""
        return self._output_after(flat_bytes(data))

    def flush(self) -> bytes:
        """End the stream and return the rest of it. The compressor cannot be used again."""
        return self._output_after(None)

    def _output_after(self, data: memoryview | None) -> bytes:
        taken: list[bytes] = []
        try:
            return self._call_lock.run(self._step, data, taken)
        except BaseException:
            if taken:  # by a call that was interrupted on its way out
                self._outlet.records[:0], self._flushed = taken, False
            raise

    def _step(self, data: memoryview | None, taken: list[bytes]) -> bytes:
        if self._flushed:
            raise ValueError("the compressor has been flushed")
        if data is None:
            self._writer.finish()
        else:
            self._writer.write(data)
        taken[:], self._outlet.records, self._flushed = self._outlet.records, [], data is None
        return b"".join(taken)


class _Backlog:
    """Input that has been handed in and not yet read."""

    def __init__(self) -> None:
        self.data = bytearray()

    def read(self, size: int) -> bytes | None:
        piece = bytes(self.data[:size])
        del self.data[:size]
        return piece or None


class Decompressor:
    """Decompresses one stream piece by piece, as `lzma.LZMADecompressor` does."""

    def __init__(self, *, threads: int | None = None) -> None:
        self._call_lock = CallLock()
        self._backlog = _Backlog()
        self._source = PipeSource(self._backlog.read)
        self._reader = Reader(self._source, Pool(threads), warn_of_repair, one_stream=True)
        self._decoded = memoryview(b"")
        self._eof, self._needs_input = False, True
        self._unused_data = b""

    @property
    def eof(self) -> bool:
        """Whether the stream has ended and all of its data has been returned."""
        return self._eof

    @property
    def needs_input(self) -> bool:
        """False while `decompress(b"")` would give more."""
        return self._needs_input

    @property
    def unused_data(self) -> bytes:
        """What followed the end of the stream."""
        return self._unused_data

    def decompress(self, data: ReadableBuffer, max_length: int = -1) -> bytes:
        """Take more input, and return what is ready, up to `max_length` bytes unless negative."""
        room = sys.maxsize if operator.index(max_length) < 0 else max_length
        return self._call_lock.run(self._take, data, room)

    def _take(self, data: ReadableBuffer, room: int) -> bytes:
        if self._eof:
            raise EOFError("the end of the stream has already been reached")
        self._backlog.data += flat_bytes(data)
        pieces: list[memoryview] = []
        try:
            while self._has_data() and room:
                pieces.append(self._decoded[:room])
                self._decoded, room = self._decoded[room:], room - len(pieces[-1])
        except BaseException:
            # Put back, so that a caller who carries on sees no gap.
            self._decoded = memoryview(b"".join([*pieces, self._decoded]))
            raise
        return b"".join(pieces)

    def _has_data(self) -> bool:
        self._needs_input = False
        if not self._decoded:
            try:
                self._decoded = memoryview(self._reader.next_data())
            except Starved:
                self._needs_input = True
            if not self._decoded and not self._needs_input:
                held = self._source.held_from(self._reader.parsed_position)
                self._unused_data, self._eof = (
                    b"".join((self._reader.surplus, held, self._backlog.data)),
                    True,
                )
        return bool(self._decoded)
