"""--since and --until: reading a whole log, and bisecting a sorted one, in the page cache.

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
MINUTES = inputs.scaled(9)
START = datetime(2024, 3, 1)
_HOUR = "%Y-%m-%dT%H"
_SYSLOG_STAMP_SIZE = 15


def run() -> None:
    with TemporaryDirectory() as folder:
        path = Path(folder, "log.udz")
        ratios = _whole_logs(path)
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
            Target("one minute of 10 GB, ms beyond start-up", [milliseconds], "<", 50),
            Target("one minute of 10 GB, remote requests", [requests], "≤", 48),
        ]
    )


def _whole_logs(path: Path) -> list[float]:
    """Each public log, repeated. A range may keep no line or all of them, so both are timed."""
    rows, ratios = [], []
    ranges = {"cat": (), "none": ("--until=1900-01-01",), "all": ("--since=1900-01-01",)}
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
