"""Times, in the page cache: reading a whole log, bisecting a sorted one, and merging several.

A sorted log is made of one hour of lines, which is stamped anew for each hour and piped through
`udz -1`. The lines are the messages of a public system log, each after an ISO 8601 stamp.
"""

import random
import subprocess
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from itertools import cycle
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from fsspec import AbstractFileSystem
from fsspec.spec import AbstractBufferedFile

import udooc_cli
from benchmarks import inputs
from benchmarks.commands import UDZ, drain
from benchmarks.report import MB, Target, print_table, print_targets, race

WHOLE_SIZE = inputs.scaled(200 * MB)
# For each sorted log: its size, and how much of it is written in an hour.
SORTED_LOGS = {
    "10 GB, 1 MB a minute": (10_000 * MB, 60 * MB),
    "1 GB, 7 MB a minute": (1_000 * MB, 420 * MB),
}
ROTATED_FILES = inputs.scaled(1000)
MINUTES = inputs.scaled(9)
START = datetime(2024, 3, 1)
_HOUR = "%Y-%m-%dT%H"
_SYSLOG_STAMP_SIZE = 15


def run() -> None:
    with TemporaryDirectory() as folder:
        path = Path(folder, "log.udz")
        ratios = _whole_logs(path)
        merges = _several_logs(Path(folder))
        rows = {
            name: _sorted_log(path, *map(inputs.scaled, sizes))
            for name, sizes in SORTED_LOGS.items()
        }
    print_table(
        ["one minute with --sorted: median", "ms beyond start-up", "remote requests", "MB fetched"],
        ([name, *(f"{figure:.1f}" for figure in row)] for name, row in rows.items()),
    )
    milliseconds, requests, _ = next(iter(rows.values()))
    print_targets(
        [
            Target("a range of a whole log, × `udz cat`", ratios, "≤", 2, each=True),
            Target("--merge, × --since on the same files", merges, "≤", 3, each=True),
            Target("one minute of 10 GB, ms beyond start-up", [milliseconds], "<", 50),
            Target("one minute of 10 GB, remote requests", [requests], "≤", 48),
        ]
    )


