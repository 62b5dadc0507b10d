"""Dividing a file into runs of whole lines, each of which is read without the others."""

from __future__ import annotations

import re
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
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
