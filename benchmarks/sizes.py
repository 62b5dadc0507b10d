"""Sizes: of whole files, of small ones and at each level, and the bounds that every file keeps."""

import random
from collections.abc import Iterator
from itertools import pairwise
from statistics import geometric_mean

from benchmarks import inputs
from benchmarks.figures import Column, Figures, joined, print_means
from benchmarks.inputs import EVERYDAY_SET, PROSE_SET, RECORD_SET, SOURCE_SET, WIDER_SET, Files
from benchmarks.report import Target, print_table, print_targets, start_section
from benchmarks.rivals import BARE, OLD, UDZ, sizes_of
from udooc_cli import compress
from udooc_cli.paper.bench.codecs import zstd_share

GZIP, ZSTD = "gzip-9", "zstd-3"
PEERS = (ZSTD, "zstd-9", "xz-6")
SMALL_SIZES = (100, 1_000, 4_000, 16_000, 64_000, 256_000)
# The share of the last release's size that each set must reach, and aims to.
_SHARES = {
    WIDER_SET: (0.82, 0.75),
    EVERYDAY_SET: (0.9, 0.83),
    RECORD_SET: (0.95, 0.85),
    PROSE_SET: (1, 0.95),
    SOURCE_SET: (1, 0.95),
}
# The top levels are slow, so all nine are compared on the start of each file.
_LEVELS_SIZE = 1 << 20


def run() -> None:
    sets = inputs.main_sets()
    start_section("sizes of each file")
    sizes = {title: _measure(title, files) for title, files in sets.items()}
    others = {"other text": inputs.other_text(), "not text": inputs.binary_files()}
    for title, files in others.items():
        _measure(title, files)

    start_section("sizes")
    print_means("size", sizes, [(UDZ, peer) for peer in (GZIP, *PEERS)])
    start_section("zstd's share")
    shares = (f"{_mean_zstd_share(files):.0%}" for files in sets.values())
    print_table(["mean share of a file", *sets], [["that zstd wrote", *shares]])

    start_section("sizes of small files")
    files = inputs.all_of(sets)
    small = {size: inputs.starts(files, size) for size in SMALL_SIZES}
    starts = [sizes_of(each, (UDZ, GZIP)) for each in small.values()]
    means = (f"{geometric_mean(each.ratios(UDZ, GZIP)):.2f}" for each in starts)
    headings = ["first bytes of each file", *(f"{size:,}" for size in small)]
    print_table(headings, [[f"size, {UDZ} ÷ {GZIP}", *means]])

    pieces = {f"{name}, {size:,} bytes": d for size in small for name, d in small[size].items()}
    texts = files | others["other text"] | _steady_tables()
    print_targets([*_against_last_release(sizes), *_bounds(texts, others["not text"] | pieces)])


def _measure(title: str, files: Files) -> Figures:
    """Prints each file's sizes as shares of gzip's."""
    sizes = sizes_of(files, (GZIP, "udz-1", UDZ, OLD, *PEERS))
    columns: dict[str, Column] = {name: (name, None) for name in ("bytes", GZIP)}
    columns |= {f"{name} ÷ gzip": (name, GZIP) for name in ("udz-1", UDZ, *PEERS)}
    sizes.print_files(title, columns | {f"{UDZ} ÷ {OLD}": (UDZ, OLD)}, 3)
    return sizes


def _mean_zstd_share(files: Files) -> float:
    return sum(zstd_share(compress(data)) for data in files.values()) / len(files)


def _against_last_release(sizes: dict[str, Figures]) -> Iterator[Target]:
    for title, figures in sizes.items():
        must, aim = _SHARES.get(title, (None, None))
        yield Target(f"{title}: size ÷ {OLD}", figures.ratios(UDZ, OLD), "≤", must, aim)
    ratios = joined(sizes[title] for title in _SHARES if title in sizes).named(UDZ, OLD)
    yield Target(f"the worst file, the unseen aside: size ÷ {OLD}", ratios, "≤", 1.2, 1.05, True)
    if unseen := sizes.get(inputs.UNSEEN_SET):
        yield Target(f"the worst unseen file: size ÷ {OLD}", unseen.named(UDZ, OLD), "≤", each=True)


def _bounds(texts: Files, others: Files) -> Iterator[Target]:
    """Both bounds allow for the parity, so it is left out."""
    rows = sizes_of(texts | others, (BARE, ZSTD)).by_file
    ratios = {name: row[BARE] / (1.05 * row[ZSTD] + 300) for name, row in rows.items()}
    yield Target(f"any input: size without parity ÷ (1.05 {ZSTD} + 300)", ratios, "≤", 1, each=True)
    ratios = sizes_of(inputs.at_least(256_000, texts), (BARE, GZIP)).named(BARE, GZIP)
    yield Target(f"text of 256 kB: size without parity ÷ {GZIP}", ratios, "≤", 1.03, each=True)


def _steady_tables() -> Files:
    """Hardly a value changes, so describing the columns can cost more than they hold."""
    chance = random.Random(1)
    rows = (",".join("01"[chance.random() < 0.01] for _ in range(2000)) for _ in range(150))
    sparse = "".join(f"{row}\n" for row in rows)
    counters = [
        (chance.getrandbits(30), chance.randint(0, 10**6), 3 * (chance.random() < 0.05))
        for _ in range(300)
    ]
    metrics = "".join(
        f'http_requests_total{{handler="/h{name:x}",code="200"}} {start + turn * step}\n'
        for turn in range(100)
        for name, start, step in counters
    )
    return {"a sparse table": sparse.encode(), "300 counters in turn": metrics.encode()}


def run_levels() -> None:
    names = [f"udz-{level}" for level in range(1, 10)]
    sizes = {
        title: sizes_of(inputs.starts(files, inputs.scaled(_LEVELS_SIZE)), names)
        for title, files in inputs.main_sets().items()
    }
    print_means("size of each file's first MiB", sizes, [(n, UDZ) for n in names if n != UDZ], 3)
    steps = {
        f"{title}, {name}": geometric_mean(figures.ratios(name, below))
        for title, figures in sizes.items()
        for below, name in pairwise(names)
    }
    best = {title: geometric_mean(each.ratios("udz-9", UDZ)) for title, each in sizes.items()}
    print_targets(
        [
            Target("a level's mean size ÷ that of the level below", steps, "≤", 1, each=True),
            Target("level 9's mean size ÷ the default's, the worst set", best, "<", 1, each=True),
        ]
    )
