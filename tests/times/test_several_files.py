"""--header and --merge, and what else is done once for a whole command."""

import gzip
import heapq
import random
import resource
import subprocess
from datetime import datetime, timedelta

import pytest

from cli.harness import BIN, failed, succeeded
from times.logs import UTC, Entry, entries, text_of
from udooc_cli import compress

HEADER = b'"id","a\nnote",time\n'
ROWS = [b"%d,note,2024-03-15 %02d:00:00\n" % (hour, hour) for hour in range(24)]


@pytest.fixture
def tables(tmp_path):
    (tmp_path / "a.udz").write_bytes(compress(HEADER + b"".join(ROWS[:12]), block_size=64))
    (tmp_path / "b.gz").write_bytes(gzip.compress(HEADER + b"".join(ROWS[12:])))


@pytest.mark.parametrize(
    ("line", "rows"),
    [
        ("cat a.udz b.gz", ROWS),
        ("cat a.udz -", ROWS),
        ("cat --merge - a.udz", ROWS),
        ("cat a.udz b.gz --since 2024-03-15T10 --until 14:00", ROWS[10:14]),
        ("cat a.udz b.gz --until 2024-03-15T02", ROWS[:2]),
        ("cat a.udz --lines 2:4", ROWS[:2]),
        ("cat a.udz --lines -2:", ROWS[10:12]),
        ("grep -h note a.udz -", ROWS),
        ("grep -h note a.udz b.gz --until 2024-03-15T13", ROWS[:13]),
        ("grep -n ^3, a.udz", [b"6:" + ROWS[3]]),
    ],
)
def test_the_header_comes_first_and_once(udz, tmp_path, tables, line, rows):
    result = udz(*line.split(), "--header", input=(tmp_path / "b.gz").read_bytes())
    assert succeeded(result) == HEADER + b"".join(rows)


def test_the_header_is_no_match(udz, tables):
    assert succeeded(udz("grep", "--header", "-c", "note", "a.udz")) == b"12\n"
    result = udz("grep", "--header", "time", "a.udz")
    assert (result.stdout, result.returncode) == (HEADER, 1)


@pytest.mark.parametrize(
    "header",
    [b"", b"#separator ,\n#fields\tid\tnote\ttime\n", b"Report,,\n\nid,note,time\n", b",a,b\n"],
)
def test_what_a_header_is(udz, header):
    rows = [row.replace(b",", b"\t") for row in ROWS] if b"\t" in header else ROWS
    result = udz("cat", "--header", "--since=2024-03-15T22", input=header + b"".join(rows))
    assert succeeded(result) == header + b"".join(rows[22:])


def test_a_table_with_no_rows_has_none_to_miss(udz):
    assert succeeded(udz("cat", "--header", "--since=2024-01-01", input=HEADER)) == HEADER


def test_a_header_that_differs_is_told_of(udz, tables):
    result = udz("cat", "--header", "a.udz", "-", input=b"id,time,note\n1,2,3\n")
    failed(result, "stdin: warning: its header is left out, but is not that of a.udz", status=0)


def test_a_last_line_is_not_glued_to_the_next_files_first(udz, tmp_path):
    (tmp_path / "a").write_bytes(ROWS[0][:-1])
    assert succeeded(udz("cat", "a", "a", "--since=2024-01-01")) == ROWS[0] + ROWS[0][:-1]
    assert succeeded(udz("cat", "a", "a", "--merge")) == 2 * ROWS[0]


def test_lines_that_end_in_a_carriage_return(udz):
    rows = [row.replace(b"\n", b"\r") for row in ROWS]
    result = udz("cat", "--since=2024-03-15T22", input=b"".join(rows))
    assert succeeded(result) == b"".join(rows[22:])


