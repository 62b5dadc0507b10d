"""The flags' way of saying which part of a file is wanted."""

from __future__ import annotations

from udooc_cli.archive.parts import Bytes as Bytes
from udooc_cli.archive.parts import Lines as Lines
from udooc_cli.cli.messages import UsageError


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
