"""Speed in process, checksums and tables included, with every rival's memory treated alike."""

from collections.abc import Callable, Mapping
from functools import partial

from benchmarks import inputs
from benchmarks.figures import Column, Figures
from benchmarks.report import MB, Target, print_targets, race
from benchmarks.rivals import PHRASES, decompress_on, packed_by, rival
from udooc_cli import compress, decompress
from udooc_cli.analysis.bench.heap import level_the_heap
from udooc_cli.kernels import _native

ZLIB, ZSTD, UDZ, TWO = "gzip-6", "zstd-3", "udz-6", "udz-6, two threads"
PEERS = (ZLIB, "libdeflate-6", ZSTD)
# Whole blocks, and enough of them to keep two threads busy.
THREADS_SIZE = inputs.scaled(32 << 20)
TOP_LEVEL_SIZE = inputs.scaled(1 << 20)
# The narrower instruction sets that a processor of each level can be held to.
_NARROWER = {"avx512": ("avx2", "portable"), "avx2": ("portable",), "armcrc": ("portable",)}

Rivals = Mapping[str, Callable[[], object]]


def run_decompression() -> None:
    prose, records, _ = (
        _speeds(f"decompress {title}", files, _decoders, rounds=12, shown=(*PEERS, UDZ, TWO))
        for title, files in _sets().items()
    )
    print_targets(
        [
            Target("decompress prose, × zstd 3", prose.ratios(UDZ, ZSTD), "≥", 1.1, 1.5),
            Target("decompress records, × zlib", records.ratios(UDZ, ZLIB), "≥", 2.4),
            Target("decompress records, × zstd 3", records.ratios(UDZ, ZSTD), "≥", aim=1),
        ]
    )


def run_compression() -> None:
    names = (*PEERS, "udz-1", UDZ)
    prose, records, code = (
        _speeds(
            f"compress {title}",
            files,
            partial(_encoders, (*names, PHRASES) if title == "prose" else names),
            rounds=4,
            shown=names,
        )
        for title, files in _sets().items()
    )
    default = prose.ratios(UDZ, ZLIB)
    print_targets(
        [
            Target("compress prose, × zlib 6", default, "≥", 2.5, 4),
            Target("compress the slowest prose, × zlib 6", default, "≥", 1.5, each=True),
            Target("compress prose at -1, × zlib 6", prose.ratios("udz-1", ZLIB), "≥", 5),
            Target("compress prose at -1, × zstd 3", prose.ratios("udz-1", ZSTD), "≥", aim=1),
            Target("compress prose, × phrases", prose.ratios(UDZ, PHRASES), "≥", 0.97),
            Target("compress records, × zlib 6", records.ratios(UDZ, ZLIB), "≥", 1, 2),
            Target(
                "compress the slower of xml and source, × zlib 6",
                code.ratios(UDZ, ZLIB),
                "≥",
                1,
                each=True,
            ),
        ]
    )


def run_top_level() -> None:
    """Both rivals are slow, so they get only the start of each file, and one round."""
    level_the_heap()
    for title, files in _sets().items():
        starts = {name: data[:TOP_LEVEL_SIZE] for name, data in files.items()}
        speeds = _race_on(starts, partial(_encoders, ("xz-9", "udz-9")), rounds=1)
        speeds.print_means(f"compress {title}, each file's first MiB", ["udz-9"], ["xz-9"], 2)


def run_threads() -> None:
    """On each set joined, since a file of one block is compressed by one thread."""
    level_the_heap()
    texts = {"prose": inputs.prose(THREADS_SIZE), "records": inputs.records(THREADS_SIZE)}
    packing = _race_on(texts, partial(_by_threads, compress), rounds=3)
    unpacking = _race_on(texts, lambda data: _by_threads(decompress, compress(data)), rounds=15)
    targets = []
    for way, speeds, must in (("compress", packing, 1.7), ("decompress", unpacking, 1.6)):
        columns: dict[str, Column] = {"one thread": (UDZ, None), "two": (TWO, None)}
        speeds.print_files(f"{way} {THREADS_SIZE >> 20} MiB, MB/s", columns, 2)
        targets += [
            Target(f"{way} {title}, two threads × one", [gain], "≥", must)
            for title, gain in zip(texts, speeds.ratios(TWO, UDZ), strict=True)
        ]
    print_targets(targets)


def _sets() -> dict[str, inputs.Files]:
    return {
        "prose": inputs.prose_files(),
        "records": inputs.record_files(),
        "markup and source": inputs.code_files(),
    }


def _encoders(names: tuple[str, ...], data: bytes) -> Rivals:
    return {name: partial(rival(name).compress, data) for name in names}


def _decoders(data: bytes) -> Rivals:
    codecs = {name: rival(name) for name in (*PEERS, UDZ)}
    packed = {name: packed_by(codec, data) for name, codec in codecs.items()}
    rivals = {name: partial(codec.decompress, packed[name]) for name, codec in codecs.items()}
    rivals[TWO] = partial(decompress, packed[UDZ], threads=2)
    for level in _NARROWER.get(_native.limit_cpu(), ()):
        rivals[f"{UDZ}, {level}"] = partial(decompress_on, level, packed[UDZ])
    return rivals


def _by_threads(work: Callable[..., bytes], data: bytes) -> Rivals:
    return {UDZ: partial(work, data, threads=1), TWO: partial(work, data, threads=2)}


def _race_on(files: inputs.Files, rivals_for: Callable[[bytes], Rivals], rounds: int) -> Figures:
    def speeds(data: bytes) -> dict[str, float]:
        times = race(rivals_for(data), rounds)
        return {name: len(data) / time / MB for name, time in times.items()}

    return Figures({name: speeds(data) for name, data in files.items()})


def _speeds(
    title: str,
    files: inputs.Files,
    rivals_for: Callable[[bytes], Rivals],
    rounds: int,
    shown: tuple[str, ...],
) -> Figures:
    """Prints each file's speeds, and then udz's means against each peer."""
    level_the_heap()
    speeds = _race_on(files, rivals_for, rounds)
    columns: dict[str, Column] = {name: (name, None) for name in shown}
    columns |= {f"{UDZ} ÷ {peer}": (UDZ, peer) for peer in (ZLIB, ZSTD)}
    speeds.print_files(f"{title}, MB/s", columns, 2)
    ours = (name for name in next(iter(speeds.by_file.values())) if name.startswith("udz"))
    speeds.print_means(title, ours, PEERS, 2)
    return speeds
