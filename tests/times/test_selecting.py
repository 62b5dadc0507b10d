"""`search` with a range, against the times from which each log was made."""

import bz2
import gzip
import io
import json
import lzma
import os
import random
import re
from datetime import datetime, timedelta

import pytest

from times.logs import START, STYLES, UTC, ZONES, Entry, entries, lines_between, text_of, utc
from udooc_cli import DamageError, FormatError, compress, search

pytestmark = pytest.mark.filterwarnings("error")


class Pipe(io.RawIOBase):
    """It cannot seek, and gives a little at a time."""

    def __init__(self, data):
        self._data = io.BytesIO(data)

    def read(self, size=-1):
        return self._data.read(min(size, 50_000))


@pytest.fixture
def saved(tmp_path):
    """Writes a log, whose file time is soon after its latest line unless another is given."""

    def save(log, pack=lambda text: compress(text, 1, block_size=20_000), time=None):
        (path := tmp_path / "log").write_bytes(pack(text_of(log)))
        time = utc(time or max(entry.time.replace(tzinfo=None) for entry in log)).timestamp()
        os.utime(path, (time, time))
        return path

    return save


def found(file, since=None, until=None, **options):
    return [tuple(line) for line in search(file, b"", since=since, until=until, **options)]


def ranges_in(log, seed=0):
    """With each kind of end, and with ends that are exactly on a line's time."""
    rng = random.Random(seed)
    for kind in range(4):
        since, until = sorted(entry.time.replace(tzinfo=None) for entry in rng.sample(log, 2))
        if kind % 2:
            since, until = (
                end.replace(tzinfo=log[0].time.tzinfo).astimezone(ZONES[3])
                for end in (since, until)
            )
        yield (None if kind == 2 else since), (None if kind == 3 else until)


def check(path, log, **options):
    for since, until in ranges_in(log):
        assert found(path, since, until, **options) == lines_between(log, since, until)


@pytest.mark.parametrize("style", STYLES)
def test_each_style_across_a_new_year_and_a_little_out_of_order(saved, style):
    log = entries(style, 1200, jitter=200)
    check(saved(log), log)


@pytest.mark.parametrize("style", ["iso", "syslog", "csv", "json", "apache access", "level first"])
def test_lines_in_no_order(saved, style):
    first, *rest = entries(style, 1200, start=datetime(2022, 11, 10), step=24_000)
    log = [first, *random.Random(1).sample(rest, len(rest))]
    check(saved(log), log)


@pytest.mark.parametrize("style", STYLES)
def test_a_log_of_a_few_lines(saved, style):
    log = entries(style, 3, seed=3)
    since = log[1].time.replace(tzinfo=None)
    assert found(saved(log), since) == lines_between(log, since)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, compress])
@pytest.mark.parametrize("style", ["kafka", "syslog"])
def test_other_formats_and_pipes(saved, pack, style):
    log = entries(style, 700, start=datetime.now() - timedelta(days=30))
    path, (since, until) = saved(log, pack), next(ranges_in(log))
    assert found(path, since, until) == lines_between(log, since, until)
    assert found(Pipe(path.read_bytes()), since, until) == lines_between(log, since, until)


