"""Reading where each read is a request. fsspec's files are known by their shape, not imported."""

from __future__ import annotations

import io
from collections import deque
from typing import TYPE_CHECKING, Any

from udooc_cli.archive.sources import FileSource

if TYPE_CHECKING:
    from collections.abc import Callable

    Fetch = Callable[[int, int], bytes]

_LEAST_FETCHED = 1 << 14
_MOST_AHEAD = 4 << 20
_WINDOWS_KEPT = 3
# These hold what their user chose to hold. fsspec's other caches only read ahead.
_CHOSEN_CACHES = {"all", "parts", "mmap", "first", "blockcache", "background"}


class RemoteSource(FileSource):
    """Fetches little more than is read, unless it is told that more will be."""

    is_remote = True

    def __init__(self, fetch: Fetch, size: int, origin: int = 0) -> None:
        self._fetch, self._size, self._origin = fetch, size, origin
        self._windows: deque[tuple[int, bytes]] = deque(maxlen=_WINDOWS_KEPT)
        self._fetched_to = origin
        self._position = 0
        self.ahead = 0  # how far a request may go past a read's start
        self.needed: range | None = None  # if set, only these bytes are fetched before their time

    def size(self) -> int:
        return self._size - self._origin

    def expect(self, size: int) -> None:
        self.ahead = size // 4  # text is seldom compressed less

    def move_to(self, position: int) -> None:
        self._position = position

    def read(self, size: int) -> bytes:
        """In place of the file's own `read`, whose cache would fetch far more."""
        data = self._read(self._origin + self._position, size)
        self._position += len(data)
        return data

    def _read(self, position: int, size: int) -> bytes:
        if position >= self._size:
            return b""
        for start, window in self._windows:
            if start <= position < start + len(window):
                return window[position - start : position - start + size]
        start, stop = self._window_for(position, size)
        window = self._fetch(start, stop)
        self._windows.appendleft((start, window))
        self._fetched_to = stop
        return window[position - start : position - start + size]

    def _window_for(self, position: int, size: int) -> tuple[int, int]:
        start, ahead = position, max(self.ahead, _LEAST_FETCHED)
        if self.needed is not None:
            ahead = self.needed.stop - position if position in self.needed else 0
        elif 0 <= position - self._fetched_to <= 2 * min(self.ahead, _MOST_AHEAD):
            start = self._fetched_to  # the parser looks at a block's end before its body
        elif size < _LEAST_FETCHED:
            start = max(position - _LEAST_FETCHED, 0)  # indexes are read from the end backwards
        return start, min(position + max(size, min(ahead, _MOST_AHEAD)), self._size)


def is_stream(file: Any) -> bool:
    """A file of fsspec's with no known size says that it can seek, and cannot."""
    return hasattr(getattr(file, "cache", None), "fetcher") and file.size is None


def remote_source(file: Any) -> RemoteSource | None:
    cache = getattr(file, "cache", None)
    if not getattr(cache, "fetcher", None) or is_stream(file) or file.cache.name in _CHOSEN_CACHES:
        return None
    return RemoteSource(_Fetcher(file).fetch, file.size, file.tell())


def refuses_ranges(error: ValueError) -> bool:
    """fsspec has no class for this."""
    return "range request" in str(error)


class _Fetcher:
    """If the server ignores ranges, the file is downloaded once, as far as it is needed."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._download: Any = None

    def fetch(self, start: int, stop: int) -> bytes:
        if self._download is None:
            try:
                return bytes(self._file.cache.fetcher(start, stop))
            except ValueError as error:
                if not refuses_ranges(error):
                    raise
            self._start_download()
        while self._copy.seek(0, io.SEEK_END) < stop and (data := self._download.read(_MOST_AHEAD)):
            self._copy.write(data)
        self._copy.seek(start)
        return self._copy.read(stop - start)

    def _start_download(self) -> None:
        import tempfile
        import weakref

        file = self._file
        options = {name: value for name, value in file.kwargs.items() if name != "asynchronous"}
        self._copy = tempfile.SpooledTemporaryFile(_MOST_AHEAD)  # noqa: SIM115
        weakref.finalize(self, self._copy.close)
        self._download = file.fs.open(file.path, block_size=0, **options)
