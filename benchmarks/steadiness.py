"""Whether a small change to a text, or to the way that it is written, moves its size."""

import csv
import io
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks import inputs
from benchmarks.report import Target, print_targets
from benchmarks.rivals import UDZ, sizes_of

_DROPPED_LINES = (1, 7, 23, 60)
TABLE_CHANGES: dict[str, Callable[[bytes], bytes]] = {
    "a blank line after each row": lambda text: text.replace(b"\n", b"\n\n"),
    "a title above it": lambda text: b"Exported on 1 March, for the yearly report\n\n" + text,
    "CRLF line ends": lambda text: text.replace(b"\n", b"\r\n"),
    "every cell in quotes": lambda text: _quoted(text),
}


def run() -> None:
    print_targets(_targets(inputs.all_of(inputs.main_sets())))


def _targets(texts: inputs.Files) -> Iterator[Target]:
    large = inputs.at_least(1_000_000, texts)
    for count in _DROPPED_LINES:
        figure = f"% change in size when the text starts at line {count + 1}"
        yield Target(figure, dict(_moves(large, count)), "<", 4, each=True)
    tables = {
        name: text.replace(b"\r\n", b"\n") for name, text in large.items() if name.endswith(".csv")
    }
    for change, rewrite in TABLE_CHANGES.items():
        yield Target(f"a table with {change}, ×", _growth(tables, rewrite), "<", 1.1, each=True)


def _growth(files: inputs.Files, rewrite: Callable[[bytes], bytes]) -> dict[str, float]:
    rewritten = {name: rewrite(data) for name, data in files.items()}
    before, after = (sizes_of(each, [UDZ]).named(UDZ, None) for each in (files, rewritten))
    return {name: after[name] / before[name] for name in files}


def _moves(files: inputs.Files, count: int) -> Iterator[tuple[str, float]]:
    """In percent. The lines that are gone may take their own share of the size with them."""
    rewrite = partial(_without_lines, count)
    # A file of a few long lines would lose most of its text.
    files = {name: data for name, data in files.items() if data.count(b"\n") >= 10 * count}
    for name, growth in _growth(files, rewrite).items():
        kept = len(rewrite(files[name])) / len(files[name])
        yield name, 100 * max(growth - 1, kept - growth, 0)


def _without_lines(count: int, text: bytes) -> bytes:
    return text.split(b"\n", count)[-1]


def _quoted(table: bytes) -> bytes:
    output = io.StringIO()
    csv.field_size_limit(len(table) + 1)
    rows = csv.reader(io.StringIO(table.decode("latin-1"), newline=""))
    csv.writer(output, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(rows)
    return output.getvalue().encode("latin-1")
