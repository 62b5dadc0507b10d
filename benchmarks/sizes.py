"""Whole-file sizes, and the sizes of small files."""

from itertools import product

from benchmarks import inputs
from benchmarks.figures import Column, Figures, print_means
from benchmarks.inputs import EVERYDAY_SET, RECORD_SET
from benchmarks.report import mean_and_range, print_table, start_section
from benchmarks.rivals import UDZ, sizes_of

GZIP = "gzip-9"
LEVELS = ("udz-1", UDZ, "udz-9")
PEERS = ("zstd-9", "xz-6", "bzip2-9")
# zstd -19 is slow, so it runs only where it may be the size to beat. The chart has it too.
_STRONGEST = {EVERYDAY_SET: (), RECORD_SET: ("xz-9",)}
SMALL_SIZES = (1_000, 4_000, 16_000, 64_000, 256_000)


def run() -> None:
    sets = inputs.main_sets()
    start_section("sizes of each file")
    sizes = {title: _measure(title, files) for title, files in sets.items()}
    _measure("2,000-line logs", inputs.short_logs())
    _measure("other text", inputs.other_text())

    start_section("sizes")
    pairs = [(UDZ, peer) for peer in (GZIP, *PEERS, "xz-9", "zstd-19")]
    print_means("size", sizes, [*pairs, *product(("udz-1", "udz-9"), (UDZ, "xz-6"))])

    start_section("sizes of held-out files")
    halves: dict[str, Figures] = {}
    for title in (EVERYDAY_SET, RECORD_SET):
        halves[f"{title}, tuned on"] = sizes[title].only(sets[title].keys() - inputs.HELD_OUT)
        halves[f"{title}, held out"] = sizes[title].only(inputs.HELD_OUT)
    print_means("size", halves, [(UDZ, GZIP), (UDZ, "xz-6")])

    start_section("sizes of binary files")
    _measure("not text", inputs.binary_files())

    start_section("sizes of small files")
    rows = (
        [f"first {size // 1000} kB", *(_small(files, size) for files in sets.values())]
        for size in SMALL_SIZES
    )
    print_table([f"size, {UDZ} ÷ {GZIP}: mean (range)", *sets], rows)


def _measure(title: str, files: inputs.Files) -> Figures:
    """Prints each file's sizes as shares of gzip's."""
    names = (*LEVELS, *PEERS, *_STRONGEST.get(title, ("zstd-19",)))
    sizes = sizes_of(files, (GZIP, *names))
    columns: dict[str, Column] = {name: (name, None) for name in ("bytes", GZIP)}
    sizes.print_files(title, columns | {name: (name, GZIP) for name in names}, 3)
    return sizes


def _small(files: inputs.Files, size: int) -> str:
    ratios = sizes_of(inputs.starts(files, size), (UDZ, GZIP)).ratios(UDZ, GZIP)
    return mean_and_range(ratios) if ratios else ""
