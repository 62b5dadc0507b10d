"""Which part of a file is wanted."""

from __future__ import annotations

from udooc_cli.cli.messages import UsageError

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


def parse_lines(text: str) -> Lines:
    """FIRST:LAST, from 1 and inclusive, or back from -1. One number is one line."""
    ends = text.split(":") if ":" in text else [text, text]
    try:
        first, last = (int(end) if end else None for end in ends)
    except ValueError:
        first = last = 0
    if not text or first == 0 or last == 0:
        raise UsageError(f"--lines: '{text}' is not a range, such as 1:10, 5: or -10:")
    first = first or 1
    if last is not None and (first < 0) == (last < 0) and last < first:
        raise UsageError(f"--lines: '{text}' ends before it starts")
    stop = last if last is None or last > 0 else last + 1 or None
    return Lines(first - 1 if first > 0 else first, stop)
