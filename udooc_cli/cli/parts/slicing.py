"""Taking a part of data that can only be read from front to back."""

from __future__ import annotations

from collections import deque

from udooc_cli.cli.parts.part import Bytes, Lines
from udooc_cli.errors import TruncatedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator


def take(chunks: Iterable[bytes], part: Bytes | Lines) -> Iterator[bytes]:
    return _take_bytes(chunks, part) if isinstance(part, Bytes) else _take_lines(chunks, part)


def _take_bytes(chunks: Iterable[bytes], part: Bytes) -> Iterator[bytes]:
    if part.from_end:
        return _from_the_end(chunks, len, -part.offset, lambda tail: _bytes_of_tail(tail, part))
    return _in_range(chunks, part.within())


def _take_lines(chunks: Iterable[bytes], part: Lines) -> Iterator[bytes]:
    if not part.from_end:
        return _counted_lines(chunks, part.start, part.stop)

    def select(tail: deque[bytes]) -> Iterator[bytes]:
        count = sum(map(_newlines, tail)) + bool(tail and not tail[-1].endswith(b"\n"))
        start, stop, _ = slice(part.start, part.stop).indices(count)
        return _counted_lines(tail, start, stop)

    # One more, for the newline that ends the line before.
    return _from_the_end(chunks, _newlines, 1 - part.start, select)


def _bytes_of_tail(tail: deque[bytes], part: Bytes) -> Iterator[bytes]:
    return _in_range(tail, part.within(sum(map(len, tail))))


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


def _from_the_end(
    chunks: Iterable[bytes],
    measure: Callable[[bytes], int],
    needed: int,
    select: Callable[[deque[bytes]], Iterator[bytes]],
) -> Iterator[bytes]:
    """Holds only the last chunks that measure `needed`. Truncated input still has an end."""
    tail: deque[bytes] = deque()
    measures: deque[int] = deque()
    held = 0
    try:
        for chunk in filter(None, chunks):
            tail.append(chunk)
            measures.append(measure(chunk))
            held += measures[-1]
            while held - measures[0] >= needed:
                held -= measures.popleft()
                tail.popleft()
    except TruncatedError:
        yield from select(tail)
        raise
    yield from select(tail)
