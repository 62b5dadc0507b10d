"""Bisection: that it is exact, how little it reads, and that disorder does not get past it."""

import gzip
import io
import os
import random
from datetime import datetime, timedelta
from functools import cache, partial

import pytest

from api.server import serving
from times.logs import UTC, Entry, entries, lines_between, text_of, utc
from times.test_selecting import found, local_log
from udooc_cli import TruncatedError, compress
from udooc_cli.query.times import excerpts
from udooc_cli.query.times.stamps import SLACK

pytestmark = pytest.mark.filterwarnings("error")
MINUTE = timedelta(minutes=1)


class CountedFile(io.FileIO):
    bytes_read = 0

    def read(self, size=-1):
        self.bytes_read += len(data := super().read(size))
        return data


def packed(log):
    return compress(text_of(log), 1, block_size=100_000)


def padded(log, size=500):
    """Longer lines make a large log of few entries."""
    rng = random.Random(0)
    return [
        Entry(each.time, each.text + b"\t" + rng.randbytes(size // 2).hex().encode() + b"\n")
        for each in log
    ]


@cache
def large(style="iso", step=5):
    """Bursts and quiet spells, with as much disorder as is allowed."""
    log, start = [], datetime(2023, 12, 30)
    for seed, pace in enumerate([1, 0.2, 8, 1]):
        log += entries(style, 2500, seed, start=start, step=step * pace, jitter=SLACK - 2)
        start = max(each.time for each in log[-2500:]).astimezone(log[0].time.tzinfo)
        start = start.replace(tzinfo=None) + timedelta(seconds=SLACK)
    log = padded(log)
    return log, packed(log)


def minutes_of(log, count):
    times = [each.time.replace(tzinfo=None) for each in log]
    return [times[0] - 99 * MINUTE, times[0], times[-1], *random.Random(0).sample(times, count)]


@pytest.mark.parametrize("is_plain", [False, True])
@pytest.mark.parametrize(("style", "step"), [("iso", 5), ("apache access", 5), ("glog", 3000)])
def test_a_minute_is_exact_and_most_of_the_file_is_not_read(tmp_path, style, step, is_plain):
    log, data = large(style, step)
    (path := tmp_path / "log").write_bytes(text_of(log) if is_plain else data)
    os.utime(path, (time := utc(log[-1].time).timestamp() + 200 * 86400, time))
    for since in minutes_of(log, 5):
        with CountedFile(path) as file:
            lines = found(file, since, since + MINUTE, presorted=True)
        assert lines == lines_between(log, since, since + MINUTE)
        assert is_plain or step > 5 or file.bytes_read < len(data) / 3


@pytest.mark.parametrize("most_held", [100_000, 1 << 30])
def test_long_and_open_ranges(monkeypatch, most_held):
    monkeypatch.setattr(excerpts, "_MOST_HELD", most_held)
    log, data = large()
    for since, until in [(log[8000].time, None), (None, log[2000].time)]:
        assert found(io.BytesIO(data), since, until, presorted=True) == lines_between(
            log, since, until
        )


def moved(log, source, target):
    return [*log[:target], log[source], *log[target:]]


@pytest.mark.parametrize(
    "disturb",
    [
        lambda log: log[2000:] + log[:2000],
        lambda log: log[::-1],
        lambda log: log[:1000] * 4,
        lambda log: moved(log, 3900, 499),
        lambda log: moved(log, 0, 501),
    ],
    ids=["rotated", "reversed", "repeated", "a line from the future", "a line from the past"],
)
def test_worse_disorder_is_told_of_and_the_answer_stays_exact(disturb):
    log = large()[0][:4000]
    since, log = log[500].time, disturb(log)
    with pytest.warns(UserWarning, match="is not sorted.*all of it is read") as caught:
        lines = found(io.BytesIO(text_of(log)), since, since + 9 * MINUTE, presorted=True)
    assert lines == lines_between(log, since, since + 9 * MINUTE) and len(caught) == 1


def test_both_passes_of_a_repeated_hour_are_found():
    day = datetime(2024, 11, 3, tzinfo=UTC)
    naive = padded(local_log(day - timedelta(days=1), 72))
    since, until = datetime(2024, 11, 3, 1, 20), datetime(2024, 11, 3, 1, 22)
    with pytest.warns(UserWarning, match="not sorted"):
        assert len(found(io.BytesIO(text_of(naive)), since, until, presorted=True)) == 2 * 2 * 2
    times = [each.time.astimezone() for each in naive]
    zoned = padded(Entry(time, f"{time.isoformat()} ok\n".encode()) for time in times)
    lines = found(io.BytesIO(text_of(zoned)), since, until, presorted=True)
    assert lines == lines_between(zoned, since, until) and len(lines) == 2 * 2 * 2


def test_zones_that_differ_from_line_to_line():
    log = padded(entries("mixed zones", 5000, step=60))
    for since in (log[2500].time, log[2500].time.replace(tzinfo=None)):
        lines = found(io.BytesIO(text_of(log)), since, since + 9 * MINUTE, presorted=True)
        assert lines == lines_between(log, since, since + 9 * MINUTE)


def test_a_trace_that_is_longer_than_any_probe():
    log = large()[0][:3000]
    log[1500] = Entry(log[1500].time, log[1500].text + b"\tat org.App.run(App.java:12)\n" * 50_000)
    for since in (log[1500].time, log[1700].time, log[2900].time):
        lines = found(io.BytesIO(text_of(log)), since, since + MINUTE, presorted=True)
        assert lines == lines_between(log, since, since + MINUTE)


def test_a_format_that_changes_part_way():
    log = large()[0][:2000]
    log += padded(entries("json", 2000, start=log[-1].time.replace(tzinfo=None) + 5 * MINUTE))
    for since in (log[1000].time, log[3000].time):
        lines = found(io.BytesIO(text_of(log)), since, since + MINUTE, presorted=True)
        assert lines == lines_between(log, since, since + MINUTE)


def test_a_truncation_matters_only_to_a_range_that_reaches_it():
    log, data = large()
    file, since = io.BytesIO(data[: len(data) * 9 // 10]), log[4000].time
    assert found(file, since, since + MINUTE, presorted=True) == lines_between(
        log, since, since + MINUTE
    )
    file.seek(0)
    with pytest.raises(TruncatedError):
        found(file, log[8500].time, presorted=True)


def test_a_truncation_before_the_range_is_named_by_its_own_place():
    log = large()[0][:5000]
    data, since = packed(log[:1000])[:-5000] + packed(log[1000:]), log[4000].time
    with pytest.raises(TruncatedError, match=r"\(output byte (\d+)\).*after output byte \1$"):
        found(io.BytesIO(data), since, since + MINUTE, presorted=True)


@pytest.mark.parametrize("serves_ranges", [True, False])
@pytest.mark.parametrize("pack", [bytes, partial(gzip.compress, compresslevel=1)])
def test_remote_files_of_other_formats(pack, serves_ranges):
    pytest.importorskip("aiohttp")
    fsspec = pytest.importorskip("fsspec")
    log = large()[0][:3000]
    since = log[2000].time
    with serving() as server:
        server.serves_ranges = serves_ranges
        with fsspec.open(server.url_of(pack(text_of(log)), "log")) as file:
            lines = found(file, since, since + MINUTE, presorted=True)
    assert lines == lines_between(log, since, since + MINUTE) and len(server.requests) <= 20


def test_a_remote_file_takes_few_requests():
    pytest.importorskip("aiohttp")
    fsspec = pytest.importorskip("fsspec")
    hour = text_of(padded(entries("iso", 900, start=datetime(2024, 3, 1), step=3), 1000))
    hours = [hour.replace(b"2024-03-01T00", b"2024-03-01T%02d" % n) for n in range(24)]
    data, since = compress(b"".join(hours), 1, block_size=500_000), "2024-03-01T17:20"
    with serving() as server, fsspec.open(server.url_of(data)) as file:
        lines = found(file, since, "2024-03-01T17:21", presorted=True)
    assert lines == found(io.BytesIO(data), since, "2024-03-01T17:21") != []
    assert len(server.requests) <= 36 and server.bytes_sent < len(data) / 2
