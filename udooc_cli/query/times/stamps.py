"""How a log writes its times, and the times that are read by that. The terms are text/times.h's."""

from __future__ import annotations

import struct
import time

from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from datetime import datetime, timedelta
    from typing import Any

    # Its kind, count, text and notations.
    Place = tuple[int, int, bytes, int]
else:
    from _datetime import datetime, timedelta

# An offset, seconds by the clock as written, nanoseconds, the zone in minutes, and traits.
STAMP = struct.Struct("QqIhH")
_RUN = struct.Struct("QQ")
YEAR_FIRST, NAMED_MONTH, YEARLESS, YEAR_LAST, UNIX_TIME, DATE_ONLY = (1 << n for n in range(6))
HAS_ZONE, HAS_NO_ZONE, DAY_FIRST, MONTH_FIRST, EITHER_FIRST = (1 << n for n in range(6, 11))
SHORT_YEAR, CLOCK_ONLY, TOUCHED = (1 << n for n in range(11, 14))
NOTATIONS = HAS_ZONE - 1 | SHORT_YEAR
IN_WORD, IN_CELL, AFTER_TEXT, AT_KEY, AT_PATH, ANYWHERE = range(6)
DAY_MONTH_YEAR, MONTH_DAY_YEAR, YEAR_MONTH_DAY = SHORT_ORDERS = range(1, 4)
MOST_PLACES = 16
DAY = 86400
# By how many seconds a line of a sorted log may be earlier than one before it.
SLACK = 5 * 60
STAND_IN_YEAR = 2000
REMEDY = "--time-format and --time-field say how to read its times"
_NO_PLACE = (IN_WORD, 0, b"", 0)
# The first counts of the kernel's YearState: passes, setbacks and guesses.
_YEAR_COUNTS = struct.Struct("3q")
_LONGEST_SHOWN = 100


class TimesError(FormatError, ValueError):
    """The times of a file's lines cannot be told."""


class Format:
    """Where in a line its time is. It never changes, so threads may share it."""

    def __init__(
        self,
        places: tuple[Place, ...] = (),
        order: int = 0,
        *,
        short_order: int = 0,
        pattern: bytes = b"",
        clock_place: Place | None = None,
        delimiter: bytes = b"",
        model: bytes = b"",
        name: bytes = b"",
        is_utc: bool = False,
    ) -> None:
        """`order` is DAY_FIRST or MONTH_FIRST, once that is known. `name` is that of the column or
        key at the first place. text/times.h and text/stamps.h explain the others."""
        self.places, self.order, self.short_order = places, order, short_order
        self.pattern, self.clock_place, self.delimiter = pattern, clock_place, delimiter
        self.model, self.name, self.is_utc = model, name, is_utc
        standard = _local_zone(time.tzname[0], time.timezone)
        summer = _local_zone(time.tzname[1], time.altzone)
        self._style = (order == DAY_FIRST, short_order, pattern, *standard, *summer)
        # As the kernels take it.
        self.packed = (
            places,
            clock_place or _NO_PLACE,
            self._style,
            ord(delimiter or b"\0"),
            model,
            is_utc,
        )

    def but(self, **changes: object) -> Format:
        fields: dict[str, Any] = vars(self) | changes
        del fields["_style"], fields["packed"]
        return Format(**fields)

    @property
    def lacks_dates(self) -> bool:
        return any(place[3] == CLOCK_ONLY for place in self.places)

    def stamps_in(self, text: bytes, most: int, *, clocks: bool = False) -> bytearray:
        """The first stamps, or else `clocks`, wherever they are."""
        return _native.find_stamps(text, most, self._style, clocks)

    def spans_in(self, line: bytes) -> list[tuple[int, int]]:
        """The start and stop of each stamp that has a clock, wherever it is."""
        format, spans = self.but(places=((ANYWHERE, 0, b"", NOTATIONS),), clock_place=None), []
        for at, *_, traits in STAMP.iter_unpack(self.stamps_in(line, 24)):
            if not traits & DATE_ONLY:
                spans.append((at, at + _native.locate_stamp(line[at:], format.packed)[1]))
        return spans

    def lone_clocks_in(self, line: bytes) -> list[int]:
        """Where the clocks start that are no part of a stamp, an address or a number."""
        starts = [at for at, *_ in STAMP.iter_unpack(self.stamps_in(line, 24, clocks=True))]
        spans = self.spans_in(line) if starts else []
        return [
            at
            for at in starts
            if not (line[max(at - 1, 0) : at] in b".:+-" and line[: max(at - 1, 0)][-1:].isalnum())
            and not any(start <= at < stop for start, stop in spans)
        ]

    def with_order_in(self, piece: Piece) -> Format:
        """Itself, unless the piece's stamps are the first to show the order."""
        order = (self.order | piece.traits) & (DAY_FIRST | MONTH_FIRST)
        if order == DAY_FIRST | MONTH_FIRST:
            line = piece.line_with(MONTH_FIRST if self.order != MONTH_FIRST else DAY_FIRST)
            raise TimesError(
                f"some of its dates have the day first, and some the month, as in {shown(line)}; "
                f"{REMEDY}"
            )
        return self if order == self.order else self.but(order=order)

    def require_order(self, piece: Piece) -> None:
        if piece.traits & EITHER_FIRST and not self.order:
            raise TimesError(
                "the day and month of its dates could be either way round, as in "
                f"{shown(piece.line_with(EITHER_FIRST))}; --time-format says which"
            )


