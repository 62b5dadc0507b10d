"""The encoder's targets, each beside what was measured: on all files, and on those held out."""

from collections.abc import Iterator

from benchmarks import baseline, inputs, memory, steadiness
from benchmarks.figures import Figures
from benchmarks.inputs import EVERYDAY_SET, PROSE_SET, RECORD_SET, SOURCE_SET
from benchmarks.report import Target, print_targets
from benchmarks.rivals import UDZ, ZLIB, Results, last_release, sizes_of, speeds_of

OLD = last_release()
# For each set: the xz to compare with, and the share of its size that udz must and aims to reach.
_SIZE_BOUNDS = {
    EVERYDAY_SET: ("xz-6", 0.82, 0.75),
    RECORD_SET: ("xz-9", 0.58, 0.55),
    SOURCE_SET: ("xz-6", None, 1.05),
}
# How many times as fast as zlib the default level must compress.
_LEAST_SPEED = {EVERYDAY_SET: 1.4, RECORD_SET: 1.6, SOURCE_SET: 1.4}
# The top levels are slow, so only level 9 gets whole files.
_START_SIZE = 1 << 20

Sets = dict[str, Results]


def run() -> None:
    if not baseline.AVAILABLE:
        print(f"\nNot compared with {baseline.NAME}: UDZ_BASELINE does not name its udz command.")
    files = inputs.main_sets()
    sets = {title: _measure(title, each) for title, each in files.items()}
    print_targets(_sizes(sets), "size, all files")
    print_targets(_speeds(sets), "speed, all files")
    held_out = {title: _held_out(sets[title]) for title in (EVERYDAY_SET, RECORD_SET)}
    print_targets([*_sizes(held_out), *_speeds(held_out)], "held-out files alone")
    print_targets(_top_levels(files), f"size at levels 7 to 9, × {baseline.NAME}'s")
    print_targets(steadiness.targets(), "steadiness of size, the worst file")
    print_targets(memory.targets_on_numbers(), "peak MiB on text that is all numbers")


def _measure(title: str, files: inputs.Files) -> Results:
    speeds = speeds_of(files, (ZLIB, "udz-1", UDZ, OLD))
    xz = _SIZE_BOUNDS[title][:1] if title in _SIZE_BOUNDS else ()
    return Results(sizes_of(files, ("udz-1", UDZ, OLD, *xz)), speeds.compress, speeds.decompress)


def _held_out(results: Results) -> Results:
    kinds = results.size, results.compress, results.decompress
    return Results(*(figures.only(inputs.HELD_OUT) for figures in kinds))


def _sizes(sets: Sets) -> Iterator[Target]:
    for title, results in sets.items():
        of = results.size.ratios
        if title in _SIZE_BOUNDS:
            xz, must, aim = _SIZE_BOUNDS[title]
            yield Target(f"{title}: size, × {xz}", of(UDZ, xz), "≤", must, aim)
            yield Target(f"{title}: size at level 1, × the default's", of("udz-1", UDZ), "≤", 1.15)
        yield Target(f"{title}: size, × {baseline.NAME}", of(UDZ, OLD), "≤", 1)


def _speeds(sets: Sets) -> Iterator[Target]:
    for title, results in sets.items():
        of = results.compress.ratios
        if title in _LEAST_SPEED:
            yield Target(f"{title}: compress, × zlib", of(UDZ, ZLIB), "≥", _LEAST_SPEED[title], 2.5)
            yield Target(f"{title}: compress at level 1, × zlib", of("udz-1", ZLIB), "≥", 2.2, 4)
        yield Target(f"{title}: compress, × {baseline.NAME}", of(UDZ, OLD), "≥")
        if title == PROSE_SET:
            figure = f"{title}: compress, × {baseline.NAME} with a check added"
            yield Target(figure, _against_checked(results), "≥", 1)
    titles = [title for title in (EVERYDAY_SET, SOURCE_SET) if title in sets]
    packing = [ratio for title in titles for ratio in sets[title].compress.ratios(UDZ, ZLIB)]
    yield Target(f"{', '.join(titles)}: slowest to compress, × zlib", packing, "≥", 0.6, 1, True)
    unpacking = sets[EVERYDAY_SET].decompress.ratios(UDZ, ZLIB)
    yield Target(f"{EVERYDAY_SET}: decompress, × zlib", unpacking, "≥", 1.2, 1.8)
    yield Target(f"{EVERYDAY_SET}: slowest to decompress, × zlib", unpacking, "≥", 0.6, 1, True)


def _against_checked(results: Results) -> list[float]:
    """udz decodes each block that it writes, and the last release did not.

    That check cannot be turned off, so the time of one decompression is added to the old time.
    """
    return [
        speeds[UDZ] * (1 / speeds[OLD] + 1 / results.decompress.by_file[file][UDZ])
        for file, speeds in results.compress.by_file.items()
        if OLD in speeds
    ]


def _top_levels(sets: dict[str, inputs.Files]) -> Iterator[Target]:
    for level in (7, 8, 9):
        names = f"udz-{level}", last_release(level)
        for title, files in sets.items():
            extent = "whole files" if level == 9 else "each file's first MiB"
            files = files if level == 9 else inputs.starts(files, _START_SIZE)
            sizes = sizes_of(files, names) if baseline.AVAILABLE else Figures({})
            yield Target(f"{title}: level {level}, {extent}", sizes.ratios(*names), "≤", 1)