@pytest.mark.parametrize("block_size", [7, 100, 1000])
def test_lines_and_traces_that_straddle_blocks(saved, block_size):
    log = entries("kafka", block_size // 3 + 20)
    check(saved(log, lambda text: compress(text, 1, block_size=block_size)), log)


def test_a_last_line_with_no_newline():
    lines = found(io.BytesIO(b"2024-03-05 10:00 a\n2024-03-05 11:00 b"), "2024-03-05 10:30")
    assert lines == [(2, 19, b"2024-03-05 11:00 b")]


@pytest.mark.parametrize("style", ["iso", "level first", "json"])
def test_times_that_first_appear_late(saved, style):
    log = entries(style, 300)
    banner = (
        b"this was built on Oct 27 2016 14:16:18\n"
        + b"loading a plugin, of 1234567 bytes\n" * 60_000
    )
    log[0].text = banner + log[0].text
    path = saved(log, gzip.compress)
    for since in (log[0].time, log[100].time):
        assert found(path, since) == lines_between(log, since)


CHANGES = ["syslog", "iso", "json", "level first", "apache access", "zeek", "day first", "logfmt"]


@pytest.mark.parametrize("before", CHANGES)
def test_a_format_that_changes_part_way(saved, before):
    for count, after in zip([5, 700] * 4, CHANGES, strict=True):
        log = entries(before, 700, start=START - timedelta(days=2))
        log += entries(after, count, start=log[-1].time.replace(tzinfo=None))
        log[700].text = log[700].text.removeprefix(STYLES[after].header.encode())
        path, since = saved(log), log[702].time.replace(tzinfo=None)
        assert found(path, since) == lines_between(log, since), after


def test_two_formats_that_take_turns(saved):
    log = sorted(entries("iso", 600) + entries("json", 300, 1, step=40), key=lambda e: e.time)
    check(saved(log), log)


def test_a_second_format_that_is_out_of_order_is_a_guess(saved):
    log = entries("iso", 700) + entries("json", 700, start=START - timedelta(days=9))
    with pytest.warns(UserWarning, match="had to guess"):
        check(saved(log), log)


def test_rows_with_dates_in_a_message_stay_with_it(saved):
    log = entries("iso", 900)
    for entry in log[::50]:
        entry.text += text_of(entries("json", 12, start=datetime(2019, 1, 1)))
    check(saved(log), log)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, compress])
@pytest.mark.parametrize("days", [40, 300, 1100])
@pytest.mark.parametrize("copied_after", [0, 200])
def test_years_are_counted_back_from_the_end(saved, pack, days, copied_after):
    """A file that was copied has a time that is long after its last line."""
    log = entries("glog", 1500, start=datetime(2021, 12, 1), step=days * 57, jitter=100)
    path = saved(log, pack, log[-1].time + timedelta(days=copied_after))
    since, until = log[300].time, log[1200].time
    assert found(path, since, until) == lines_between(log, since, until)


def test_a_clock_that_starts_from_january_moves_no_other_line(saved):
    log = entries("syslog", 400, start=datetime(2023, 8, 1))
    log[200:200] = entries("syslog", 5, start=datetime(2023, 1, 1))
    check(saved(log), log)


def test_a_leap_day_with_no_year(saved):
    log = entries("syslog", 300, start=datetime(2024, 2, 27), step=1500)
    since, until = datetime(2024, 2, 29), datetime(2024, 3, 1)
    assert found(saved(log), since, until) == lines_between(log, since, until) != []


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("style", ["day first", "month first"])
def test_a_late_line_settles_the_order_of_day_and_month(saved, style, pack):
    log = entries(style, 3000, start=datetime(2024, 3, 1), step=360)
    assert log[2000].time.day <= 12 < log[-1].time.day
    check(saved(log, pack), log)
    with pytest.raises(FormatError, match="day and month of its dates could be either way"):
        next(search(saved(log[:2000], pack), "", since="2024-01-01"))


def test_dates_in_both_orders_are_an_error():
    with pytest.raises(FormatError, match="some the month"):
        found(io.BytesIO(b"13/01/2024 10:00 a\n01/14/2024 10:00 b\n"), "2024-01-01")


def numbers(line):
    rng = random.Random(0)
    return "".join(line.format(n, rng.randrange(10**9, 2 * 10**9)) + "\n" for n in range(999))


@pytest.mark.parametrize(
    "text",
    [
        "no times\nat all\n",
        "Some prose.\n" * 50 + "It was written on 2024-03-05 14:30 or so.\n",
        numbers("{1} called"),
        numbers('{{"id": 1700000{0:03}, "n": {1}}}'),
        "20:10:40 INFO a clock with no date\n",
    ],
    ids=range(5),
)
def test_a_file_with_no_times_is_an_error(text):
    with pytest.raises(FormatError, match="no times were found"):
        found(io.BytesIO(compress(text.encode())), "1990-01-01")


def test_an_empty_file_has_no_lines_to_miss():
    assert found(io.BytesIO(compress(b"")), "1990-01-01") == []


def local_log(start, hours):
    """A line a minute by the local clock, with no zone. Its entries know the true instants."""
    times = [start + timedelta(minutes=n) for n in range(60 * hours)]
    return [Entry(time, f"{time.astimezone():%F %T} ok\n".encode()) for time in times]


