"""The sizes and speeds of the codecs of `udz bench`, and of the last release, on sets of files.

A rival has a name such as "xz-6", "udz-1" or "release 2.1". All run on one thread, and udz has its
default parity. Each round trip is checked, except those of the last release.
"""

import hashlib
import os
import zlib
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from pathlib import Path

import pyarrow

from benchmarks import baseline, results
from benchmarks.figures import Figures
from benchmarks.inputs import Files
from benchmarks.report import MB, race
from udooc_cli import compress
from udooc_cli.kernels.zstd import zstd
from udooc_cli.paper.bench.codecs import Codec, make_codec
from udooc_cli.paper.bench.heap import level_the_heap

Rivals = Mapping[str, Callable[[], object]]

ZLIB, UDZ, OLD = "gzip-6", "udz-6", baseline.NAME
BARE = f"{UDZ} without parity"
_PACKING_ROUNDS, _UNPACKING_ROUNDS = 3, 5
# These take seconds over a file, so they compress it only once.
_SLOW = {"gzip-9", "xz-1", "xz-6", "zstd-19", "udz-9"}
_ZSTD = pyarrow.Codec("zstd")


def _codec(name: str) -> Codec:
    if name == BARE:
        return replace(make_codec(UDZ), name=name, compress=partial(compress, threads=1, parity=0))
    codec = make_codec(name)
    return replace(codec, decompress=_unzstd) if name.startswith("zstd") else codec


def _unzstd(packed: bytes) -> bytes:
    """Straight into one buffer of the right size, as zlib and udz decode.

    Python's own module ignores the size in the frame. It streams through zstd's window into a list
    of growing buffers and then joins them, so it copies the text twice.
    """
    size = zstd.get_frame_info(packed).decompressed_size
    text: bytes = _ZSTD.decompress(packed, size, asbytes=True)
    return text


def _runnable(names: Iterable[str]) -> list[str]:
    return [name for name in names if baseline.AVAILABLE or name != OLD]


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


def _size(name: str, data: bytes) -> int:
    note = _note(name, data)
    if note.is_file() and (known := note.read_text()):
        return int(known)
    if name == OLD:
        with baseline.holding(data) as ask:
            size = ask("compress 6")
    else:
        codec = _codec(name)
        _check(codec, packed := codec.compress(data), data)
        size = len(packed)
    note.write_text(str(size))
    return size


def _note(name: str, data: bytes) -> Path:
    """The file that keeps a size for later parts and runs, until the text or the rival changes."""
    return _notes_of(name) / hashlib.sha256(data).hexdigest()


@cache
def _notes_of(name: str) -> Path:
    maker = f"{zlib.ZLIB_RUNTIME_VERSION} {zstd.zstd_version}"
    if name == OLD or name.startswith("udz"):
        maker += results.fingerprint(baseline.package() if name == OLD else None)
    folder = results.FOLDER / "sizes" / f"{name} {hashlib.sha256(maker.encode()).hexdigest()[:16]}"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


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
    names, found = _runnable(names), Results(Figures({}), Figures({}), Figures({}))
    codecs = [_codec(name) for name in names if name != OLD]
    for file, data in files.items():
        packed: dict[str, bytes] = {}
        packers: dict[str, Callable[[], object]] = {
            codec.name: partial(_pack, codec, data, packed) for codec in codecs
        }
        decoders: dict[str, Callable[[], object]] = {}
        with ExitStack() as stack:
            if OLD in names:
                ask = stack.enter_context(baseline.holding(data))
                packers[OLD], decoders[OLD] = partial(ask, "compress 6"), partial(ask, "decompress")
            packing = race(packers, _PACKING_ROUNDS, once=_SLOW)
            for codec in codecs:
                _check(codec, packed[codec.name], data)
                _note(codec.name, data).write_text(str(len(packed[codec.name])))
                decoders[codec.name] = partial(codec.decompress, packed[codec.name])
            if more_decoders:
                decoders |= more_decoders(packed[UDZ])
            unpacking = race(decoders, _UNPACKING_ROUNDS)
        found.size.by_file[file] = {name: len(each) for name, each in packed.items()}
        found.size.by_file[file]["bytes"] = len(data)
        for figures, times in (found.compress, packing), (found.decompress, unpacking):
            figures.by_file[file] = {name: len(data) / time / MB for name, time in times.items()}
    return found


def _pack(codec: Codec, data: bytes, packed: dict[str, bytes]) -> None:
    packed[codec.name] = codec.compress(data)
