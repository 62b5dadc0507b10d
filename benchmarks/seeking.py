"""A 4 KiB read at random offsets, beside bgzip. The files are in the page cache."""

import gzip
import random
from bisect import bisect_right
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import udooc_cli
from benchmarks import inputs
from benchmarks.commands import UDZ, drain
from benchmarks.figures import Figures
from benchmarks.report import MB, Target, print_table, print_targets, race, seconds
from udooc_cli.paper.bench.heap import level_the_heap

READ_SIZE = 4096
# Further than a frame or a reader's buffer reaches, and seldom in another block.
ELSEWHERE = 1 << 18
OFFSETS = inputs.scaled(15)
LARGE_SIZE = inputs.scaled(500 * MB)
FIRST, CACHED, BGZIP = "udz, first read", "udz, table cached", "bgzip's format"

Times = dict[str, float]


def run() -> None:
    level_the_heap()
    with TemporaryDirectory() as folder:
        path = Path(folder, "text")
        sets = {"prose": inputs.prose_files(), "records": inputs.record_files()}
        ratios = {title: _first_reads(title, files, path) for title, files in sets.items()}
        _large_file(path)
    print_targets(
        Target(f"first read of {title}, × bgzip", each, "≤", 2.5, 1)
        for title, each in ratios.items()
    )


def _first_reads(title: str, files: inputs.Files, path: Path) -> list[float]:
    microseconds = {}
    for name, data in files.items():
        path.write_bytes(data)
        _compress(path)
        times = _medians(partial(_in_process, path), range(len(data) - READ_SIZE))
        microseconds[name] = {way: 1e6 * time for way, time in times.items()}
    figures = Figures(microseconds)
    columns = {way: (way, None) for way in (FIRST, CACHED, BGZIP)}
    figures.print_files(f"{title}, µs", {**columns, "first read ÷ bgzip": (FIRST, BGZIP)}, 2)
    return figures.ratios(FIRST, BGZIP)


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
    times = race({FIRST: partial(_cold, path, offset), BGZIP: partial(_bgzf, path, offset)}, 4)
    return times | {CACHED: min(_time_with_table(path, offset) for _ in range(2))}


def _time_with_table(path: Path, offset: int) -> float:
    """A read elsewhere in the block leaves its table cached, but none of the wanted data."""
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
