"""The range of time that is asked for, and how its ends compare with a log's stamps.

An end is either a reading of a clock, such as `2024-03-05 14:30`, or an instant, which has a zone
or is counted back from now. A reading is compared with stamps as they are written. An instant is
compared with a stamp that has a zone exactly, and with one that has none through the local clock.
"""

from __future__ import annotations

import os
import time
from bisect import bisect_left

from udooc_cli.kernels import _native
from udooc_cli.query.times.codes import pattern_of
from udooc_cli.query.times.stamps import DAY, Format, seconds_of, written

TYPE_CHECKING = False
if TYPE_CHECKING:
    from datetime import date, datetime, timedelta

    # Seconds since 1970, nanoseconds, and whether it is an instant.
    Moment = tuple[int, int, bool]
    # For the kernel: seconds for stamps with a zone and for those without, and the rest as above.
    Bound = tuple[int, int, int, bool]
else:
    # The wrapper module first defines everything in Python, which takes longer than a bisection.
    from _datetime import date, datetime, timedelta

_BILLION = 10**9
_EARLIEST: Moment = (-(1 << 60), 0, False)
_LATEST: Moment = (1 << 60, 0, False)
_UNITS = {
    name: seconds
    for seconds, names in {
        1: "s sec secs second seconds",
        60: "m min mins minute minutes",
        3600: "h hr hrs hour hours",
        DAY: "d day days",
        7 * DAY: "w week weeks",
        # A twelfth of 365.25 days, as journalctl has it.
        2_629_800: "month months",
        12 * 2_629_800: "y year years",
    }.items()
    for name in names.split()
}
_LONGEST_TEXT = 100
_EXAMPLES = "2024-03-05, '2024-03-05 14:30', 2024-03-05T14:30:00+01:00, 14:30 or '2h ago'"


class Coverage:
    """What all the logs of one command span. It is kept only until a line is in the range."""

    def __init__(self) -> None:
        self.has_lines = False
        # The earliest and the latest time in UTC, each with a zone in minutes to show it in.
        self._ends: list[tuple[int, int | None]] = []

    def add(self, stamps: bytearray, has_zones: bool) -> None:
        if stamps and not self.has_lines:
            earliest, latest, _, least, greatest = _native.extent_of(stamps)
            zone = least * (least == greatest) if has_zones else None
            ends = sorted([*self._ends, (earliest, zone), (latest, zone)], key=lambda end: end[0])
            self._ends = [ends[0], ends[-1]]

    def remark(self) -> str | None:
        """For a command that has found no line in its range."""
        if self.has_lines or not self._ends:
            return None
        first, last = (written(time + 60 * (zone or 0), zone) for time, zone in self._ends)
        return f"no line is in the range; the times that were read run from {first} to {last}"


class TimeRange:
    """From `since` up to but not including `until`."""

    def __init__(
        self,
        since: Moment | None,
        until: Moment | None,
        *,
        is_sorted: bool,
        time_format: str | None = None,
        time_field: str | None = None,
    ) -> None:
        """The user may have said how times are written, and in which column or key."""
        if time_field == "":
            raise ValueError("the time field has no name")
        self.is_sorted = is_sorted
        self.pattern = b"" if time_format is None else pattern_of(time_format)
        self.field = None if time_field is None else os.fsencode(time_field)
        self.coverage = Coverage()
        since, until = since or _EARLIEST, until or _LATEST
        if since[2] == until[2] and since > until:
            raise ValueError("the range of time ends before it starts")
        start, stop = _on_local_clock(since), _on_local_clock(until)
        # When daylight saving ends, a stamp with no zone in the repeated hour has two meanings.
        # The range then takes in every line that could be in it.
        early = since[2] and repeated_hour(start)
        late = until[2] and repeated_hour(stop)
        self.ends_in_repeated_hour = bool(early or late)
        if not (early == late and start - since[0] == stop - until[0]):
            if early and _is_first_pass(since[0]):
                start = early.start - (since[1] > 0)
            if late and not _is_first_pass(until[0]):
                stop = late.stop
        self.since: Bound = (since[0], start, *since[1:])
        self.until: Bound = (until[0], stop, *until[1:])

    def fitted(self, format: Format, first_stamp: bytearray) -> TimeRange:
        """The range for a log of this format that starts at this time. Raises TimesError."""
        return self


def repeated_hour(clock_seconds: int) -> range | None:
    """The readings that the local clock shows twice, if this is among them."""
    if abs(clock_seconds) >= _LATEST[0] // 2:
        return None
    nearby = range(clock_seconds - DAY, clock_seconds + DAY)
    before, after = _local_zone(nearby[0]), _local_zone(nearby[-1])
    if after >= before:
        return None
    change = nearby[bisect_left(nearby, True, key=lambda each: _local_zone(each) != before)]
    repeated = range(change + after, change + before)
    return repeated if clock_seconds in repeated else None


