"""The range of time that is asked for, and how its ends compare with a log's stamps.

An end is either a reading of a clock, such as `2024-03-05 14:30`, or an instant, which has a zone
or is counted back from now. A reading is compared with stamps as they are written. An instant is
compared with a stamp that has a zone exactly, and with one that has none through the local clock.
"""

from __future__ import annotations

import time
from bisect import bisect_left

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

DAY = 86400
_BILLION = 10**9
_EPOCH = datetime(1970, 1, 1)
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
    }.items()
    for name in names.split()
}
_LONGEST_TEXT = 100
_EXAMPLES = "2024-03-05, '2024-03-05 14:30', 2024-03-05T14:30:00+01:00 or '2h ago'"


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
        self.is_sorted, self.time_format, self.time_field = is_sorted, time_format, time_field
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


def seconds_of(clock: datetime) -> int:
    """Since 1970 began on the same clock."""
    return (clock.replace(tzinfo=None) - _EPOCH) // timedelta(seconds=1)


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
    text = " ".join(text.lower().split())
    if len(text) > _LONGEST_TEXT or not text.isascii():
        raise ValueError
    if text == "now" or text.endswith("ago"):
        return _moment(time.time_ns() - (0 if text == "now" else _span(text[:-3])), True)
    if text in ("today", "yesterday"):
        midnight = datetime.combine(date.today() - timedelta(text != "today"), _EPOCH.time())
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


def _span(text: str) -> int:
    """Such as "2h", "1.5 days" or "1h 30m", in nanoseconds."""
    words = "".join(
        " " * (char.isalpha() != before.isalpha()) + char
        for before, char in zip(" " + text, text, strict=False)
    ).split()
    pairs = zip(words[::2], words[1::2] or [""], strict=True)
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
