"""Turning whole rows into output: cells of a table, or values of JSON lines."""

from __future__ import annotations

import os

from udooc_cli.kernels import _native
from udooc_cli.query.tables.fields import nearest
from udooc_cli.query.tables.rows import TableError, shown, stored_cells

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from udooc_cli.query.reading.steps import Work
    from udooc_cli.query.tables.fields import Field

_LONGEST_PATH = 512  # as in text/json_values.h
_DEEPEST_SUGGESTION = 8


class Cut:
    """The output for the rows of a text up to `stop`, and what was odd about them."""

    def __init__(
        self, output: bytes, stop: int = 0, odd: Sequence[tuple[int, str]] = (), found: bytes = b""
    ) -> None:
        """`odd` has a count and an example for each kind of row that the kernel reports."""
        self.output, self.stop, self.odd, self.found = output, stop, odd, found


class Cutter:
    """Any thread may `cut`. One thread `accepts`, in order, the cuts that prove to be right."""

    dialect: bytes
    ending = b"\n"  # for a last row that has none

    def cut(self, text: bytes, start: int) -> Cut:
        """A row starts at `start`."""
        raise NotImplementedError

    def cut_undecoded(self, work: Work) -> Cut | None:
        """Of a whole block, supposing that it starts at a row's start."""
        return None

    def accept(self, cut: Cut) -> None:
        raise NotImplementedError

    @property
    def is_in_doubt(self) -> bool:
        """Whether a field may yet turn out to be a mistake."""
        return False

    def check_fields(self) -> None:
        """At the end, raise TableError if one did."""

    def check_rows(self) -> None:
        """At the end, raise TableError if rows were left out."""


def _with_examples(text: bytes, start: int, *odd: tuple[int, int]) -> list[tuple[int, str]]:
    return [(count, shown(text, start + first) if count else "") for count, first in odd]


class CellCutter(Cutter):
    def __init__(
        self, dialect: bytes, columns: tuple[int, ...], width: int, warn: Callable[[str], None]
    ) -> None:
        self.dialect, self._columns, self._width, self._warn = dialect, columns, width, warn
        self._untold = {
            0: f"a row has more than {width} cells, so its cells may be out of place",
            1: "a quote runs over several lines, and may be plain text, as with --quote none",
        }
        self.has_odd_rows = False

    def cut(self, text: bytes, start: int) -> Cut:
        rows = memoryview(text)[start:]
        cells, used, odd = _native.cut_cells(rows, self.dialect, self._columns, self._width)
        return Cut(cells, start + used, _with_examples(text, start, *odd))

    def cut_undecoded(self, work: Work) -> Cut | None:
        cells = stored_cells(work, self.dialect, self._columns, self._width)
        return None if cells is None else Cut(cells)

    def accept(self, cut: Cut) -> None:
        for kind, (count, example) in enumerate(cut.odd):
            self.has_odd_rows |= count > 0
            if count and kind in self._untold:
                self._warn(f"{self._untold.pop(kind)}: {example}")


class JsonCutter(Cutter):
    dialect = b"\t"

    def __init__(self, fields: Sequence[Field], sample: bytes) -> None:
        self._names, self._sample = [field.text.strip() for field in fields], sample
        self._paths = tuple(map(os.fsencode, self._names))
        if max(map(len, self._paths)) > _LONGEST_PATH:
            raise TableError(f"a key, with those above it, may have at most {_LONGEST_PATH} bytes")
        self._missing = list(range(len(fields)))
        self._invalid, self._example = 0, ""

    def cut(self, text: bytes, start: int) -> Cut:
        values, used, odd, found = _native.cut_json_values(memoryview(text)[start:], self._paths)
        return Cut(values, start + used, _with_examples(text, start, odd), found)

    def accept(self, cut: Cut) -> None:
        ((count, example),) = cut.odd
        self._invalid, self._example = self._invalid + count, self._example or example
        self._missing = [place for place in self._missing if not cut.found[place]]

    @property
    def is_in_doubt(self) -> bool:
        return bool(self._missing)

    def check_fields(self) -> None:
        for name in (self._names[place] for place in self._missing):
            raise TableError(f"no line has the key '{name}'{nearest(name, self._sample_paths())}")

    def check_rows(self) -> None:
        if self._invalid == 1:
            raise TableError(f"left out a line that is not a JSON object: {self._example}")
        if self._invalid:
            lines = f"{self._invalid:,} lines that are not JSON objects"
            raise TableError(f"left out {lines}, such as {self._example}")

    def _sample_paths(self) -> Iterator[str]:
        import json

        for line in self._sample.split(b"\n"):
            try:
                yield from _paths_in(json.loads(line), "", _DEEPEST_SUGGESTION)
            except (ValueError, RecursionError):
                continue


def _paths_in(value: object, prefix: str, depth: int) -> Iterator[str]:
    for key, inner in value.items() if isinstance(value, dict) and depth else ():
        yield prefix + key
        yield from _paths_in(inner, f"{prefix}{key}.", depth - 1)


def is_json_lines(sample: bytes) -> bool:
    """Its first line is an object, or most are. Other JSON raises TableError."""
    text = sample.lstrip()
    values, _, (invalid, first_invalid), _ = _native.cut_json_values(text, (b"",))
    valid = values.count(b"\n")
    if valid > invalid or (valid and first_invalid and not text.startswith(b"[")):
        return True
    opening = b"".join(text[:200].split())[:2]
    if opening in (b'{"', b"[{", b'["', b"[[", b"[]"):
        remedy = "jq -c '.[]'" if opening.startswith(b"[") else "jq -c ."
        raise TableError(f"it is JSON, but not an object on each line; `{remedy}` rewrites it")
    return False
