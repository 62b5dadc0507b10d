"""What the container asks of its input."""

from __future__ import annotations


class Source:
    """Compressed bytes by position. A view that a read returns stays valid while it is held."""

    # Whether a long read is sure to return soon.
    at_rest = True
    # Whether each read is a request, so that few long reads beat many short ones.
    is_remote = False

    def size(self) -> int | None:
        """None for a source that is read only forward: never before its last read's start."""
        return None

    def read_at(self, position: int, size: int) -> memoryview:
        """Fewer than `size` bytes only at the end of the input."""
        raise NotImplementedError

    def read_some(self, position: int, least: int, most: int) -> memoryview:
        """Like `read_at` for `most` bytes, but content with `least` if no more have arrived."""
        return self.read_at(position, most)


class ViewSource(Source):
    def __init__(self, data: memoryview) -> None:
        self._data = data

    def size(self) -> int:
        return len(self._data)

    def read_at(self, position: int, size: int) -> memoryview:
        return self._data[position : position + size]


class SourceFrom(Source):
    """Another source that can seek, without its first `start` bytes."""

    def __init__(self, source: Source, start: int) -> None:
        self._source, self._start = source, start

    def size(self) -> int:
        return (self._source.size() or 0) - self._start

    def read_at(self, position: int, size: int) -> memoryview:
        return self._source.read_at(self._start + position, size)
