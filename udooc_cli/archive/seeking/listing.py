"""Where a file's blocks are, as plain numbers that can be sent to another process."""

from __future__ import annotations

from array import array
from bisect import bisect_left, bisect_right

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.container.records import Truncation
    from udooc_cli.errors import UdzError

# What `rows` holds for each block. The offset is that in the block's own stream.
POSITION, RECORD_SIZE, OFFSET, TAG, STRIPE_START, LINES = range(_WIDTH := 6)
NO_STRIPE = -1
# In place of a block's newlines: version 1 counts none, and a header does not state them.
UNCOUNTED, UNREAD = -1, -2
# In place of the tag of a half-written block, whose record size is then what there is of it.
PARTIAL = -1


class Listing:
    """Adjacent blocks. Block i holds output bytes `starts[i]` to `starts[i + 1]`."""

    def __init__(self) -> None:
        self.starts, self.rows = array("q", [0]), array("q")
        self.truncations: list[Truncation] = []
        # What kept the blocks after the last from being listed: junk, or damage beyond repair.
        self.failure: UdzError | None = None
        self.reaches_end = False

    def __len__(self) -> int:
        return len(self.starts) - 1

    def add(self, data_size: int, row: tuple[int, int, int, int, int, int]) -> None:
        self.rows[len(self) * _WIDTH :] = array("q", row)
        self.starts.append(self.starts[-1] + data_size)

    def drop_last(self) -> None:
        self.starts.pop()

    def row(self, number: int) -> array[int]:
        return self.rows[number * _WIDTH : (number + 1) * _WIDTH]

    def set_lines(self, number: int, lines: int) -> None:
        self.rows[number * _WIDTH + LINES] = lines

    def covers(self, offset: int) -> bool:
        return self.starts[0] <= offset and (offset < self.starts[-1] or self.reaches_end)

    def part(self, start: int, stop: int | None) -> Listing:
        """The blocks that hold output bytes `start` to `stop`."""
        first = max(bisect_right(self.starts, start) - 1, 0)
        last = len(self) if stop is None else bisect_left(self.starts, stop, first, len(self))
        part = Listing()
        part.starts = self.starts[first : last + 1]
        part.rows = self.rows[first * _WIDTH : last * _WIDTH]
        part.truncations, part.reaches_end = (
            self.truncations[:1],
            self.reaches_end and last == len(self),
        )
        part.failure = self.failure
        return part
