"""Cutting files on all threads, with the output in order.

A worker cannot know whether its block starts inside quotes. It supposes that the block's first
newline ends a row, and cuts from there. The thread that takes the results in order does know. It
cuts the row that straddles two blocks, and where the worker was wrong, it cuts the block again.
"""

from __future__ import annotations

from udooc_cli.errors import UdzError
from udooc_cli.kernels import _native
from udooc_cli.query.reading.reader import paced
from udooc_cli.query.reading.steps import Gap, Work, in_order
from udooc_cli.query.tables.cutters import CellCutter, JsonCutter, is_json_lines
from udooc_cli.query.tables.layout import find_layout
from udooc_cli.query.tables.rows import AT_ROW_START, IN_QUOTES, TableError, shown
from udooc_cli.query.tables.sample import Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable, Iterator, Sequence

    from udooc_cli.foreign.intake import Intake
    from udooc_cli.query.reading.reader import Reading
    from udooc_cli.query.reading.steps import Step
    from udooc_cli.query.tables.cutters import Cut, Cutter
    from udooc_cli.query.tables.fields import Field
    from udooc_cli.query.tables.layout import Layout
    from udooc_cli.query.times.bounds import TimeRange
    from udooc_cli.threads.pool import Pool

LONGEST_ROW = 256 << 20
# While a key has not been seen, this much output is held back, so that a slip prints only an error.
_MOST_HELD = 8 << 20
# A pipe that is quiet for so long gets what is ready, once it has given a few rows to judge by.
_PATIENCE_SECONDS = 0.5
_FEW_LINES = 3


class Cutting:
    """The same fields of one file after another, under one header."""

    def __init__(
        self,
        fields: Sequence[Field],
        *,
        delimiter: bytes | None = None,
        quote: bytes | None = None,
        header: bool = True,
        times: TimeRange | None = None,
    ) -> None:
        self._fields, self._delimiter, self._quote = fields, delimiter, quote
        self._wants_header, self._times = header, times
        self._first_layout: Layout | None = None

    def output(self, intake: Intake, reading: Reading) -> Generator[bytes, None, None]:
        """No piece is empty. Damage is raised after the rows that come before it."""
        sample = Sample(self._steps(intake, reading))
        try:
            found = self._judge(sample)
        except TableError:
            if sample.gap:
                raise sample.gap.error from None
            raise
        if found is None:
            return
        cutter: Cutter
        if isinstance(found, JsonCutter):
            cutter, start = found, 0
        else:
            cutter = CellCutter(found.dialect, found.columns, found.width, reading.warn)
            cutter.ending, start = found.first.ending, found.body_start
            if self._writes_first_row(found, reading.warn):
                yield found.header()
        pieces = cut_in_order(sample.steps_from(start), cutter, reading.pool)
        yield from filter(None, self._checked(pieces, cutter, reading.warn))

    def _steps(self, intake: Intake, reading: Reading) -> Iterator[Step]:
        if self._times is None:
            return paced(reading.steps(intake), intake, _PATIENCE_SECONDS)
        from udooc_cli.query.times.excerpts import text_between

        return _as_steps(text_between(intake, reading, self._times, header=True))

    def _judge(self, sample: Sample) -> Layout | JsonCutter | None:
        """None for a file with no rows."""
        while not sample.fill():
            if len((text := sample.text()).split(b"\n")) > _FEW_LINES:
                try:
                    found = self._layout_of(text)
                except TableError:
                    continue
                if isinstance(found, JsonCutter) or found.width > 1:
                    return found
        if (text := sample.text()).strip():
            return self._layout_of(text)
        if sample.gap:
            raise sample.gap.error
        if any(step.decode().strip() for step in sample.steps_from(0) if isinstance(step, Work)):
            raise TableError("it starts with too many blank lines to be a table")
        return None

    def _layout_of(self, text: bytes) -> Layout | JsonCutter:
        if not self._delimiter and is_json_lines(text):
            return JsonCutter(self._fields, text)
        return find_layout(text, self._fields, self._delimiter, self._quote)

    def _writes_first_row(self, layout: Layout, warn: Callable[[str], None]) -> bool:
        if layout.titles and not layout.is_named:
            count, first = len(layout.titles), shown(layout.titles[0].cells[0])
            warn(f"left out {count} title line{'s' * (count > 1)} above the table, from {first} on")
        has_header = layout.has_header()
        if has_header is None and self._times:
            has_header = True  # a row of data would have a time in it
        earlier, self._first_layout = self._first_layout, self._first_layout or layout
        if earlier and earlier.dialect[0] != layout.dialect[0] and len(layout.columns) > 1:
            warn("its delimiter is not that of the first file, so the output has both")
        if has_header is False:
            return True
        if earlier and (layout.is_named or layout.names == earlier.names):
            return False
        if has_header and earlier and self._wants_header:
            warn("its header is not that of the first file, so it is written too")
        if has_header is None and not self._wants_header:
            warn("its first row may be a header or data, so it is kept; a field's name settles it")
        return self._wants_header or not has_header

    def _checked(
        self, pieces: Iterable[bytes | None], cutter: Cutter, warn: Callable[[str], None]
    ) -> Iterator[bytes]:
        held: list[bytes] = []
        size = 0
        try:
            for piece in pieces:
                held.append(piece or b"")
                size += len(held[-1])
                if piece is None or size > _MOST_HELD or not cutter.is_in_doubt:
                    yield from held
                    held.clear()
        except UdzError:
            yield from held
            raise
        try:
            cutter.check_fields()
        except TableError as error:
            if self._times is None:
                raise
            warn(f"in this range of time, {error}")
        yield from held
        cutter.check_rows()


