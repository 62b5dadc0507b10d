"""Where compressed bytes come from: a file that can seek, or one that cannot."""

from __future__ import annotations

import os

from udooc_cli.container.source import Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import IO, TypeVar

    T = TypeVar("T")

_MOST_PER_READ = 8 << 20


class Starved(Exception):
    """The bytes asked for have not arrived yet. Ask again later."""


def patiently(read: Callable[[], T], wait: Callable[[], object]) -> T:
    """Repeats `read`, after a `wait`, for as long as it starves."""
    while True:
        try:
            return read()
        except Starved:
            wait()


class FileSource(Source):
    """Position 0 is where the file stood when it was handed over."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._origin = file.tell()

    def size(self) -> int:
        self._file.seek(0, 2)
        return self._file.tell() - self._origin

    def expect(self, size: int) -> None:
        """A hint that about `size` bytes of text will now be read in order."""

    def move_to(self, position: int) -> None:
        """For a caller that also reads the file directly."""
        self._file.seek(self._origin + position)

    def read_at(self, position: int, size: int) -> memoryview:
        pieces, position = [], self._origin + position
        while size and (piece := self._read(position, min(size, _MOST_PER_READ))):
            pieces.append(piece)
            position, size = position + len(piece), size - len(piece)
        return memoryview(b"".join(pieces))

    def _read(self, position: int, size: int) -> bytes:
        self._file.seek(position)
        return self._file.read(size)


class DescriptorSource(FileSource):
    """Never uses the descriptor's own offset, which forked processes share."""

    def size(self) -> int:
        return os.lseek(self._file.fileno(), 0, os.SEEK_END) - self._origin

    def _read(self, position: int, size: int) -> bytes:
        return os.pread(self._file.fileno(), size, position)


class PipeSource(Source):
    """Forward only: a read takes no more than it needs, and forgets all that lies before it.

    One that starves keeps what it adjoins, because the parser starts again from that header.
    """

    at_rest = False

    def __init__(self, read: Callable[[int], bytes | memoryview | None]) -> None:
        """`read` returns nothing at the end of the input, and None when it has nothing yet.

        It may return a view of a buffer that its next call overwrites.
        """
        self._read = read
        self._pieces: list[bytes | memoryview] = []
        self._start = self._end = 0
        # The last piece, with room to grow. Short reads kept apart would fragment the heap.
        self._store, self._stored = memoryview(b""), 0

    def read_at(self, position: int, size: int) -> memoryview:
        while self._end < position + size:
            skipping = self._end < position
            wanted = min(position + (0 if skipping else size) - self._end, _MOST_PER_READ)
            piece = self._read(wanted)
            if piece is None:
                raise Starved
            if not piece:
                break
            if skipping:
                self._pieces, self._start = [], self._end + len(piece)
                self._store, self._stored = memoryview(b""), 0
            else:
                self._keep(piece, wanted)
            self._end += len(piece)
        return self.held_from(position)[:size]

    def _keep(self, piece: bytes | memoryview, wanted: int) -> None:
        if self._stored + len(piece) > len(self._store):
            self._store, self._stored = memoryview(b""), 0
            if len(piece) >= wanted:
                self._pieces.append(bytes(piece))
                return
            self._store = memoryview(bytearray(wanted))
            self._pieces.append(b"")
        self._store[self._stored : self._stored + len(piece)] = piece
        self._stored += len(piece)
        self._pieces[-1] = self._store[: self._stored]

    def read_some(self, position: int, least: int, most: int) -> memoryview:
        try:
            return self.read_at(position, most)
        except Starved:
            if self._end < position + least:
                raise
            return self.held_from(position)

    def held_from(self, position: int) -> memoryview:
        while self._pieces and self._start + len(self._pieces[0]) <= position:
            self._start += len(self._pieces.pop(0))
        whole = self._pieces[0] if len(self._pieces) == 1 else b"".join(self._pieces)
        held = memoryview(whole)[position - self._start :]
        self._pieces, self._start = [held], min(position, self._end)
        self._store, self._stored = memoryview(b""), 0
        return held
