"""Timing rivals side by side, and printing the result as Markdown."""

import operator
import time
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass
from statistics import geometric_mean

MB = 10**6
# How a line that starts a section begins, and the first heading of a table of targets.
SECTION, TARGET = "### ", "target"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(
    rivals: Mapping[str, Callable[[], object]], rounds: int, once: Container[str] = ()
) -> dict[str, float]:
    """Each one's best time. They take turns, so that a slow spell of the machine hits them all.

    Those named in `once` run only in the first round.
    """
    best = {name: seconds(work) for name, work in rivals.items()}
    for _ in range(rounds - 1):
        for name, work in rivals.items():
            if name not in once:
                best[name] = min(best[name], seconds(work))
    return best


def mean_and_range(values: Iterable[float], digits: int = 2) -> str:
    """The geometric mean, then the least and the greatest."""
    values = list(values)
    mean, low, high = (f"{pick(values):,.{digits}f}" for pick in (geometric_mean, min, max))
    return f"{mean} ({low}–{high})"


def start_section(name: str) -> None:
    """What is printed next has this name in RESULTS.md, and in docs/performance.md's markers."""
    print(f"\n{SECTION}{name}")


def print_table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    headings = list(headings)
    print(f"\n| {' | '.join(headings)} |\n|{' --- |' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


_RELATIONS = {"≥": operator.ge, "≤": operator.le, "<": operator.lt}


@dataclass(frozen=True)
class Target:
    """A figure and its bounds. It is the mean of `values`, or with `each` the worst of them.

    If the values have names, the worst one's is shown.
    """

    figure: str
    values: list[float] | dict[str, float]
    relation: str
    must: float | None = None
    aim: float | None = None
    each: bool = False

    def row(self) -> list[str]:
        if not self.values:
            return [self.figure, "**not measured**", "", ""]
        worst = min if self.relation == "≥" else max
        names = list(self.values) if isinstance(self.values, dict) else []
        values = list(self.values.values()) if isinstance(self.values, dict) else self.values
        value = worst(values) if self.each else geometric_mean(values)
        alone = self.each or len(self.values) == 1
        # A near miss must not look equal to its bound.
        digits = 5 if value != round(value, 3) in (self.must, self.aim) else 3
        shown = f"{value:.{digits}f}" if alone else mean_and_range(values, digits)
        if self.each and names:
            shown += f" ({names[values.index(value)]})"
        must, aim = self._verdict(value, self.must, "**missed**"), self._verdict(value, self.aim)
        return [self.figure, shown, must, aim]

    def _verdict(self, value: float, bound: float | None, missed: str = "missed") -> str:
        if bound is None:
            return ""
        met = _RELATIONS[self.relation](value, bound)
        return f"{self.relation} {bound:g}: {'met' if met else missed}"


def print_targets(targets: Iterable[Target]) -> None:
    print_table([TARGET, "measured", "must", "aim"], [target.row() for target in targets])