def _as_steps(texts: Iterable[bytes]) -> Iterator[Step]:
    try:
        yield from map(Work.of_text, texts)
    except UdzError as error:
        yield Gap(error, None)


def cut_in_order(steps: Iterable[Step], cutter: Cutter, pool: Pool) -> Iterator[bytes | None]:
    """The output for text that starts at a row's start. None means that the input is quiet."""
    seam, fault = _Seam(cutter), None
    for result in in_order(pool, steps, lambda work: _Attempt(work, cutter)):
        if result is None:
            yield None
        elif isinstance(result, _Attempt):
            yield from seam.join(result)
        else:
            seam, fault = _Seam(cutter), fault or result.error
            if not result.starts_line:
                break  # what follows may lie inside quotes, for all that is known
    if fault:
        raise fault
    yield from seam.finish()


class _Attempt:
    """A worker's cut of one block. It has no `text` if the block gave its cells undecoded."""

    def __init__(self, work: Work, cutter: Cutter) -> None:
        self.decode = work.decode
        self.text, self.start = None, 0
        if (cut := cutter.cut_undecoded(work)) is None:
            self.text = work.decode()
            self.start = self.text.find(b"\n") + 1
            cut = cutter.cut(self.text, self.start)
        self.cut: Cut = cut


class _Seam:
    """The unfinished row at the end of the blocks so far."""

    def __init__(self, cutter: Cutter) -> None:
        self._cutter, self._state = cutter, AT_ROW_START
        self._parts: list[bytes] = []
        self._size = 0

    def join(self, attempt: _Attempt) -> Iterator[bytes]:
        if attempt.text is None and not self._parts:
            yield self._accept(attempt.cut)
            return
        text = attempt.decode() if attempt.text is None else attempt.text
        end, _ = _native.scan_rows(text, self._cutter.dialect, self._state, True)
        if not end:
            self._hold(text)
            return
        yield self._complete(text[:end])
        cut = attempt.cut if end == attempt.start else self._cutter.cut(text, end)
        yield self._accept(cut)
        self._hold(text[cut.stop :])

    def finish(self) -> Iterator[bytes]:
        if self._state == IN_QUOTES:
            raise TableError(f"a quote is never closed in {self._row()}")
        if self._parts:
            yield self._complete(b"\n" if self._parts[-1].endswith(b"\r") else self._cutter.ending)

    def _hold(self, text: bytes) -> None:
        if text:
            _, self._state = _native.scan_rows(text, self._cutter.dialect, self._state, False)
            self._parts.append(text)
            self._size += len(text)
        if self._size > LONGEST_ROW:
            raise TableError(f"there are over {LONGEST_ROW >> 20} MiB in {self._row()}")

    def _row(self) -> str:
        advice = "; --quote none takes quotes for plain text" * (self._state == IN_QUOTES)
        return f"the row that starts {shown(b''.join(part[:99] for part in self._parts))}{advice}"

    def _complete(self, rest: bytes) -> bytes:
        row = b"".join([*self._parts, rest])
        self._parts, self._size, self._state = [], 0, AT_ROW_START
        return self._accept(self._cutter.cut(row, 0))

    def _accept(self, cut: Cut) -> bytes:
        self._cutter.accept(cut)
        return cut.output