def _local_zone(name: str, seconds_west: int) -> tuple[bytes, int]:
    """TZ=GMT+2 names its zone GMT, but a log that says GMT means Greenwich."""
    is_own = name.isascii() and name.isalpha() and name not in ("UTC", "GMT")
    return (name.encode(), -seconds_west // 60) if is_own else (b"UTC", 0)


class Piece:
    """Whole lines of a log, and the stamp of each that has a time."""

    def __init__(
        self, format: Format, data: bytes, start: int = 0, stop: int | None = None
    ) -> None:
        self.data, self.start = data, start
        self.text = memoryview(data)[start:stop]
        # In the whole log. Whoever knows them fills them in.
        self.offset = self.lines_before = 0
        self.kept = b""  # the runs of lines that are in the range
        self.read(format)

    def read(self, format: Format) -> None:
        self.format = format
        self.stamps, self.newlines, self.traits, strays, others, rows = _native.line_times(
            self.data, self.start, self.start + len(self.text), format.packed
        )
        self.strays, self.longest_row, *self.row_starts = strays
        self.lookalikes, self.unread, self.first_unread = others
        self.folded_rows, self.open_row = rows

    def line_at(self, offset: int) -> bytes:
        """Without its line end."""
        start, end = self.start + offset, self.start + len(self.text)
        stop = self.data.find(b"\n", start, end)
        return self.data[start : end if stop < 0 else stop].rstrip(b"\r")

    def line_with(self, traits: int) -> bytes:
        """The first whose stamp has any of them."""
        stamps = STAMP.iter_unpack(self.stamps)
        return self.line_at(next((stamp[0] for stamp in stamps if stamp[-1] & traits), 0))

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
    """Gives years to stamps that have none, and dates to mere clocks, piece after piece.

    The last line gets the latest year that does not put it after the file's time. So a reader must
    know in advance how often the log passes that time's anniversary: that is `all_passes`.
    """

    def __init__(self, file_time: Callable[[], float]) -> None:
        self.file_time = file_time
        self._anchor: list[tuple[int, int]] = []  # shared with copies, since finding it may be slow
        self.counts_passes, self.all_passes = True, 0
        self._state = bytes(_YEAR_COUNTS.size)

    @property
    def passes(self) -> int:
        return self._count(0)

    @property
    def setbacks(self) -> int:
        return self._count(1)

    @property
    def guesses(self) -> int:
        return self._count(2)

    def _count(self, number: int) -> int:
        count: int = _YEAR_COUNTS.unpack_from(self._state)[number]
        return count

    def copy(self) -> Years:
        other = Years(self.file_time)
        vars(other).update(vars(self))
        return other

    def stamps_of(self, piece: Piece) -> bytearray:
        if not (piece.traits & YEARLESS or piece.format.lacks_dates):
            return piece.stamps
        if not self._anchor:
            # A day later, because the log's zone may be ahead of UTC.
            latest = datetime(*time.gmtime(self.file_time() + DAY)[:6])
            self._anchor.append((latest.year, seconds_of(latest.replace(year=STAND_IN_YEAR))))
        year, anchor = self._anchor[0]
        stamps, self._state = _native.give_years(
            piece.stamps, year - self.all_passes, anchor, self.counts_passes, self._state
        )
        return stamps


def in_utc(stamps: bytes | bytearray) -> list[tuple[int, int]]:
    """Each one's offset and whole seconds. A clock with no zone is taken as it is."""
    return [(at, seconds - 60 * zone) for at, seconds, _, zone, _ in STAMP.iter_unpack(stamps)]


def seconds_of(clock: datetime) -> int:
    """Since 1970 began on the same clock."""
    return (clock.replace(tzinfo=None) - datetime(1970, 1, 1)) // timedelta(seconds=1)


def written(clock_seconds: int, zone: int | None, joint: str = " ") -> str:
    """As ISO 8601. `zone` is in minutes."""
    year, month, day, hour, minute, second = time.gmtime(clock_seconds)[:6]
    text = f"{year:04}-{month:02}-{day:02}{joint}{hour:02}:{minute:02}:{second:02}"
    if not zone:
        return text + "Z" * (zone == 0)
    return f"{text}{'-' if zone < 0 else '+'}{abs(zone) // 60:02}:{abs(zone) % 60:02}"


def shown(text: bytes, around: int = 0) -> str:
    """In quotes, for a message. Of a long line, the part `around` that place."""
    start = around - _LONGEST_SHOWN // 3 if around > _LONGEST_SHOWN // 2 else 0
    part = text[start : start + _LONGEST_SHOWN].decode(errors="replace")
    return repr("..." * (start > 0) + part + "..." * (len(text) > start + _LONGEST_SHOWN))
