"""A 4 KiB read at random offsets in the page cache, beside bgzip and the last release."""

import gzip
import random
from bisect import bisect_right
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory

import udooc_cli
from benchmarks import baseline, inputs
from benchmarks.commands import UDZ, drain
from benchmarks.figures import Figures
from benchmarks.report import MB, Target, print_table, print_targets, race, seconds, start_section
from udooc_cli.paper.bench.heap import level_the_heap

READ_SIZE = 4096
# Further than a frame or a reader's buffer reaches, and seldom in another block.
ELSEWHERE = 1 << 18
OFFSETS = inputs.scaled(11)
LARGE_SIZE = inputs.scaled(200 * MB)
_ROUNDS = 4
FIRST, CACHED, BGZIP = "udz, first read", "udz, later read", "bgzip's format"

Times = dict[str, float]


def run() -> None:
    level_the_heap()
    with TemporaryDirectory() as folder:
        path = Path(folder, "text")
        sets = {"prose": inputs.prose_files(), "records": inputs.record_files()}
        start_section("seeking in each file")
        found = {title: _first_reads(title, files, path) for title, files in sets.items()}
        _large_file(path)
    start_section("seeking")
    ways = (FIRST, CACHED, BGZIP)
    rows = (
        [title, *(f"{geometric_mean(figures.ratios(way, None)) / 1e3:.2f}" for way in ways)]
        for title, figures in found.items()
    )
    print_table(["4 KiB at an offset, ms", *ways], rows)
    ratios = found["records"].named(FIRST, baseline.NAME)
    print_targets(
        [
            Target(f"first read of records, time ÷ {baseline.NAME}", ratios, "≤", 3),
            Target("the same, for the worst file", ratios, "≤", aim=3, each=True),
        ]
    )


def _first_reads(title: str, files: inputs.Files, path: Path) -> Figures:
    microseconds, old = {}, path.with_name("old.udz")

    def measure(offset: int) -> Times:
        times = _in_process(path, offset)
        if ask:
            reads = (ask(f"read {offset} {READ_SIZE} {old}") for _ in range(_ROUNDS))
            times[baseline.NAME] = min(reads) / 1e9
        return times

    with ExitStack() as stack:
        ask = stack.enter_context(baseline.holding(b"")) if baseline.AVAILABLE else None
        for name, data in files.items():
            path.write_bytes(data)
            _compress(path)
            if ask:
                old.write_bytes(baseline.compress(data))
            times = _medians(measure, range(len(data) - READ_SIZE))
            microseconds[name] = {way: 1e6 * time for way, time in times.items()}
    figures = Figures(microseconds)
    columns = {way: (way, None) for way in (FIRST, CACHED, BGZIP, baseline.NAME)}
    figures.print_files(f"{title}, µs", columns, 2)
    return figures


def _large_file(path: Path) -> None:
    """Shows whether the place in a file matters, and what a whole command adds."""
    _compress(inputs.write_records(path, LARGE_SIZE))
    tenth = LARGE_SIZE // 10
    places = {"first tenth": range(tenth), "last tenth": range(9 * tenth, 10 * tenth - READ_SIZE)}
    columns = [
        _medians(lambda offset: _in_process(path, offset) | _as_commands(path, offset), offsets)
        for offsets in places.values()
    ]
    rows = ([way, *(f"{1e3 * times[way]:.2f}" for times in columns)] for way in columns[0])
    print_table([f"{LARGE_SIZE / MB:g} MB of records, ms", *places], rows)


def _compress(path: Path) -> None:
    drain(UDZ, "-f", path)
    drain("bgzip", "-fik@2", path)


def _medians(measure: Callable[[int], Times], offsets: range) -> Times:
    trials = [measure(offset) for offset in random.Random(0).sample(offsets, OFFSETS)]
    return {way: median(trial[way] for trial in trials) for way in trials[0]}


def _in_process(path: Path, offset: int) -> Times:
    if _cold(path, offset) != _bgzf(path, offset):
        raise SystemExit("udz and bgzip disagree")
    times = race(
        {FIRST: partial(_cold, path, offset), BGZIP: partial(_bgzf, path, offset)}, _ROUNDS
    )
    return times | {CACHED: min(_time_with_table(path, offset) for _ in range(2))}


def _time_with_table(path: Path, offset: int) -> float:
    """A read nearby leaves a phrase block's table cached, or a column block's text."""
    with udooc_cli.open(f"{path}.udz", threads=1) as file:
        file.seek(offset - ELSEWHERE if offset > ELSEWHERE else offset + ELSEWHERE)
        file.read(1)
        return seconds(lambda: (file.seek(offset), file.read(READ_SIZE)))


def _as_commands(path: Path, offset: int) -> Times:
    cat = (UDZ, "cat", f"{path}.udz", f"--offset={offset}", f"--length={READ_SIZE}")
    bgzip = ("bgzip", f"-b{offset}", f"-s{READ_SIZE}", f"{path}.gz")
    return race({"`udz cat`": partial(drain, *cat), "`bgzip -b`": partial(drain, *bgzip)}, 1)


def _cold(path: Path, offset: int) -> bytes:
    with udooc_cli.open(f"{path}.udz", threads=1) as file:
        file.seek(offset)
        return file.read(READ_SIZE)


def _bgzf(path: Path, offset: int) -> bytes:
    """The same read through bgzip's index, which lists each gzip member but the first."""
    index = memoryview(bytes(16) + Path(f"{path}.gz.gzi").read_bytes()[8:]).cast("Q")
    member = bisect_right(index[1::2], offset) - 1
    position, start = index[2 * member : 2 * member + 2]
    with open(f"{path}.gz", "rb") as raw:
        raw.seek(position)
        return gzip.GzipFile(fileobj=raw).read(offset - start + READ_SIZE)[offset - start :]
