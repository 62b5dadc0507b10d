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
from benchmarks import baseline, inputs
from benchmarks.commands import UDZ, drain
from benchmarks.figures import Figures
from benchmarks.report import MB, Target, print_table, print_targets, race

WHOLE_SIZE = inputs.scaled(200 * MB)
# For each sorted log: its size, and how much of it is written in an hour.
SORTED_LOGS = {
    "1 GB, 1 MB a minute": (1_000 * MB, 60 * MB),
    "1 GB, 7 MB a minute": (1_000 * MB, 420 * MB),
}
ROTATED_FILES = inputs.scaled(1000)
MINUTES = inputs.scaled(9)
START = datetime(2024, 3, 1)
_SORTED_FIGURES = ("ms", f"{baseline.NAME}, ms", "ms to start", "remote requests", "kB fetched")
_HOUR = "%Y-%m-%dT%H"
_SYSLOG_STAMP_SIZE = 15


def run() -> None:
    with TemporaryDirectory() as folder:
        path = Path(folder, "log.udz")
        ratios, against_old = _whole_logs(path)
        merges = _several_logs(Path(folder))
        found = {
            name: _sorted_log(path, *map(inputs.scaled, sizes))
            for name, sizes in SORTED_LOGS.items()
        }
    Figures(found).print_files(
        "one minute with --sorted: median", {way: (way, None) for way in _SORTED_FIGURES}, 0
    )
    minutes = Figures(found).named(*_SORTED_FIGURES[:2])
    print_targets(
        [
            Target("a range of a whole log, × `udz cat`", ratios, "≤", aim=2, each=True),
            Target(f"a range of a whole log, speed ÷ {baseline.NAME}", against_old, "≥", 0.9),
            Target("the same, for the worst log", against_old, "≥", aim=0.9, each=True),
            Target("--merge, × --since on the same files", merges, "≤", 3, each=True),
            Target(f"--sorted, time ÷ {baseline.NAME}", minutes, "≤", 2, each=True),
        ]
    )


def _whole_logs(path: Path) -> tuple[list[float], dict[str, float]]:
    """Each public log, repeated. A range may keep no line or all of them, so both are timed.

    Gives their times as multiples of `udz cat`'s, and their speeds over the last release's.
    """
    rows, ratios, old = [], [], path.with_name("old.udz")
    against_old: dict[str, float] = {}
    ranges = {"none": ("-q", "--until=1900-01-01"), "all": ("--since=1900-01-01",)}
    for name, data in inputs.record_files().items():
        data = data[: data.rfind(b"\n") + 1]
        copies = max(WHOLE_SIZE // len(data), 1)
        path.write_bytes(udooc_cli.compress(data) * copies)
        cat = partial(drain, UDZ, "cat", path)
        rivals = {"cat": cat} | {way: partial(cat, *flags) for way, flags in ranges.items()}
        if baseline.AVAILABLE:
            old.write_bytes(baseline.compress(data) * copies)
            cat = partial(drain, baseline.UDZ, "cat", old)
            rivals |= {f"old {way}": partial(cat, *flags) for way, flags in ranges.items()}
        times = race(rivals, 3)
        shares = [times[way] / times["cat"] for way in ranges]
        rows.append([name, f"{1e3 * times['cat']:.0f}", *(f"{share:.2f}" for share in shares)])
        ratios.append(max(shares))
        if baseline.AVAILABLE:
            against_old |= {f"{name}, {w} kept": times[f"old {w}"] / times[w] for w in ranges}
    title = f"repeated to {WHOLE_SIZE / MB:g} MB"
    print_table([title, "`udz cat`, ms", "no line kept, ×", "all kept, ×"], rows)
    _named_field(path)
    return ratios, against_old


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


def _sorted_log(path: Path, size: int, hour_size: int) -> dict[str, float]:
    hours, hour = max(size // hour_size, 1), b"".join(_first_hour(hour_size))
    ours, old, idle, requests, fetched = _SORTED_FIGURES
    releases = {ours: (UDZ, path)}
    if baseline.AVAILABLE:
        releases[old] = baseline.UDZ, path.with_name("old.udz")
    for udz, file in releases.values():
        with (
            file.open("wb") as output,
            subprocess.Popen([udz, "-1"], stdin=subprocess.PIPE, stdout=output) as packer,
        ):
            assert packer.stdin
            for number in range(hours):
                stamps = (f"{START + timedelta(hours=n):{_HOUR}}".encode() for n in (0, number))
                packer.stdin.write(hour.replace(next(stamps), next(stamps)))
    (empty := path.with_name("empty.udz")).write_bytes(udooc_cli.compress(b""))
    trials = []
    for minute in random.Random(0).choices(range(60 * hours), k=MINUTES):
        since, until = (str(START + timedelta(minutes=minute + n)) for n in (0, 1))
        flags = ("--sorted", "--since", since, "--until", until)
        rivals = {
            n: partial(drain, udz, "cat", file, *flags) for n, (udz, file) in releases.items()
        }
        times = race(rivals | {idle: partial(drain, UDZ, "cat", empty)}, 3)
        remote = _CountingFile(path)
        found = udooc_cli.search(remote, "", since=since, until=until, presorted=True)
        expected = subprocess.check_output([UDZ, "cat", str(path), *flags])
        if b"".join(line.text for line in found) != expected:
            raise SystemExit("the remote file and the local one disagree")
        trial = {name: 1e3 * time for name, time in times.items()}
        trials.append(trial | {requests: len(remote.sizes), fetched: sum(remote.sizes) / 1e3})
    return {name: median(trial[name] for trial in trials) for name in trials[0]}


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
