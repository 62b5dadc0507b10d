"""Dividing a file into runs of whole lines or rows, each of which is read without the others."""

from __future__ import annotations

import re
import sys
from typing import TYPE_CHECKING

from udooc_cli.kernels import _native
from udooc_cli.query.reading.blocks import work_of
from udooc_cli.query.reading.steps import Work
from udooc_cli.query.skipping import Skipper
from udooc_cli.query.tables.rows import AT_ROW_START, STATES, ends_row

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from udooc_cli.archive.seeking.catalog import Catalog
    from udooc_cli.archive.seeking.ranges import RangeReader

# A line's end is first sought in this much, and then in as much again as has been searched.
_STEP = 1 << 10
_ANY_ENDING = rb"\r\n|\n|\r(?=[^\n])"


def stored_range(catalog: Catalog, start: int, stop: int | None, file_size: int) -> range:
    """Where the blocks that lie wholly between two offsets are stored."""
    first = catalog.find(start) or 0
    if catalog.start_of(first) < start:
        first += 1
    last = None if stop is None else catalog.find(stop)
    if first >= (catalog.block_count() if last is None else last):
        return range(0)
    return range(
        catalog.position_of(first), file_size if last is None else catalog.position_of(last)
    )


def lines_between(
    ranges: RangeReader, start: int, stop: int | None, delimiter: str | None
) -> bytes:
    """From the first line ending at or after `start`, to the first at or after `stop`.

    So nothing before `start` is read, which might lie in another block.
    """
    text = _Text(ranges, start, delimiter)
    length = sys.maxsize if stop is None else stop - start
    while len(text.data) < length and text.extend(length - len(text.data)):
        pass
    first = text.line_end(0, length) if start else 0
    if first is None:
        return b""
    last = None if stop is None else text.line_end(length, sys.maxsize)
    return bytes(memoryview(text.data)[first:last])


class _Text:
    """The data from an offset on, as far as it has been needed."""

    def __init__(self, ranges: RangeReader, start: int, delimiter: str | None) -> None:
        self._ranges, self._start = ranges, start
        self._ending = re.compile(re.escape(delimiter.encode()) if delimiter else _ANY_ENDING)
        self.data = bytearray()

    def extend(self, size: int) -> bool:
        """False at the end of the file."""
        position = self._start + len(self.data)
        start, chunk = self._ranges.read_around(position, size)
        self.data += memoryview(chunk)[position - start :]
        return bool(chunk)

    def line_end(self, offset: int, limit: int) -> int | None:
        """What follows the first ending that starts from `offset` to `limit`, if there is one."""
        searched = offset
        while not (found := self._ending.search(self.data, searched)):
            searched = max(len(self.data) - 1, offset)  # an ending may have two bytes
            if searched >= limit or not self.extend(max(searched - offset, _STEP)):
                return None
        return found.end() if found.start() < limit else None


def steps_between(ranges: RangeReader, start: int, stop: int) -> Iterator[Work]:
    """The text between two offsets. A block that lies wholly between them is not yet decoded."""
    while start < stop and (number := ranges.catalog.find(start)) is not None:
        extent = range(ranges.catalog.start_of(number), ranges.catalog.start_of(number + 1))
        if extent.start == start and extent.stop <= stop:
            step = work_of(ranges.block(number), Skipper(None))
        else:
            first, text = ranges.read_around(start, stop - start)
            step = Work.of_text(text[start - first : stop - first])
        start += step.size
        yield step


def follow_quoting(
    steps: Iterable[Work], dialect: bytes, entered_in: int | None
) -> dict[int, tuple[int | None, int]]:
    """For each state that a text may be entered in: where a row first starts, and the last state.

    Chained from a file's start, these prove which newlines end rows, although each was worked out
    alone. With no state given, all are followed, unless the first block can vouch for a row's
    start without being decoded. Then only that is, since it is nearly sure to be the one.
    """
    courses: dict[int, tuple[int | None, int]] = {}
    offset = 0
    for step in steps:
        vouches = ends_row(step, dialect)
        if not courses:
            likely = [AT_ROW_START] if vouches else STATES
            entries = likely if entered_in is None else [entered_in]
            courses = {state: (0 if state == AT_ROW_START else None, state) for state in entries}
        states = {state for _, state in courses.values()}
        if not (vouches and states == {AT_ROW_START}):
            text = step.decode()
            scans = {state: _native.scan_rows(text, dialect, state, False) for state in states}
            for entry, (first, state) in courses.items():
                end, after = scans[state]
                courses[entry] = offset + end if first is None and end else first, after
        offset += step.size
    return courses
