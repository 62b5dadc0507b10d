"""The reading side of UdzFile: a position in decoded chunks.

A call first fetches all that it needs and only then moves, so an error loses nothing.
io.BufferedReader would drop what it had gathered.
"""

from __future__ import annotations

import io
import sys
from collections import deque
from threading import RLock
from typing import TYPE_CHECKING

from udooc_cli.api.common import CallLock
from udooc_cli.errors import TruncatedError

if TYPE_CHECKING:
    from udooc_cli.api.chunks import Chunks

# The least that a read after a seek decodes.
_LEAST_FETCHED = 8192


class Cursor:
    """A negative size means no limit. Threads take turns under `lock`."""

    _stop: int  # where all that has been fetched ends

    def __init__(self, chunks: Chunks) -> None:
        self.chunks, self.lock, self._fetching = chunks, RLock(), CallLock()
        self._start_afresh(0)

    def tell(self) -> int:
        with self.lock:
            return self._start + self._chunk.tell()

    def seek(self, offset: int, whence: int) -> int:
        with self.lock:
            if whence == io.SEEK_CUR:
                offset += self.tell()
            elif whence == io.SEEK_END:
                offset += self.chunks.size()
            elif whence != io.SEEK_SET:
                raise ValueError(f"invalid whence: {whence}")
            position = max(offset, 0)
            if self._is_flowing and 0 <= position - self._start <= self._size:
                self._chunk.seek(position - self._start)
            else:
                self._start_afresh(self.chunks.jump(position))
            return self.tell()

    def read(self, size: int) -> bytes:
        with self.lock:
            wanted = sys.maxsize if size < 0 else size
            try:
                while (missing := wanted - self._held()) > 0 and self._fetch(missing):
                    pass
            except TruncatedError:
                # A loop over the file gets all that there is. A range comes whole or not at all.
                if size < 0 or self.chunks.has_jumped or not self._held():
                    raise
            return self._take(wanted)

    def read1(self, size: int) -> bytes:
        with self.lock:
            if size and not self._held():
                self._fetch(size)
            return self._take(_LEAST_FETCHED if size < 0 else size)

    def peek(self) -> bytes:
        with self.lock:
            if not self._held():
                self._fetch(1)
            if self._chunk.tell() == self._size and self._ahead:
                self._enter(self._start + self._size, self._ahead.popleft())
            data = self._chunk.read(_LEAST_FETCHED)
            self._chunk.seek(-len(data), io.SEEK_CUR)
            return data

    def readline(self, size: int) -> bytes:
        with self.lock:
            line = self._chunk.readline(size)
            if line[-1:] == b"\n":
                return line
            self._chunk.seek(-len(line), io.SEEK_CUR)
            limit = sys.maxsize if size < 0 else size
            return self._take(min(self._line_length(len(line), limit), limit))

    def _line_length(self, length: int, limit: int) -> int:
        """The first `length` bytes hold no line's end."""
        searched = 0
        while length < limit:
            try:
                if searched == len(self._ahead) and not self._fetch(1):
                    break
            except TruncatedError:
                if not length:
                    raise
                break
            if not self._ahead:  # what was fetched has become the current chunk
                line = self._chunk.readline(limit)
                self._chunk.seek(-len(line), io.SEEK_CUR)
                length = len(line)
                if line.endswith(b"\n"):
                    break
            elif (end := self._ahead[searched].find(b"\n")) >= 0:
                return length + end + 1
            else:
                length, searched = length + len(self._ahead[searched]), searched + 1
        return length

    def _held(self) -> int:
        return self._stop - self._start - self._chunk.tell()

    def _fetch(self, size: int) -> bool:
        """False at the end of the data."""
        self._is_flowing = False  # so that any seek after an error starts afresh
        stop = self._stop
        start, data = self._fetching.run(self.chunks.around, stop, max(size, _LEAST_FETCHED))
        if start + len(data) <= stop:
            return False
        if self._held():
            self._ahead.append(data[stop - start :])
        else:
            self._enter(start, data)
            self._chunk.seek(stop - start)
        self._stop, self._is_flowing = start + len(data), True
        return True

    def _take(self, size: int) -> bytes:
        pieces = [self._chunk.read(size)]
        while (size := size - len(pieces[-1])) and self._ahead:
            self._enter(self._start + self._size, self._ahead.popleft())
            pieces.append(self._chunk.read(size))
        return b"".join(pieces)

    def _enter(self, start: int, data: bytes) -> None:
        self._start, self._size, self._chunk = start, len(data), io.BytesIO(data)

    def _start_afresh(self, position: int) -> None:
        self._enter(position, b"")
        self._ahead: deque[bytes] = deque()  # fetched, and next after the chunk
        self._stop, self._is_flowing = position, False