def _whole_logs(path: Path) -> list[float]:
    """Each public log, repeated. A range may keep no line or all of them, so both are timed."""
    rows, ratios = [], []
    ranges = {"cat": (), "none": ("-q", "--until=1900-01-01"), "all": ("--since=1900-01-01",)}
    for name, data in inputs.record_files().items():
        data = data[: data.rfind(b"\n") + 1]
        path.write_bytes(udooc_cli.compress(data) * max(WHOLE_SIZE // len(data), 1))
        times = race(
            {way: partial(drain, UDZ, "cat", path, *flags) for way, flags in ranges.items()}, 3
        )
        shares = [times[way] / times["cat"] for way in ("none", "all")]
        rows.append([name, f"{1e3 * times['cat']:.0f}", *(f"{share:.2f}" for share in shares)])
        ratios.append(max(shares))
    title = f"repeated to {WHOLE_SIZE / MB:g} MB"
    print_table([title, "`udz cat`, ms", "no line kept, ×", "all kept, ×"], rows)
    _named_field(path)
    return ratios


def _named_field(path: Path) -> None:
    data = inputs.record_files()["zeek_dns.jsonl"]
    data = data[: data.rfind(b"\n") + 1]
    path.write_bytes(udooc_cli.compress(data) * max(WHOLE_SIZE // len(data), 1))
    ways = {"found by udz": (), "--time-field": ("--time-field=ts",)}
    command = (UDZ, "cat", path, "--since=1900-01-01")
    times = race({way: partial(drain, *command, *flags) for way, flags in ways.items()}, 3)
    print_table(
        ["the key in zeek_dns.jsonl", "ms"], ([way, f"{1e3 * times[way]:.0f}"] for way in ways)
    )


def _several_logs(folder: Path) -> list[float]:
    """The lines of one hour are dealt out to files in turn, or in runs as rotation leaves them."""
    lines, rows, ratios = list(_first_hour(WHOLE_SIZE // 2)), [], []
    run = -(-len(lines) // ROTATED_FILES)
    sets = {
        "4 logs of the same hour": [lines[start::4] for start in range(4)],
        "100 logs of the same hour": [lines[start::100] for start in range(100)],
        f"{ROTATED_FILES:,} rotated files": [
            lines[at : at + run] for at in range(0, len(lines), run)
        ],
    }
    since = "--since=1900-01-01"
    ways = {
        "--since": (since,),
        "--merge": ("--merge",),
        "--merge -H": ("--merge", "-H"),
        "--time-format": (since, "--time-format=%Y-%m-%dT%H:%M:%S.%f%z"),
        "--header": (since, "--header"),
    }
    for name, logs in sets.items():
        paths = [folder / f"{number}.udz" for number in range(len(logs))]
        for path, log in zip(paths, logs, strict=True):
            path.write_bytes(udooc_cli.compress(b"".join(log)))
        times = race({way: partial(drain, UDZ, "cat", *paths, *ways[way]) for way in ways}, 3)
        shares = {way: times[way] / times["--since"] for way in ways}
        rows.append(
            [
                name,
                f"{1e3 * times['--since']:.0f}",
                *(f"{s:.2f}" for s in list(shares.values())[1:]),
            ]
        )
        ratios.append(shares["--merge"])
    title = f"{WHOLE_SIZE / 2 / MB:g} MB in all"
    print_table([title, "--since, ms", *(f"{way}, ×" for way in list(ways)[1:])], rows)
    return ratios


def _sorted_log(path: Path, size: int, hour_size: int) -> tuple[float, float, float]:
    hours, hour = max(size // hour_size, 1), b"".join(_first_hour(hour_size))
    with (
        path.open("wb") as output,
        subprocess.Popen([UDZ, "-1"], stdin=subprocess.PIPE, stdout=output) as packer,
    ):
        assert packer.stdin
        for number in range(hours):
            stamps = (f"{START + timedelta(hours=n):{_HOUR}}".encode() for n in (0, number))
            packer.stdin.write(hour.replace(next(stamps), next(stamps)))
    (empty := path.with_name("empty.udz")).write_bytes(udooc_cli.compress(b""))
    trials = []
    for minute in random.Random(0).choices(range(60 * hours), k=MINUTES):
        since, until = (str(START + timedelta(minutes=minute + n)) for n in (0, 1))
        command = (UDZ, "cat", path, "--sorted", "--since", since, "--until", until)
        times = race(
            {"minute": partial(drain, *command), "idle": partial(drain, UDZ, "cat", empty)}, 5
        )
        remote = _CountingFile(path)
        found = udooc_cli.search(remote, "", since=since, until=until, presorted=True)
        if b"".join(line.text for line in found) != subprocess.check_output(command):
            raise SystemExit("the remote file and the local one disagree")
        trials.append(
            (1e3 * (times["minute"] - times["idle"]), len(remote.sizes), sum(remote.sizes) / MB)
        )
    milliseconds, requests, fetched = map(median, zip(*trials, strict=True))
    return milliseconds, requests, fetched


def _first_hour(size: int) -> Iterator[bytes]:
    """The rate is not even: each minute has from half to one and a half times its share."""
    lines = (inputs.RECORDS / "linux_syslog.log").read_bytes().splitlines()
    messages, rng = cycle(line[_SYSLOG_STAMP_SIZE:] + b"\n" for line in lines), random.Random(0)
    line_size = sum(map(len, lines)) / len(lines) + 10
    for minute, share in enumerate(rng.sample([0.5 + n / 59 for n in range(60)], 60)):
        count = round(share * size / 60 / line_size)
        for second in sorted(rng.uniform(0, 59.999) for _ in range(count)):
            yield f"{START:{_HOUR}}:{minute:02}:{second:06.3f}Z".encode() + next(messages)


class _CountingFile(AbstractBufferedFile):  # type: ignore[misc]
    """A local file behind fsspec's interface for remote ones. Each range fetched is a request."""

    def __init__(self, path: Path) -> None:
        self.sizes: list[int] = []
        super().__init__(AbstractFileSystem(), str(path), size=path.stat().st_size)

    def _fetch_range(self, start: int, end: int) -> bytes:
        self.sizes.append(end - start)
        with open(self.path, "rb") as file:
            file.seek(start)
            return file.read(end - start)
