"""From what the user typed to a range of time: its ends, and how the log writes its times.

Beyond the forms in bounds.py, an end may be a clock alone, a span after the other end, or a stamp
that was pasted from a log. A stamp that lacks its year, or whose day and month could be either way
round, gets its meaning from each log that it is held against.
"""

from __future__ import annotations

import os
import time

from udooc_cli.kernels import _native
from udooc_cli.query.times.bounds import TimeRange, moment_of, span_of
from udooc_cli.query.times.codes import pattern_of
from udooc_cli.query.times.stamps import (
    ANYWHERE,
    CLOCK_ONLY,
    DATE_ONLY,
    DAY,
    EITHER_FIRST,
    HAS_ZONE,
    IN_WORD,
    NOTATIONS,
    SHORT_YEAR,
    STAMP,
    YEARLESS,
    Format,
    Piece,
    TimesError,
    Years,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from datetime import date

    from udooc_cli.query.times.bounds import Moment

    End = str | date | None

_BILLION = 10**9
_DAYS_AWAY = {"yesterday": -1, "today": 0, "tomorrow": 1}
# A pasted stamp with no year is put in the twelve months from this long before a log's first time.
_LEAD = 90 * DAY


def range_of(
    since: End,
    until: End,
    *,
    is_sorted: bool = False,
    time_format: str | None = None,
    time_field: str | None = None,
    names: tuple[str, str] = ("since", "until"),
) -> TimeRange:
    """ValueError for what makes no sense. `names` are those of the two ends, for the message."""
    ends = _Ends(since, until, names)
    moments = ends.moments(
        Format(pattern=b"" if time_format is None else pattern_of(time_format)), None
    )
    kind, known = (_PastedRange, (None, None)) if ends.needs_log else (TimeRange, moments)
    wanted = kind(*known, is_sorted=is_sorted, time_format=time_format, time_field=time_field)
    if isinstance(wanted, _PastedRange):
        wanted.ends = ends
    return wanted


class _Ends:
    def __init__(self, since: End, until: End, names: tuple[str, str]) -> None:
        self._since, self._until, self._names = since, until, names
        self.needs_log = False

    def moments(self, format: Format, first: int | None) -> tuple[Moment | None, Moment | None]:
        """`first` is the log's first time, if there is a log yet."""
        name = self._names[0]
        try:
            since = self._moment(self._since, format, first, None)
            name = self._names[1]
            if isinstance(self._until, str) and self._until.lstrip().startswith("+"):
                return since, _later(since, self._until)
            # A clock alone is on the day that the range starts, unless that was counted from now.
            is_dated = not str(self._since).lower().rstrip().endswith(("ago", "now"))
            return since, self._moment(self._until, format, first, since if is_dated else None)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None

    def _moment(
        self, end: End, format: Format, first: int | None, since: Moment | None
    ) -> Moment | None:
        try:
            return None if end is None else moment_of(end)
        except ValueError:
            text = str(end)
            if moment := _clock_on_day(text, since) or self._pasted(text, format, first):
                return moment
            raise

    def _pasted(self, text: str, format: Format, first: int | None) -> Moment | None:
        format = format.but(
            places=((ANYWHERE, 0, b"", NOTATIONS),), clock_place=None, delimiter=b"", is_utc=False
        )
        piece = _whole_stamp(text, format) or _whole_stamp(text, format.but(pattern=b""))
        if not piece:
            return None
        self.needs_log |= bool(piece.traits & (YEARLESS | EITHER_FIRST | SHORT_YEAR))
        is_open = piece.traits & EITHER_FIRST and not format.order
        is_open = is_open or (piece.traits & SHORT_YEAR and not format.short_order)
        if is_open and (first is not None or piece.traits & DATE_ONLY):
            raise ValueError(f"{text!r} could be more than one day; write it as 2024-03-05")
        latest = min(time.time(), (time.time() if first is None else first) - _LEAD + 365 * DAY)
        return _moment_in(Years(lambda: latest).stamps_of(piece))


class _PastedRange(TimeRange):
    ends: _Ends

    def fitted(self, format: Format, first_stamp: bytearray) -> TimeRange:
        try:
            since, until = self.ends.moments(format, STAMP.unpack(first_stamp)[1])
            wanted = TimeRange(since, until, is_sorted=self.is_sorted)
        except ValueError as error:
            raise TimesError(str(error)) from None
        wanted.pattern, wanted.field, wanted.coverage = self.pattern, self.field, self.coverage
        return wanted


def _whole_stamp(text: str, format: Format) -> Piece | None:
    """If the text is a stamp and nothing more, but for brackets and the like around it."""
    line = os.fsencode(text.strip())
    start, stop, *_ = _native.locate_stamp(line, format.packed)
    is_all = (
        stop and b"\n" not in line and not (line[:start] + line[stop:]).strip(b"[]()<>\"',:;| ")
    )
    return Piece(format, line) if is_all else None


def _moment_in(stamps: bytearray, midnight: int = 0) -> Moment:
    _, seconds, nanoseconds, zone, traits = STAMP.unpack(stamps)
    return midnight + seconds - 60 * zone, nanoseconds, bool(traits & HAS_ZONE)


def _clock_on_day(text: str, since: Moment | None) -> Moment | None:
    """Such as "19:27" or "yesterday 2:00 PM"."""
    word, _, rest = text.strip().partition(" ")
    days = _DAYS_AWAY.get(word.lower())
    format = Format(((IN_WORD, 0, b"", CLOCK_ONLY),))
    if not (piece := _whole_stamp(text if days is None else rest, format)):
        return None
    _, _, _, zone, traits = STAMP.unpack(piece.stamps)
    now, _, is_instant = since if since and days is None else (int(time.time()), 0, True)
    if is_instant:
        now += 60 * zone if traits & HAS_ZONE else time.localtime(now).tm_gmtoff
    return _moment_in(piece.stamps, (now // DAY + (days or 0)) * DAY)


def _later(since: Moment | None, text: str) -> Moment:
    if since is None:
        raise ValueError(f"{text!r} counts from the start of the range, and there is none")
    try:
        span = min(span_of(text.strip()[1:]), 10_000 * 366 * DAY * _BILLION)
    except (ValueError, KeyError):
        raise ValueError(f"{text[:40]!r} is not a span, such as +5m or +1h30m") from None
    return *divmod(since[0] * _BILLION + since[1] + span, _BILLION), since[2]