def _local_zone(instant: int) -> int:
    return time.localtime(instant).tm_gmtoff


def _on_local_clock(moment: Moment) -> int:
    seconds, _, is_instant = moment
    return seconds + _local_zone(seconds) if is_instant else seconds


def _is_first_pass(instant: int) -> bool:
    return _local_zone(instant) > _local_zone(instant + DAY)


def moment_of(value: str | date) -> Moment:
    """ValueError for text that is no time."""
    if isinstance(value, str):
        try:
            return _parse(value)
        except (ValueError, KeyError, OverflowError):
            shown = repr(value[:_LONGEST_TEXT])
            raise ValueError(f"{shown} is not a time, such as {_EXAMPLES}") from None
    if not isinstance(value, date):
        raise TypeError(f"a time must be a str, a datetime or a date, not {type(value).__name__}")
    clock = value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
    zone = clock.utcoffset()
    microseconds = clock.microsecond - (zone or timedelta()) // timedelta(microseconds=1)
    return _moment(seconds_of(clock) * _BILLION + microseconds * 1000, zone is not None)


def _moment(nanoseconds: int, is_instant: bool) -> Moment:
    if abs(nanoseconds) > 10_000 * 366 * DAY * _BILLION:
        raise ValueError
    return *divmod(nanoseconds, _BILLION), is_instant


def _parse(text: str) -> Moment:
    cased, text = text.strip(), " ".join(text.lower().split())
    if len(text) > _LONGEST_TEXT or not text.isascii():
        raise ValueError
    if text == "now" or text.endswith("ago"):
        return _moment(time.time_ns() - (0 if text == "now" else span_of(cased[:-3])), True)
    if text in ("today", "yesterday"):
        midnight = datetime.combine(date.today() - timedelta(text != "today"), datetime.min.time())
        return int(midnight.timestamp()), 0, True
    if text.startswith("@"):
        return _moment(_billionths(text[1:]), True)
    day, joint, clock = text[:10], text[10:11], text[11:]
    year, month, day = day.replace("/", "-").split("-")
    midnight = datetime(_number(year, 4), _number(month, 2), _number(day, 2))
    nanoseconds, zone = (0, None) if not joint else _clock(joint + clock)
    return _moment((seconds_of(midnight) - (zone or 0)) * _BILLION + nanoseconds, zone is not None)


def _clock(text: str) -> tuple[int, int | None]:
    """All that follows a date: the nanoseconds since midnight, and the zone in seconds."""
    has_clock = text[0] in "t " and text[1:2].isdigit()
    rest = text[1:].lstrip("0123456789:.,") if has_clock else text
    zone = _zone(rest.strip()) if rest else None
    if not has_clock:
        return 0, zone
    hour, minute, second, *_ = *(parts := text[1 : len(text) - len(rest)].split(":")), "00", "00"
    whole = 60 * _number(hour.zfill(2), 2) + _number(minute, 2, 59)
    _number(second.replace(",", ".").partition(".")[0], 2, 60)
    nanoseconds = 60 * whole * _BILLION + _billionths(second.replace(",", "."))
    if len(parts) > 3 or (whole >= 24 * 60 and nanoseconds > DAY * _BILLION):
        raise ValueError
    return nanoseconds, zone


def _zone(text: str) -> int:
    if text in ("z", "utc", "gmt"):
        return 0
    hours, minutes = text[1:3], text[3:].removeprefix(":") if text[3:] else "00"
    return {"+": 60, "-": -60}[text[:1]] * (60 * _number(hours, 2, 23) + _number(minutes, 2, 59))


def span_of(text: str) -> int:
    """Such as "2h", "1.5 days" or "1h 30m", in nanoseconds. ValueError or KeyError if it is not.

    M is a month, except after an hour, as in 1H30M.
    """
    words = "".join(
        " " * (char.isalpha() != before.isalpha()) + char
        for before, char in zip(" " + text, text, strict=False)
    ).split()
    units = [word.lower() for word in words[1::2]] or [""]
    units = [
        "month" if word == "M" and "h" not in units[:n] else units[n]
        for n, word in enumerate(words[1::2])
    ] or units
    pairs = zip(words[::2], units, strict=True)
    return sum(_billionths(count) * _UNITS[unit] for count, unit in pairs)


def _billionths(decimal: str) -> int:
    """Rounded up, which keeps "at least" and "less than" true of stamps in whole nanoseconds."""
    whole, point, fraction = decimal.partition(".")
    if not whole.isdigit() or (point and not fraction.isdigit()):
        raise ValueError
    scale: int = 10 ** len(fraction)
    return -(-int(whole + fraction) * _BILLION // scale)


def _number(text: str, digits: int, most: int = 9999) -> int:
    if len(text) != digits or not text.isdigit() or int(text) > most:
        raise ValueError
    return int(text)
