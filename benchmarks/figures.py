"""One kind of figure, a size or a speed, for each rival on each file of a set."""

from collections.abc import Iterable

from benchmarks.report import mean_and_range, print_table

# A column is a rival's figure, alone or divided by that of a second.
Column = tuple[str, str | None]


class Figures:
    def __init__(self, by_file: dict[str, dict[str, float]]) -> None:
        self.by_file = by_file

    def ratios(self, name: str, base: str | None) -> list[float]:
        return [row[name] / (row[base] if base else 1) for row in self.by_file.values()]

    def print_files(self, title: str, columns: dict[str, Column], digits: int) -> None:
        """A row for each file. Only ratios have decimals."""
        cells = [
            [f"{value:,.{digits if base else 0}f}" for value in self.ratios(name, base)]
            for name, base in columns.values()
        ]
        print_table([title, *columns], zip(self.by_file, *cells, strict=True))

    def print_means(
        self, title: str, names: Iterable[str], bases: Iterable[str], digits: int
    ) -> None:
        """A row for each rival, and a column for each that it is compared with."""
        bases = list(bases)

        def cell(name: str, base: str) -> str:
            return "" if name == base else mean_and_range(self.ratios(name, base), digits)

        rows = ([name, *(cell(name, base) for base in bases)] for name in names)
        print_table([f"{title}: mean (range)", *(f"× {base}" for base in bases)], rows)