@pytest.mark.parametrize(
    "day", [datetime(2024, 3, 10, tzinfo=UTC), datetime(2024, 11, 3, tzinfo=UTC)]
)
def test_an_instant_meets_the_local_clock_of_its_own_date(saved, day):
    log = local_log(day, 12)
    since, until = day + timedelta(hours=4.5), day + timedelta(hours=8.5)
    assert found(saved(log), since, until) == lines_between(log, since, until)


@pytest.mark.parametrize(("since", "until"), [(5.2, 5.4), (5.5, 6.5), (6.5, 9), (3, 6.2), (5.9, 9)])
def test_no_line_of_a_repeated_hour_is_missed(saved, since, until):
    day = datetime(2024, 11, 3, tzinfo=UTC)
    log, since, until = (
        local_log(day, 12),
        day + timedelta(hours=since),
        day + timedelta(hours=until),
    )
    with pytest.warns(UserWarning, match="showed twice"):
        lines = set(found(saved(log), since, until))
    wanted = set(lines_between(log, since, until))
    assert wanted <= lines and all(b" 01:" in text for *_, text in lines - wanted)


def test_a_span_is_counted_back_from_now(saved):
    log = local_log(datetime.now(UTC) - timedelta(hours=4, seconds=30), 4)
    zoned = [Entry(each.time, f"{each.time.isoformat()} ok\n".encode()) for each in log]
    assert len(found(saved(zoned), "2h ago", "1h ago")) == 60


def test_damage_is_raised_after_the_lines_that_it_spares(saved):
    log = entries("nginx error", 3000)
    packed = bytearray(compress(text_of(log), 1, block_size=30_000, parity=0))
    packed[len(packed) // 2 : len(packed) // 2 + 500] = bytes(500)
    lines, wanted = [], lines_between(log, log[100].time)
    with pytest.raises(DamageError, match="not searched"):
        lines.extend(map(tuple, search(io.BytesIO(packed), b"", since=log[100].time)))
    assert set(lines) < set(wanted) and lines[0] == wanted[0] and lines[-1] == wanted[-1]


def _unix(seconds):
    return datetime(1970, 1, 1) + timedelta(microseconds=round(seconds * 10**6))


def _iso(text):
    return datetime.fromisoformat(text[:26].rstrip("Z"))


def _syslog(line):
    time = datetime.strptime(f"2005 {line[:15]}", "%Y %b %d %H:%M:%S")
    return time.replace(year=2006) if time.month < 3 else time


PUBLIC_LOGS = {
    "apache_access.log": lambda line: datetime.strptime(line.split()[3], "[%d/%b/%Y:%H:%M:%S"),
    "auth.log": _syslog,
    "birdstrikes.csv": lambda line: _iso(line.split(",")[3]),
    "kafka_gc.log": lambda line: _iso(re.match(r"\d{4}-[^+]+|", line)[0]),
    "linux_syslog.log": _syslog,
    "nginxplus.jsonl": lambda line: _unix(json.loads(line)["timestamp"] / 1000),
    "nyc_flights.csv": lambda line: _iso(line.split(",")[-1].strip()),
    "nyc_weather.csv": lambda line: _iso(line.split(",")[-1].strip()),
    "zeek_dns.jsonl": lambda line: _iso(json.loads(line)["ts"]),
    "zeek_ssl.log": lambda line: _unix(float(line.split("\t")[0])),
}


@pytest.mark.parametrize("name", PUBLIC_LOGS)
def test_the_public_logs(corpus, saved, name):
    if not (path := corpus.parent / "records" / name).exists():
        pytest.skip("no records beside the corpus")
    log, held = [], b""
    for line in io.BytesIO(path.read_bytes()[:2_400_000].rpartition(b"\n")[0] + b"\n"):
        try:
            log.append(Entry(PUBLIC_LOGS[name](line.decode("latin-1")), held + line))
            held = b""
        except ValueError:
            if log:
                log[-1].text += line
            else:
                held += line
    since, until = next(ranges_in(log))
    assert found(saved(log, bytes), since, until) == lines_between(log, since, until) != []
