"""One kind of figure, a size or a speed, for each rival on each file of a set."""

from collections.abc import Iterable, Mapping

from benchmarks.report import mean_and_range, print_table

# A column is a rival's figure, alone or divided by that of a second.
Column = tuple[str, str | None]


class Figures:
    def __init__(self, by_file: dict[str, dict[str, float]]) -> None:
        self.by_file = by_file

    def named(self, name: str, base: str | None) -> dict[str, float]:
        """A ratio for each file, or none if either rival did not run."""
        return {
            file: row[name] / (row[base] if base else 1)
            for file, row in self.by_file.items()
            if name in row and (not base or base in row)
        }

    def ratios(self, name: str, base: str | None) -> list[float]:
        return list(self.named(name, base).values())

    def print_files(self, title: str, columns: Mapping[str, Column], digits: int) -> None:
        """A row for each file. Only ratios have decimals."""
        if not self.by_file:
            return
        columns = {heading: pair for heading, pair in columns.items() if self.named(*pair)}
        cells = [
            [f"{value:,.{digits if base else 0}f}" for value in self.ratios(name, base)]
            for name, base in columns.values()
        ]
        print_table([title, *columns], zip(self.by_file, *cells, strict=True))


def joined(sets: Iterable[Figures]) -> Figures:
    return Figures({file: row for each in sets for file, row in each.by_file.items()})


def print_means(
    title: str, sets: Mapping[str, Figures], pairs: Iterable[tuple[str, str]], digits: int = 2
) -> None:
    """A row for each rival and the one that it is divided by, and a column for each set."""

    def row(name: str, base: str) -> list[str]:
        cells = (figures.ratios(name, base) for figures in sets.values())
        return [f"{name} ÷ {base}", *(mean_and_range(c, digits) if c else "" for c in cells)]

    print_table([f"{title}: mean (range)", *sets], (row(*pair) for pair in pairs))