@pytest.mark.parametrize(("command", "status"), [("cat", 0), ("cat --merge", 0), ("grep note", 1)])
def test_an_empty_range_is_remarked_on_once(udz, tables, command, status):
    line = [*command.split(), "a.udz", "b.gz", "--since=2025-01-01"]
    failed(udz(*line), "from 2024-03-15 00:00:00 to 2024-03-15 23:00:00", status=status)
    assert udz(*line, "-q").stderr == udz(*line, "--since=2024-03-15T23").stderr == b""


def merged(logs, since=None, label=False):
    """By the latest time so far in each log, and then by the order of the logs."""

    def keyed(name):
        latest = logs[name][0].time.astimezone()
        for entry in logs[name]:
            if since is None or entry.time.astimezone() >= since:
                latest = max(latest, entry.time.astimezone())
                lines = entry.text.splitlines(keepends=True)
                yield latest, b"".join(f"{name}:".encode() * label + line for line in lines)

    return b"".join(text for _, text in heapq.merge(*map(keyed, logs), key=lambda each: each[0]))


@pytest.mark.parametrize("since", [None, datetime(2024, 1, 1, 5, tzinfo=UTC)])
def test_logs_of_any_compression_notation_and_zone_are_merged(udz, tmp_path, since):
    packs = {
        "iso": lambda text: compress(text, 1, block_size=9000),
        "kafka": gzip.compress,
        "apache access": bytes,
        "json": compress,
    }
    logs = {name: entries(name, 2500, seed, jitter=9) for seed, name in enumerate(packs)}
    for name, pack in packs.items():
        (tmp_path / name).write_bytes(pack(text_of(logs[name])))
    flags = ["-H", f"--since={since}"] if since else []
    assert succeeded(udz("cat", "--merge", *logs, *flags)) == merged(logs, since, bool(since))


def test_both_passes_of_a_repeated_hour_are_merged_in_turn(udz, tmp_path):
    times = [datetime(2024, 11, 3, 4, tzinfo=UTC) + timedelta(minutes=n) for n in range(240)]
    logs = {
        "local": [Entry(t, f"{t.astimezone():%F %T} a\n".encode()) for t in times[::2]],
        "zoned": [Entry(t, f"{t.isoformat()} b\n".encode()) for t in times[1::2]],
    }
    for name, log in logs.items():
        (tmp_path / name).write_bytes(text_of(log))
    assert succeeded(udz("cat", "--merge", *logs)) == merged(logs)


@pytest.mark.parametrize("hours_apart", [0, 0.05, 1])
def test_many_files_need_few_descriptors(tmp_path, hours_apart):
    numbers = random.Random(0).sample(range(150), 150)
    starts = {str(n): datetime(2024, 1, 1) + timedelta(hours=n * hours_apart) for n in numbers}
    logs = {name: entries("iso", 60, int(name), start=start) for name, start in starts.items()}
    for name, log in logs.items():
        (tmp_path / name).write_bytes(text_of(log))
    output = subprocess.check_output(
        [BIN / "udz", "cat", "--merge", *logs],
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32)),
    )
    assert output == merged(logs)


def test_a_file_that_fails_does_not_stop_the_merge(udz, tmp_path, tables):
    log = entries("iso", 3000)
    (tmp_path / "cut.udz").write_bytes(compress(text_of(log), 1, block_size=30_000)[:30_000])
    result = udz("cat", "--merge", "--header", "-", "cut.udz", "a.udz", input=b"")
    failed(result, "cut.udz: ", "truncated")
    assert result.stdout.startswith(HEADER + log[0].text) and result.stdout.endswith(ROWS[11])


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("-H", "-H needs --merge"),
        ("--merge --follow", "--merge cannot be used with"),
        ("--time-field x", "--time-field needs"),
        ("--until +5m", "counts from the start of the range"),
        ("--since 14:00 --until +5x", "is not a span"),
    ],
)
def test_mistakes_are_refused(udz, line, phrase):
    failed(udz("cat", *line.split(), "a"), phrase, status=2)
