"""What TIME may be."""

import time
from datetime import date, datetime, timedelta, timezone

import pytest

from udooc_cli.query.times.bounds import TimeRange, moment_of

MIDNIGHT = 1709596800  # 2024-03-05T00:00Z
AFTERNOON = MIDNIGHT + 14 * 3600 + 30 * 60


@pytest.mark.parametrize(
    ("given", "moment"),
    [
        ("2024-03-05", (MIDNIGHT, 0, False)),
        ("2024/03/05", (MIDNIGHT, 0, False)),
        ("2024-03-05Z", (MIDNIGHT, 0, True)),
        ("2024-03-05 +01:00", (MIDNIGHT - 3600, 0, True)),
        ("2024-03-05T14", (AFTERNOON - 1800, 0, False)),
        ("2024-03-05 9:30", (AFTERNOON - 5 * 3600, 0, False)),
        (" 2024-03-05  14:30 ", (AFTERNOON, 0, False)),
        ("2024-03-05t14:30:07", (AFTERNOON + 7, 0, False)),
        ("2024-03-05T14:30:07,25", (AFTERNOON + 7, 250_000_000, False)),
        ("2024-03-05T14:30:07.123456789Z", (AFTERNOON + 7, 123_456_789, True)),
        ("2024-03-05T14:30:07.9999999991", (AFTERNOON + 8, 0, False)),
        ("2024-03-05T14:30+0530", (AFTERNOON - 19800, 0, True)),
        ("2024-03-05 14:30 -08", (AFTERNOON + 8 * 3600, 0, True)),
        ("2024-03-05 14:30 UTC", (AFTERNOON, 0, True)),
        ("2024-03-04T24:00", (MIDNIGHT, 0, False)),
        ("0001-01-01", (-62135596800, 0, False)),
        ("@1709596800.5", (MIDNIGHT, 500_000_000, True)),
        (date(2024, 3, 5), (MIDNIGHT, 0, False)),
        (datetime(2024, 3, 5, 14, 30, 0, 7), (AFTERNOON, 7000, False)),
        (datetime(2024, 3, 5, tzinfo=timezone(timedelta(hours=2))), (MIDNIGHT - 7200, 0, True)),
    ],
)
def test_a_date_and_time(given, moment):
    assert moment_of(given) == moment


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("now", 0),
        ("2h ago", 7200),
        ("90 Minutes ago", 5400),
        ("1h30m ago", 5400),
        ("1.5 days ago", 129600),
        ("1w 10s ago", 604810),
        ("1M ago", 2629800),
        ("1H30M ago", 5400),
        ("2 years ago", 63115200),
    ],
)
def test_a_span_counts_back_from_now(monkeypatch, text, seconds):
    monkeypatch.setattr(time, "time_ns", lambda: MIDNIGHT * 10**9 + 5)
    assert moment_of(text) == (MIDNIGHT - seconds, 5, True)


def test_today_and_yesterday_start_at_local_midnight():
    today, yesterday = (datetime.fromtimestamp(moment_of(day)[0]) for day in ("today", "yesterday"))
    assert today.time() == datetime.min.time() and today - yesterday == timedelta(1)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "ago",
        "2h",
        "2 ago",
        "h ago",
        "-2h ago",
        "2 moons ago",
        "9" * 30 + "d ago",
        "14:30",
        "2024",
        "2024-02-30",
        "05/03/2024",
        "2024-03-05T",
        "2024-03-05T25:00",
        "2024-03-05 14:60",
        "2024-03-05T24:01",
        "2024-03-05 14.5",
        "2024-03-05 1:2:3:4",
        "2024-03-05 14:30 CET",
        "2024-03-05 14:30:07.",
        "2024-03-05 14:30+25:00",
        "2024-03-05x",
        "２０２４-03-05",
        "@",
        "\x1b[2J",
    ],
)
def test_anything_else_is_refused_with_examples(text):
    with pytest.raises(ValueError, match=r"is not a time, such as 2024") as caught:
        moment_of(text)
    assert "\33" not in str(caught.value)


def test_a_number_is_no_time():
    with pytest.raises(TypeError, match="not int"):
        moment_of(MIDNIGHT)


def test_a_range_may_not_end_before_it_starts():
    with pytest.raises(ValueError, match="ends before"):
        TimeRange(moment_of("2024-03-05 14:31"), moment_of("2024-03-05 14:30"), is_sorted=False)
