"""What each number of encoder/tuning.py does: sizes and time, with it halved and doubled."""

import time
from collections.abc import Iterator
from statistics import geometric_mean

from benchmarks import inputs
from benchmarks.report import print_table
from udooc_cli import compress
from udooc_cli.encoder import tuning

# A number near 1 is a factor or a share, which halving would take far out of its range.
_NEAR_ONE = 0.8, 1.2
_SMALL_CHANGES, _CHANGES = (0.94, 1.06), (0.5, 2)
# The numbers that steer only the top levels.
_LEVELS = {"CLOSE_FACTOR": 7}
_START_SIZE = 2 << 20

Measured = dict[str, list[tuple[int, float]]]


def run() -> None:
    sets = inputs.main_sets() | {"others": inputs.other_text() | inputs.binary_files()}
    sets = {title: inputs.starts(files, _START_SIZE) for title, files in sets.items() if files}
    print("\nEach cell is a change in percent: of the mean size, or of the size that moved most.")
    print_table(["number", "value", *sets, "one file", "time"], _rows(sets))


def _rows(sets: dict[str, inputs.Files]) -> Iterator[list[str]]:
    usual = {level: _measure(sets, level) for level in {6, *_LEVELS.values()}}
    for name, value in list(vars(tuning).items()):
        if type(value) not in (int, float):
            continue
        level, is_factor = _LEVELS.get(name, 6), _NEAR_ONE[0] < value < _NEAR_ONE[1]
        for change in _SMALL_CHANGES if is_factor else _CHANGES:
            setattr(tuning, name, changed := type(value)(value * change))
            yield [
                name,
                f"{value:g} to {changed:g}",
                *_changes(usual[level], _measure(sets, level)),
            ]
        setattr(tuning, name, value)


def _measure(sets: dict[str, inputs.Files], level: int) -> Measured:
    def size_and_time(data: bytes) -> tuple[int, float]:
        start = time.process_time()
        return len(compress(data, level, threads=1, parity=0)), time.process_time() - start

    return {title: [*map(size_and_time, files.values())] for title, files in sets.items()}


def _changes(before: Measured, after: Measured) -> list[str]:
    pairs = {title: list(zip(before[title], after[title], strict=True)) for title in before}
    sizes = [[new[0] / old[0] for old, new in each] for each in pairs.values()]
    times = [new[1] / old[1] for each in pairs.values() for old, new in each]
    most = max((ratio for each in sizes for ratio in each), key=lambda ratio: abs(ratio - 1))
    ratios = [*map(geometric_mean, sizes), most, geometric_mean(times)]
    return [f"{100 * (ratio - 1):+.2f}" for ratio in ratios]
