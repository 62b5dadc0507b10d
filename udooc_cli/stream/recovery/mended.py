"""Mending every group of a file that its parity can mend, before anything is salvaged."""

from __future__ import annotations

from typing import NamedTuple

from udooc_cli.container.groups import Group, find_groups
from udooc_cli.container.headers import HEADER_SIZE, MAGIC, STREAM_HEADER, parse_header
from udooc_cli.container.mending import improve_group, mend_group
from udooc_cli.container.parity import (
    LEAST_ROWS,
    MOST_ROWS,
    PARITY_HEADER_SIZE,
    ParityHeader,
    parity_shape,
)
from udooc_cli.stream.recovery.medium import Edited, Medium
from udooc_cli.stream.recovery.survey import has_stream_header

# Groups overlap only where bytes were removed. Lying headers must not make the work quadratic.
_MOST_PASSES, _SPARE_WORK = 3, 1 << 20


class ParitySighting(NamedTuple):
    header: ParityHeader
    room: range


class Mending:
    """The file with its groups mended, and its parity records, which are left as they are.

    `proven` has only the groups that came out exact. `improved` also has what could be done for
    the others, guesses included. Positions in the two are the same.
    """

    def __init__(self, medium: Medium) -> None:
        self._medium = medium
        self.proven = Edited(medium)
        self.improved = Edited(self.proven)
        self.parity: list[ParitySighting] = []
        self._budget = _MOST_PASSES * medium.size() + _SPARE_WORK
        # No edit reaches back past this. It is no further on than the last parity record's header:
        # the rest may have been cut off, and the next group stand in its place.
        self._floor = 0
        self._expected_start = 0
        for group in find_groups(medium):
            self._take(group)

    def _take(self, group: Group) -> None:
        if self.parity and _is_other_end(self.parity[-1], group, self.proven.growth):
            start = self.parity.pop().room.start
        elif group.parity_position >= self._floor:
            self._mend(group)
            self._floor = group.parity_position + PARITY_HEADER_SIZE
            start = group.parity_position + self.proven.growth
        else:
            return
        self._expected_start = group.stop
        self.parity.append(
            ParitySighting(group.header, range(start, group.stop + self.proven.growth))
        )

    def _mend(self, group: Group) -> None:
        absent = max(-group.start, 0) + max(group.stop - self._medium.size(), 0)
        if self._budget <= 0 or absent >= group.header.record_size:
            return
        self._budget -= group.stop - group.start
        raw, holes = _read_group(self._medium, group)
        start, stop = max(group.start, self._floor), group.parity_position
        if mended := mend_group(raw, group.header, holes):
            records = memoryview(mended)[: group.header.group_size]
            if holes or not raw.startswith(records):
                self.proven.replace(start - self._inserted(group, raw, mended), stop, records)
        elif (
            self._is_in_place(group) and (better := improve_group(raw, group.header, holes)) != raw
        ):
            records = memoryview(better)[start - group.start : stop - group.start]
            self.improved.replace(start + self.proven.growth, stop + self.proven.growth, records)

    def _is_in_place(self, group: Group) -> bool:
        """Where bytes were inserted or removed, mending a header would only make a false one."""
        return group.start == self._expected_start or has_stream_header(self._medium, group.start)

    def _inserted(self, group: Group, raw: bytes, mended: bytes) -> int:
        """How far bytes inserted near its start have pushed the rest of a group from that start."""
        skip = len(STREAM_HEADER) * mended.startswith(MAGIC)
        opening, gap = mended[: skip + HEADER_SIZE], group.start - self._expected_start
        first = parse_header(opening[skip:])
        if not (first and 0 < gap < first.record_size) or raw.startswith(opening):
            return 0
        return gap * (self._medium.read_at(self._expected_start, len(opening)) == opening)


def share_of(rows: int) -> float:
    """A `parity=` that gives so many rows."""
    return 100 * rows / (255 - rows)


def likely_shape(
    group_size: int, record_size: int, *, first: bool, rows: int | None = None
) -> tuple[int, int] | None:
    """The rows and lanes with which udz writes a parity record of this size; the fewest rows."""
    if record_size <= 2 * PARITY_HEADER_SIZE:
        return None
    for count in [rows] if rows else range(LEAST_ROWS, MOST_ROWS + 1):
        shape = parity_shape(group_size, share_of(count), first=first)
        if shape and ParityHeader(*shape, group_size).record_size == record_size:
            return shape
    return None


def _is_other_end(last: ParitySighting, group: Group, growth: int) -> bool:
    """A parity record that has changed size is found twice, in two places."""
    is_near = group.parity_position + growth < last.room.stop
    return is_near and group.header.pack() == last.header.pack()


def _read_group(medium: Medium, group: Group) -> tuple[bytes, list[range]]:
    """With its holes. What would lie before the file's start is one."""
    absent = max(-group.start, 0)
    raw = bytes(absent) + medium.read_at(group.start + absent, group.stop - group.start - absent)
    holes = medium.holes_in(group.start + absent, group.stop)
    moved = (range(absent + hole.start, absent + hole.stop) for hole in holes)
    return raw, [*filter(None, [range(absent)]), *moved]
