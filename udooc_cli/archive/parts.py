"""Which part of a text is wanted, and taking it from chunks that come from front to back.

Only as much is held as a part that counts from the end may need.
"""

from __future__ import annotations

from collections import deque

from udooc_cli.container.records import TrailingJunk
from udooc_cli.errors import TruncatedError, UdzError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

# Beyond any file's end.
NO_END = 1 << 63


class Bytes:
    """A negative `offset` counts from the end."""

    def __init__(self, offset: int = 0, length: int | None = None) -> None:
        self.offset, self.length = offset, length
        self.from_end = offset < 0
        self.is_open_ended = length is None

    def within(self, size: int = 0) -> range:
        """`size` matters only to a part that counts from the end."""
        start = max(self.offset + size * self.from_end, 0)
        return range(start, NO_END if self.length is None else start + self.length)


class Lines:
    """Counted as in a slice: from 0 or back from the end, and `stop` is left out."""

    def __init__(self, start: int, stop: int | None) -> None:
        self.start, self.stop = start, stop
        self.from_end = start < 0
        self.stops_from_end = stop is not None and stop < 0
        self.is_open_ended = stop is None


def between(start: int, stop: int | None) -> Bytes:
    return Bytes(start, None if stop is None else max(stop - start, 0))


def take(chunks: Iterable[bytes], part: Bytes | Lines) -> Iterator[bytes]:
    if isinstance(part, Bytes):
        return _last_bytes(chunks, part) if part.from_end else _in_range(chunks, part.within())
    if part.from_end:
        return _last_lines(chunks, part)
    if part.stop is not None and part.stop < 0:
        return _counted_lines(_all_but_last_lines(chunks, -part.stop), part.start, None)
    return _counted_lines(chunks, part.start, part.stop)


class _Tail:
    """The last chunks of the input: as few as measure `needed`."""

    def __init__(self, measure: Callable[[bytes], int], needed: int) -> None:
        self._measure, self._needed = measure, needed
        self.chunks: deque[bytes] = deque()
        self.held = self.passed = 0  # the measure of the chunks, and of those before them
        self._error: UdzError | None = None

    def fill(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """Reads to the end, and yields the chunks that turn out not to belong to the tail."""
        measures: deque[int] = deque()
        try:
            for chunk in filter(None, chunks):
                self.chunks.append(chunk)
                measures.append(self._measure(chunk))
                self.held += measures[-1]
                while self.held - measures[0] >= self._needed:
                    self.held, self.passed = self.held - measures[0], self.passed + measures[0]
                    measures.popleft()
                    yield self.chunks.popleft()
        except (TruncatedError, TrailingJunk) as error:
            self._error = error

    def line_count(self) -> int:
        """For a tail that is measured in newlines. A last line needs none."""
        return self.held + bool(self.chunks and not self.chunks[-1].endswith(b"\n"))

    def report_error(self) -> None:
        """Input that is truncated or ends in junk still has an end, so its error comes last."""
        if self._error:
            raise self._error


def _last_bytes(chunks: Iterable[bytes], part: Bytes) -> Iterator[bytes]:
    tail = _Tail(len, -part.offset)
    deque(tail.fill(chunks), maxlen=0)
    yield from _in_range(tail.chunks, part.within(tail.held))
    tail.report_error()


def _last_lines(chunks: Iterable[bytes], part: Lines) -> Iterator[bytes]:
    # One more, for the newline that ends the line before.
    tail = _Tail(_newlines, 1 - part.start)
    deque(tail.fill(chunks), maxlen=0)
    start, stop, _ = slice(part.start, part.stop).indices(tail.passed + tail.line_count())
    if start < stop:
        yield from _counted_lines(tail.chunks, start - tail.passed, stop - tail.passed)
    tail.report_error()


def _all_but_last_lines(chunks: Iterable[bytes], count: int) -> Iterator[bytes]:
    tail = _Tail(_newlines, count + 1)
    yield from tail.fill(chunks)
    yield from _counted_lines(tail.chunks, 0, max(tail.line_count() - count, 0))
    tail.report_error()


def _in_range(chunks: Iterable[bytes], wanted: range) -> Iterator[bytes]:
    position = 0
    for chunk in chunks if wanted else ():
        yield chunk[max(wanted.start - position, 0) : wanted.stop - position]
        position += len(chunk)
        if position >= wanted.stop:
            return


def _newlines(chunk: bytes) -> int:
    return chunk.count(b"\n")


def _counted_lines(chunks: Iterable[bytes], start: int, stop: int | None) -> Iterator[bytes]:
    passed = 0
    for chunk in chunks:
        count = _newlines(chunk)
        is_last = stop is not None and passed + count >= stop
        if passed + count >= start:
            end = _after_newlines(chunk, stop - passed) if stop is not None and is_last else None
            yield chunk[_after_newlines(chunk, start - passed) : end]
        if is_last:
            return
        passed += count


def _after_newlines(chunk: bytes, count: int) -> int:
    position = 0
    for _ in range(count):
        position = chunk.index(b"\n", position) + 1
    return position
