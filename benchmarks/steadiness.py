"""Whether a small change to a text, or to the way that it is written, moves its size."""

import csv
import io
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks import inputs
from benchmarks.report import Target
from benchmarks.rivals import UDZ, sizes_of

_DROPPED_LINES = (1, 7, 23, 60)
TABLE_CHANGES: dict[str, Callable[[bytes], bytes]] = {
    "a blank line after each row": lambda text: text.replace(b"\n", b"\n\n"),
    "a title above it": lambda text: b"Exported on 1 March, for the yearly report\n\n" + text,
    "CRLF line ends": lambda text: text.replace(b"\n", b"\r\n"),
    "every cell in quotes": lambda text: _quoted(text),
}


def targets() -> Iterator[Target]:
    texts = inputs.everyday_files() | inputs.record_files() | inputs.prose_files()
    texts |= inputs.short_logs() | inputs.other_text()
    against_gzip = sizes_of(_at_least(256_000, texts), (UDZ, "gzip-9")).ratios(UDZ, "gzip-9")
    yield Target("text of 256 kB or more, × gzip-9", against_gzip, "<", 1, each=True)

    large = _at_least(1_000_000, texts)
    moves = [move for count in _DROPPED_LINES for move in _moves(large, count)]
    counts = ", ".join(map(str, _DROPPED_LINES))
    yield Target(f"% change without the first {counts} lines", moves, "<", 3, each=True)

    tables = {
        name: text.replace(b"\r\n", b"\n") for name, text in texts.items() if name.endswith(".csv")
    }
    for change, rewrite in TABLE_CHANGES.items():
        yield Target(f"a table with {change}, ×", _growth(tables, rewrite), "<", 1.1, each=True)

    wide = _growth(
        inputs.record_files(), lambda text: text.decode(errors="replace").encode("utf-16")
    )
    yield Target("records in UTF-16, ×", wide, "<", aim=1.3, each=True)


def _at_least(size: int, files: inputs.Files) -> inputs.Files:
    return {name: data for name, data in files.items() if len(data) >= inputs.scaled(size)}


def _growth(files: inputs.Files, rewrite: Callable[[bytes], bytes]) -> list[float]:
    rewritten = {name: rewrite(data) for name, data in files.items()}
    before, after = (sizes_of(each, [UDZ]).ratios(UDZ, None) for each in (files, rewritten))
    return [new / old for old, new in zip(before, after, strict=True)]


def _moves(files: inputs.Files, count: int) -> Iterator[float]:
    """In percent. The lines that are gone may take their own share of the size with them."""
    rewrite = partial(_without_lines, count)
    for data, growth in zip(files.values(), _growth(files, rewrite), strict=True):
        yield 100 * max(growth - 1, len(rewrite(data)) / len(data) - growth, 0)


def _without_lines(count: int, text: bytes) -> bytes:
    return text.split(b"\n", count)[-1]


def _quoted(table: bytes) -> bytes:
    output = io.StringIO()
    rows = csv.reader(io.StringIO(table.decode("latin-1"), newline=""))
    csv.writer(output, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(rows)
    return output.getvalue().encode("latin-1")
