"""Speed in process, checksums and tables included, with every rival's memory treated alike."""

from collections.abc import Callable, Iterator
from functools import partial

from benchmarks import inputs
from benchmarks.figures import Column, Figures, print_means
from benchmarks.inputs import EVERYDAY_SET, RECORD_SET, UNSEEN_SET, WIDER_SET
from benchmarks.report import MB, Target, print_targets, race, start_section
from benchmarks.rivals import OLD, UDZ, ZLIB, Results, Rivals, speeds_of
from udooc_cli import compress, decompress
from udooc_cli.kernels import _native
from udooc_cli.paper.bench.heap import level_the_heap

TWO = f"{UDZ}, two threads"
PEERS = (ZLIB, "libdeflate-6", "zstd-3", "zstd-9")
# Whole blocks, and enough of them to keep two threads busy.
THREADS_SIZE = inputs.scaled(32 << 20)
# The narrower instruction sets that a processor of each level can be held to.
_NARROWER = {"avx512": ("avx2", "portable"), "avx2": ("portable",), "armcrc": ("portable",)}


def run() -> None:
    results = {
        title: speeds_of(files, (*PEERS, "udz-1", UDZ, OLD), _other_ways_to_read)
        for title, files in inputs.main_sets().items()
    }
    packing = {title: each.compress for title, each in results.items()}
    unpacking = {title: each.decompress for title, each in results.items()}
    against_peers = [(UDZ, ZLIB), (UDZ, "zstd-3")]
    print_means("speed of compressing", packing, [*against_peers, ("udz-1", ZLIB)], 1)
    print_means("speed of decompressing", unpacking, against_peers, 1)

    start_section("more speeds")
    more = [(UDZ, "libdeflate-6"), (UDZ, "zstd-9")]
    print_means("speed of compressing", packing, more)
    other_ways = [(way, ZLIB) for way in _other_ways_to_read(b"")]
    print_means("speed of decompressing", unpacking, more + other_ways)

    start_section("speeds of each file")
    for way, sets, ours in (
        ("compress", packing, ("udz-1", UDZ)),
        ("decompress", unpacking, (UDZ, TWO)),
    ):
        for title, speeds in sets.items():
            speeds.print_files(
                f"{way} {title}, MB/s", {n: (n, None) for n in (*PEERS, OLD, *ours)}, 2
            )
    print_targets(target for title in results for target in _targets(title, results[title]))


def _targets(title: str, results: Results) -> Iterator[Target]:
    """The unseen set shows the same figures as the sets of data, but has no bounds."""

    def bounds(must: float, aim: float | None = None) -> tuple[float | None, float | None]:
        return (None, None) if title == UNSEEN_SET else (must, aim)

    ways = {"compress": results.compress, "decompress": results.decompress}
    for way, speeds in ways.items():
        yield Target(f"{title}: {way}, × {OLD}", speeds.ratios(UDZ, OLD), "≥", *bounds(1))
    if title not in (UNSEEN_SET, WIDER_SET, EVERYDAY_SET, RECORD_SET):
        return
    for way, speeds in ways.items():
        ratios = speeds.named(UDZ, ZLIB)
        yield Target(f"{title}: {way}, × zlib", ratios, "≥", *bounds(1.6, 3))
        yield Target(f"{title}: slowest to {way}, × zlib", ratios, "≥", *bounds(0.6, 1), each=True)
    fast, larger = results.compress.ratios("udz-1", ZLIB), results.size.ratios("udz-1", UDZ)
    yield Target(f"{title}: compress at level 1, × zlib", fast, "≥", *bounds(2.3, 5))
    yield Target(f"{title}: size at level 1 ÷ the default's", larger, "≤", *bounds(1.2))


def _other_ways_to_read(packed: bytes) -> Rivals:
    ways = {TWO: partial(decompress, packed, threads=2)}
    for level in _NARROWER.get(_native.limit_cpu(), ()):
        ways[f"{UDZ}, {level}"] = partial(_decompress_on, level, packed)
    return ways


def _decompress_on(cpu_level: str, packed: bytes) -> bytes:
    best = _native.limit_cpu()
    _native.limit_cpu(cpu_level)
    try:
        return decompress(packed, threads=1)
    finally:
        _native.limit_cpu(best)


def run_threads() -> None:
    """On each set joined, since a file of one block is compressed by one thread."""
    level_the_heap()
    texts = {"prose": inputs.prose(THREADS_SIZE), "records": inputs.records(THREADS_SIZE)}
    packing = Figures({name: _by_threads(compress, text, 3) for name, text in texts.items()})
    unpacking = Figures(
        {name: _by_threads(decompress, compress(text), 15) for name, text in texts.items()}
    )
    targets = []
    for way, speeds, must in (("compress", packing, 1.7), ("decompress", unpacking, 1.6)):
        columns: dict[str, Column] = {"one thread": (UDZ, None), "two": (TWO, None)}
        speeds.print_files(f"{way} {THREADS_SIZE >> 20} MiB, MB/s", columns, 2)
        targets += [
            Target(f"{way} {title}, two threads × one", [gain], "≥", must)
            for title, gain in zip(texts, speeds.ratios(TWO, UDZ), strict=True)
        ]
    print_targets(targets)


def _by_threads(work: Callable[..., bytes], data: bytes, rounds: int) -> dict[str, float]:
    times = race({UDZ: partial(work, data, threads=1), TWO: partial(work, data, threads=2)}, rounds)
    return {name: THREADS_SIZE / time / MB for name, time in times.items()}
