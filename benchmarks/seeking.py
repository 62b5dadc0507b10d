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
from benchmarks.commands import UDZ, drain
from benchmarks.inputs import prose, write_prose
from benchmarks.report import MB, print_table, race

READ_SIZE = 4096
OFFSETS = 20


def run() -> None:
    block = udooc_cli.compress(prose(4 << 20))
    with TemporaryDirectory() as folder:
        small, large = (_prepared(Path(folder, f"{n}"), n * MB) for n in (100, 1000))
        places = {
            "100 MB": (small, range(100 * MB - READ_SIZE)),
            "1 GB, first tenth": (large, range(100 * MB)),
            "1 GB, last tenth": (large, range(900 * MB, 1000 * MB - READ_SIZE)),
        }
        chance = random.Random(0)
        trials = [
            {
                name: _times(path, chance.choice(span), block)
                for name, (path, span) in places.items()
            }
            for _ in range(OFFSETS)
        ]
        rows = [
            [way, *(f"{1e3 * median(t[place][way] for t in trials):.2f}" for place in places)]
            for way in trials[0]["100 MB"]
        ]
        for name, suffixes in (("udz", ["udz"]), ("bgzip", ["gz", "gz.gzi"])):
            sizes = (
                sum(Path(f"{p}.{s}").stat().st_size for s in suffixes) for p, _ in places.values()
            )
            rows.append([f"size of the {name} file, MB", *(f"{size / MB:.1f}" for size in sizes)])
    print_table(["milliseconds", *places], rows)


def _prepared(path: Path, size: int) -> Path:
    write_prose(path, size)
    drain(UDZ, path)
    drain("bgzip", "-ik@2", path)
    return path


def _times(path: Path, offset: int, block: bytes) -> dict[str, float]:
    with udooc_cli.open(f"{path}.udz", threads=1) as warm:

        def cached() -> bytes:
            warm.seek(offset)
            return warm.read(READ_SIZE)

        def elsewhere() -> None:
            """Leaves the table in the cache, but none of the wanted data."""
            warm.seek(offset ^ 1 << 20)
            warm.read(1)

        if not cached() == _cold(path, offset) == _bgzf(path, offset):
            raise SystemExit("udz and bgzip disagree")
        rivals: dict[str, Callable[[], object]] = {
            "udz: decode one whole block": partial(udooc_cli.decompress, block, threads=1),
            "udz: open, seek and read": partial(_cold, path, offset),
            "": elsewhere,
            "udz: seek and read, table cached": cached,
            "bgzip's format: open, seek and read": partial(_bgzf, path, offset),
        }
        times = race(rivals, 5)
    del times[""]
    cat = (UDZ, "cat", f"{path}.udz", f"--offset={offset}", f"--length={READ_SIZE}")
    bgzip = ("bgzip", f"-b{offset}", f"-s{READ_SIZE}", f"{path}.gz")
    return times | race(
        {"`udz cat`": partial(drain, *cat), "`bgzip -b`": partial(drain, *bgzip)}, 2
    )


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
