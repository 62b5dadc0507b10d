"""The sizes and speeds of the codecs of `udz bench`, and of the last release, on sets of files.

A rival has a name such as "xz-6", "udz-1" or "release 2, level 9". All run on one thread, and udz
has its default parity. Each round trip is checked, except those of the last release.
"""

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

from benchmarks import baseline
from benchmarks.figures import Figures
from benchmarks.inputs import Files
from benchmarks.report import MB, race
from udooc_cli.paper.bench.codecs import Codec, make_codec
from udooc_cli.paper.bench.heap import level_the_heap

Rivals = Mapping[str, Callable[[], object]]

ZLIB, UDZ = "gzip-6", "udz-6"
_PACKING_ROUNDS, _UNPACKING_ROUNDS = 3, 7
# These take seconds over a file, so they compress it only once.
_SLOW = {"gzip-9", "xz-1", "xz-6", "xz-9", "zstd-19", "udz-9"}
# A folder that lasts for one run, in which the parts share the sizes that they have found.
SHARED_SIZES = "UDZ_BENCH_SHARED_SIZES"


def last_release(level: int = 6) -> str:
    return f"{baseline.NAME}, level {level}"


def _runnable(names: Iterable[str]) -> list[str]:
    return [name for name in names if baseline.AVAILABLE or not name.startswith(baseline.NAME)]


def sizes_of(files: Files, names: Iterable[str]) -> Figures:
    """In bytes, with each file's own size as "bytes". Nothing is timed, so every core works."""
    names = _runnable(names)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        jobs = {(f, name): pool.submit(_size, name, files[f]) for f, name in product(files, names)}
    return Figures(
        {
            file: {"bytes": len(data)} | {name: jobs[file, name].result() for name in names}
            for file, data in files.items()
        }
    )


def _size(name: str, data: bytes) -> float:
    if name.startswith(baseline.NAME):
        with baseline.holding(data) as pack:
            return pack(int(name[-1]))
    folder = os.environ.get(SHARED_SIZES)
    note = Path(folder, f"{name} {hashlib.sha256(data).hexdigest()}") if folder else None
    if note and note.is_file() and (known := note.read_text()):
        return int(known)
    codec = make_codec(name)
    packed = codec.compress(data)
    _check(codec, packed, data)
    if note:
        note.write_text(str(len(packed)))
    return len(packed)


def _check(codec: Codec, packed: bytes, data: bytes) -> None:
    if codec.decompress(packed) != data:
        raise SystemExit(f"{codec.name} did not give back its input")


@dataclass(frozen=True)
class Results:
    """Sizes in bytes, and speeds in MB/s."""

    size: Figures
    compress: Figures
    decompress: Figures


def speeds_of(
    files: Files, names: Iterable[str], more_decoders: Callable[[bytes], Rivals] | None = None
) -> Results:
    """`more_decoders` gives further ways to read what udz's default level wrote."""
    level_the_heap()
    names, results = _runnable(names), Results(Figures({}), Figures({}), Figures({}))
    codecs = [make_codec(name) for name in names if not name.startswith(baseline.NAME)]
    for file, data in files.items():
        packed, packing = _race_to_compress(data, codecs, last_release() in names)
        decoders: dict[str, Callable[[], object]] = {}
        for codec in codecs:
            _check(codec, packed[codec.name], data)
            decoders[codec.name] = partial(codec.decompress, packed[codec.name])
        if more_decoders:
            decoders |= more_decoders(packed[UDZ])
        unpacking = race(decoders, _UNPACKING_ROUNDS)
        results.size.by_file[file] = {name: len(each) for name, each in packed.items()}
        results.size.by_file[file]["bytes"] = len(data)
        for figures, times in (results.compress, packing), (results.decompress, unpacking):
            figures.by_file[file] = {name: len(data) / time / MB for name, time in times.items()}
    return results


def _race_to_compress(
    data: bytes, codecs: list[Codec], with_last_release: bool
) -> tuple[dict[str, bytes], dict[str, float]]:
    """What each codec wrote, and its best time."""
    packed: dict[str, bytes] = {}

    def pack(codec: Codec) -> None:
        packed[codec.name] = codec.compress(data)

    rivals: dict[str, Callable[[], object]] = {each.name: partial(pack, each) for each in codecs}
    with ExitStack() as stack:
        if with_last_release:
            rivals[last_release()] = partial(stack.enter_context(baseline.holding(data)), 6)
        return packed, race(rivals, _PACKING_ROUNDS, once=_SLOW)
