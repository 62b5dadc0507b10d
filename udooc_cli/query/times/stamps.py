"""How a log writes its times, and the times that are read by that. The terms are text/times.h's."""

from __future__ import annotations

import struct
import time

from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.query.times.bounds import DAY, seconds_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from datetime import datetime

    # Its kind, count, text and notations.
    Place = tuple[int, int, bytes, int]
else:
    from _datetime import datetime

# An offset, seconds by the clock as written, nanoseconds, the zone in minutes, and traits.
STAMP = struct.Struct("QqIhH")
_RUN = struct.Struct("QQ")
YEAR_FIRST, NAMED_MONTH, YEARLESS, YEAR_LAST, UNIX_TIME, DATE_ONLY = (1 << n for n in range(6))
HAS_ZONE, HAS_NO_ZONE, DAY_FIRST, MONTH_FIRST, EITHER_FIRST = (1 << n for n in range(6, 11))
NOTATIONS = HAS_ZONE - 1
IN_WORD, IN_CELL, AFTER_TEXT, AT_KEY = range(4)
MOST_PLACES = 16
# By how many seconds a line of a sorted log may be earlier than one before it.
SLACK = 5 * 60
_STAND_IN_YEAR = 2000


class TimesError(FormatError, ValueError):
    """The times of a file's lines cannot be told."""


class Format:
    """Where in a line its time is. It never changes, so threads may share it."""

    def __init__(self, places: tuple[Place, ...], order: int = 0) -> None:
        """`order` is DAY_FIRST or MONTH_FIRST, once that is known."""
        self.places, self.order = places, order

    def with_order_in(self, traits: int) -> Format:
        """Itself, unless stamps of these traits are the first to show the order."""
        order = (self.order | traits) & (DAY_FIRST | MONTH_FIRST)
        if order == DAY_FIRST | MONTH_FIRST:
            raise TimesError("some of its dates have the day first, and some the month")
        return self if order == self.order else Format(self.places, order)

    def require_order(self, traits: int) -> None:
        if traits & EITHER_FIRST and not self.order:
            raise TimesError("the day and month of its dates could be either way round")


class Piece:
    """Whole lines of a log, and the stamp of each that has a time."""

    def __init__(
        self, format: Format, data: bytes, start: int = 0, stop: int | None = None
    ) -> None:
        self._data, self._start, self._stop = data, start, len(data) if stop is None else stop
        self.text = memoryview(data)[start:stop]
        # In the whole log. Whoever knows them fills them in.
        self.offset = self.lines_before = 0
        self.kept = b""  # the runs of lines that are in the range
        self.read(format)

    def read(self, format: Format) -> None:
        self.format = format
        self.stamps, self.newlines, self.traits, strays = _native.line_times(
            self._data, self._start, self._stop, format.places, format.order == DAY_FIRST
        )
        self.strays, self.longest_row, *self.row_starts = strays

    def keep_only_from(self, offset: int) -> None:
        """`offset` is in the whole log, and starts a line."""
        if (start := offset - self.offset) > 0:
            runs = [run for run in _RUN.iter_unpack(self.kept) if run[1] > start]
            self.kept = b"".join(_RUN.pack(max(first, start), stop) for first, stop in runs)

    @property
    def count(self) -> int:
        return len(self.stamps) // STAMP.size

    @property
    def size(self) -> int:
        return len(self.text)

    @property
    def end(self) -> int:
        return self.offset + len(self.text)


class Years:
    """Gives years to stamps that have none, piece after piece.

    The last line gets the latest year that does not put it after the file's time. So a reader must
    know in advance how often the log passes that time's anniversary: that is `all_passes`.
    """

    def __init__(self, file_time: Callable[[], float]) -> None:
        self.file_time = file_time
        self._anchor: list[tuple[int, int]] = []  # shared with copies, since finding it may be slow
        self.counts_passes, self.all_passes = True, 0
        self._state = (-1, 0, 0)

    @property
    def passes(self) -> int:
        return self._state[1]

    @property
    def setbacks(self) -> int:
        return self._state[2]

    def copy(self) -> Years:
        other = Years(self.file_time)
        vars(other).update(vars(self))
        return other

    def stamps_of(self, piece: Piece) -> bytearray:
        if not piece.traits & YEARLESS:
            return piece.stamps
        if not self._anchor:
            # A day later, because the log's zone may be ahead of UTC.
            latest = datetime(*time.gmtime(self.file_time() + DAY)[:6])
            self._anchor.append((latest.year, seconds_of(latest.replace(year=_STAND_IN_YEAR))))
        year, anchor = self._anchor[0]
        stamps, self._state = _native.give_years(
            piece.stamps, year - self.all_passes, anchor, self.counts_passes, self._state
        )
        return stamps


def in_utc(stamps: bytes | bytearray) -> list[tuple[int, int]]:
    """Each one's offset and whole seconds. A clock with no zone is taken as it is."""
    return [(at, seconds - 60 * zone) for at, seconds, _, zone, _ in STAMP.iter_unpack(stamps)]
