"""What each number of encoder/tuning.py does at the default level, when halved and doubled."""

import math
import re
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from benchmarks import inputs
from benchmarks.report import print_table
from udooc_cli import compress
from udooc_cli.encoder import tuning

# A number near 1 is a factor or a share, which halving would take far out of its range.
_NEAR_ONE = 0.8, 1.2
_SMALL_CHANGES, _CHANGES = (0.94, 1.06), (0.5, 2)
_LEVEL = 6
_START_SIZE = 2 << 20
_SOURCE = Path(tuning.__file__).read_text(encoding="utf-8")

Measured = dict[str, list[tuple[int, float]]]
# A number's name, its value, and the function that sets it.
Dial = tuple[str, float, Callable[[float], None]]


def run() -> None:
    sets = inputs.tuned_sets() | {"others": inputs.other_text() | inputs.binary_files()}
    sets = {title: inputs.starts(files, _START_SIZE) for title, files in sets.items()}
    print("\nEach cell is a change in percent: of the mean size, or of the size that moved most.")
    print_table(["number", "value", *sets, "one file", "time"], _rows(sets))


def _dials() -> Iterator[Dial]:
    for name, value in vars(tuning).items():
        if _is_number(value):
            yield name, value, partial(_set_constant, name)
    for table in ("EFFORTS", "COLUMN_EFFORTS"):
        for name, value in vars(vars(tuning)[table][_LEVEL]).items():
            label = f"{table}[{_LEVEL}].{name}"
            if _is_number(value):
                yield label, value, partial(_set_effort, table, name, None)
            elif type(value) is tuple:
                for at, number in enumerate(value):
                    yield f"{label}[{at}]", number, partial(_set_effort, table, name, at)


def _is_number(value: object) -> bool:
    """Infinity and truth values are switches."""
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _set_constant(name: str, value: float) -> None:
    """The module is run anew, because its tables of efforts hold copies of some constants."""
    exec(re.sub(rf"(?m)^{name} = .*", f"{name} = {value!r}", _SOURCE), vars(tuning))


def _set_effort(table: str, name: str, at: int | None, value: float) -> None:
    effort = vars(vars(tuning)[table][_LEVEL])
    effort[name] = value if at is None else (*effort[name][:at], value, *effort[name][at + 1 :])


def _rows(sets: dict[str, inputs.Files]) -> Iterator[list[str]]:
    usual = _measure(sets)
    for name, value, turn in list(_dials()):
        for change in _SMALL_CHANGES if _NEAR_ONE[0] < value < _NEAR_ONE[1] else _CHANGES:
            if (changed := type(value)(value * change)) == value:
                continue
            turn(changed)
            try:
                cells = _changes(usual, _measure(sets))
            except ValueError as error:
                cells = [f"out of range: {error}"]
            yield [name, f"{value:g} to {changed:g}", *cells]
        turn(value)


def _measure(sets: dict[str, inputs.Files]) -> Measured:
    def size_and_time(data: bytes) -> tuple[int, float]:
        start = time.process_time()
        return len(compress(data, _LEVEL, threads=1, parity=0)), time.process_time() - start

    return {title: [*map(size_and_time, files.values())] for title, files in sets.items()}


def _changes(before: Measured, after: Measured) -> list[str]:
    pairs = {title: list(zip(before[title], after[title], strict=True)) for title in before}
    sizes = [[new[0] / old[0] for old, new in each] for each in pairs.values()]
    times = [new[1] / old[1] for each in pairs.values() for old, new in each]
    most = max((ratio for each in sizes for ratio in each), key=lambda ratio: abs(ratio - 1))
    ratios = [*map(geometric_mean, sizes), most, geometric_mean(times)]
    return [f"{100 * (ratio - 1):+.2f}" for ratio in ratios]
