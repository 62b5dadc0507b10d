"""Lines by number. Version 2 lists the newlines of each block and piece; version 1 is decoded."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.archive.seeking.ranges import RangeReader


class LineIndex:
    """Lines count from 1, and a last one needs no newline. It remembers what it had to decode."""

    def __init__(self, ranges: RangeReader) -> None:
        self._ranges, self._catalog = ranges, ranges.catalog
        self._counted: dict[int, int] = {}
        # The newlines before each of the first blocks.
        self._before = [0]
        self._settled = 0  # blocks that cannot grow; the last one may be half written

    def offset_of(self, line: int) -> int:
        """Where it starts. For a line past the last, the size of the data."""
        if line < 1:
            raise ValueError(f"lines count from 1, not from {line}")
        if line == 1:
            return 0
        blocks, before = self._catalog.block_count(), self._before
        del before[self._settled + 1 :]
        self._settled = max(blocks - 1, 0)
        while before[-1] < line - 1 and len(before) <= blocks:
            before.append(before[-1] + self._newlines_in(len(before) - 1))
        block = bisect_left(before, line - 1) - 1
        if block == blocks:
            self._catalog.report_failure()
            return self._catalog.start_of(blocks)
        return self._after_newlines(block, line - 1 - before[block])

    def offset_of_last(self, count: int) -> int:
        """Where the last `count` lines start. It looks at no block before theirs."""
        blocks = self._catalog.block_count()
        if count <= 0:
            return self._catalog.start_of(blocks)
        wanted = count + (not self._has_open_line())
        for block in reversed(range(blocks)):
            if (newlines := self._newlines_in(block)) >= wanted:
                return self._after_newlines(block, newlines - wanted + 1)
            wanted -= newlines
        return 0

    def count(self) -> int:
        return self.newline_count() + self._has_open_line()

    def newline_count(self) -> int:
        return sum(map(self._newlines_in, range(self._catalog.block_count())))

    def newlines_before(self, offset: int) -> int:
        if (block := self._catalog.find(offset)) is None:
            return self.newline_count()
        count, start = sum(map(self._newlines_in, range(block))), self._catalog.start_of(block)
        contents = self._ranges.contents(block)[1]
        if listed := contents.lines_before():
            piece = bisect_right(contents.starts, offset - start) - 1
            count, start = count + listed[piece], start + contents.starts[piece]
        return count + (_native.newlines_in(self._read(start, offset)) if start < offset else 0)

    def listed_before(self, offset: int) -> int | None:
        """The newlines before a piece's start, if the file lists them. Nothing is decoded."""
        if (block := self._catalog.find(offset)) is None:
            return None
        before, within = self._catalog.lines_before(block), offset - self._catalog.start_of(block)
        if before is None or not within:
            return before
        contents = self._ranges.contents(block)[1]
        listed, piece = contents.lines_before(), bisect_left(contents.starts, within)
        return before + listed[piece] if listed and contents.starts[piece] == within else None

    def _has_open_line(self) -> bool:
        size = self._catalog.start_of(self._catalog.block_count())
        return size > 0 and self._read(size - 1, size)[0] != ord("\n")

    def _newlines_in(self, block: int) -> int:
        if (listed := self._catalog.lines_in(block)) is not None:
            return listed
        if block not in self._counted:
            start, stop = self._catalog.start_of(block), self._catalog.start_of(block + 1)
            self._counted[block] = _native.newlines_in(self._read(start, stop))
        return self._counted[block]

    def _after_newlines(self, block: int, count: int) -> int:
        """The offset just past the block's first `count` newlines."""
        record, contents = self._ranges.contents(block)
        listed, starts = contents.lines_before(), contents.starts
        if listed is None:
            listed, starts = [0, self._newlines_in(block)], [0, starts[-1]]
        piece = min(bisect_left(listed, count), len(listed) - 1) - 1
        start = record.start + starts[piece]
        text = self._read(start, record.start + starts[piece + 1])
        is_true = _native.newlines_in(text) == listed[piece + 1] - listed[piece]
        if not is_true or listed[-1] != self._newlines_in(block):
            raise FormatError(f"{record} is invalid: its line counts are not those of its data")
        return start + _native.after_newlines(text, count - listed[piece])

    def _read(self, start: int, stop: int) -> memoryview:
        """Within one block."""
        found, data = self._ranges.read_around(start, stop - start)
        return memoryview(data)[start - found : stop - found]
