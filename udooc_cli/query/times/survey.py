"""Learning all that is needed to judge a log's first line, by reading as little of it as will do.

Mostly a sample of the start is enough. But the times may start late; the order of day and month
shows only at a day past the twelfth; and the years of stamps that have none are counted back from
the log's end.
"""

from __future__ import annotations

from udooc_cli.errors import UdzError
from udooc_cli.query.reading.steps import Gap, Work
from udooc_cli.query.times.doubts import Doubts
from udooc_cli.query.times.finding import SAMPLE_SIZE, Sample, find_format
from udooc_cli.query.times.pieces import pieces_of
from udooc_cli.query.times.places import name_rank
from udooc_cli.query.times.stamps import (
    DAY,
    EITHER_FIRST,
    REMEDY,
    SHORT_YEAR,
    STAMP,
    YEARLESS,
    Format,
    Piece,
    TimesError,
    Years,
    in_utc,
    shown,
)
from udooc_cli.query.times.tables import SWAP_RETURN_AND_NEWLINE, Table, has_only_returns
from udooc_cli.threads.pool import Pool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from udooc_cli.query.reading.steps import Step
    from udooc_cli.query.times.bounds import TimeRange
    from udooc_cli.query.times.log import Log
    from udooc_cli.query.times.probes import Probes
    from udooc_cli.query.times.seekable import Seekable

# After so many samples, only one in so many is examined unless it plainly holds a stamp.
_THOROUGH_SAMPLES = 16
# Lines are in no order if the time goes back by days at one line in so many.
_LINES_PER_SETBACK = 10
_TIME_OF_START = (
    "its times have no year, and were counted back from the file's time, which may be that of its "
    "first line and not of its last"
)


class _ReturnsEndLines(Exception):
    """The text must be translated before its lines can be told."""


class _Beginning:
    """The first sample that has times, the table that the log starts as, and any doubt so far."""

    def __init__(self, first: Piece, table: Table, doubt: str) -> None:
        self.first, self.table, self.doubt = first, table, doubt


def survey_of(
    log: Log, wanted: TimeRange, warn: Callable[[str], None], *, may_bisect: bool
) -> Survey | None:
    """None if there is no text, or only a table's header. Raises TimesError."""
    text = log.seekable() if may_bisect else None
    while True:
        try:
            steps = log.within_reach(text.steps_from(0)) if text else log.preview()
            beginning = _first_times(steps, wanted, knows_line_end=bool(log.exchange))
            return Survey(log, beginning, text, wanted, warn) if beginning else None
        except _ReturnsEndLines:
            log.exchange = SWAP_RETURN_AND_NEWLINE
        except UdzError as error:
            if not text or isinstance(error, TimesError):
                raise
        text = None


class Survey:
    """`first` is the sample in which times were first found. `probes` are of `text`, if any."""

    def __init__(
        self,
        log: Log,
        beginning: _Beginning,
        text: Seekable | None,
        wanted: TimeRange,
        warn: Callable[[str], None],
    ) -> None:
        """`text` is given only if the log is going to be bisected."""
        self.first = first = beginning.first
        doubt = beginning.doubt
        if first.traits & SHORT_YEAR:
            from udooc_cli.query.times.short_years import short_order_of

            order, is_sure = short_order_of(log, first)
            first.read(first.format.but(short_order=order))
            doubt = doubt if is_sure else "its dates could have their parts in another order"
        self.format = first.format.with_order_in(first)
        # A probe can tell neither the date of a mere clock, nor whether it is in a quoted cell.
        self.text = None if self.format.lacks_dates or first.folded_rows else text
        self.years = Years(log.file_time)
        self.probes: Probes | None = None
        self._lacks_years = bool(first.traits & YEARLESS) and self._has_order()
        if text := self.text or (None if self._is_done() else log.seekable()):
            self._probe(text)
        if not self._is_done():
            self._read_through(log)
        self.format.require_order(first)
        if first.format is not self.format:
            first.read(self.format)
        self.first_stamp = (stamps := self.years.copy().stamps_of(first))[: STAMP.size]
        self.doubts = Doubts(beginning.table, wanted, log.file_time, warn)
        self.doubts.judge_sample(first, stamps, doubt)
        if self.years.all_passes and _begins_at(first, log.file_time()):
            self.doubts.tell(_TIME_OF_START, "if so, unpack it and set its time with touch -d")

    def _is_done(self) -> bool:
        return not self._lacks_years and bool(
            self.format.order or ~self.first.traits & EITHER_FIRST
        )

    def _has_order(self) -> bool:
        (trial := self.years.copy()).stamps_of(self.first)
        self.years.counts_passes = trial.setbacks <= 2 + self.first.count // _LINES_PER_SETBACK
        return self.years.counts_passes

    def _probe(self, text: Seekable) -> None:
        from udooc_cli.query.times.probes import Probes

        self.probes = Probes(text, self.format, self.years, self.first)
        self._lacks_years = self._lacks_years and not self.probes.count_passes()
        self.format = self.probes.format

    def _read_through(self, log: Log) -> None:
        years = self.years.copy()
        for piece in pieces_of(log.preview(), lambda: self.format, log.pool):
            if isinstance(piece, Piece):
                self.format = self.format.with_order_in(piece)
                years.stamps_of(piece)
            elif piece is None:
                self._lacks_years = False  # a live log ends, for now, where it is
            if self._is_done():
                break
        self.years.all_passes = years.passes if self.first.traits & YEARLESS else 0
        if self.probes:
            self.probes.format = self.format


def _begins_at(first: Piece, file_time: float) -> bool:
    """Whether its first line could be of that time, as when a program logs straight into gzip."""
    _, seconds = in_utc(Years(lambda: file_time).stamps_of(first)[: STAMP.size])[0]
    return abs(seconds - file_time) < DAY


def _first_times(
    steps: Iterable[Step], wanted: TimeRange, *, knows_line_end: bool
) -> _Beginning | None:
    held: list[Piece] = []
    bare = Format(pattern=wanted.pattern)
    count, size, fault, table, example = 0, 0, None, None, b""
    samples = _in_samples(steps, knows_line_end)
    for piece in _then_pause(pieces_of(samples, lambda: bare, Pool(1))):
        fault = fault or (piece.error if isinstance(piece, Gap) else None)
        if isinstance(piece, Piece):
            held.append(piece)
            size = piece.end
        is_full = bool(held) and held[-1].end - held[0].offset >= SAMPLE_SIZE * 3 // 4
        if not held or (isinstance(piece, Piece) and not is_full):
            continue
        is_due = count < _THOROUGH_SAMPLES or not count % _THOROUGH_SAMPLES or not is_full
        if is_due or any(each.strays for each in held):
            text = b"".join(each.text for each in held)
            if not (count and table):
                table = Table(text)
                example = (text[table.header_size :].strip() or text.strip()).partition(b"\n")[0]
            if found := find_format(Sample(text, table, bare), wanted.field):
                first = Piece(found[0], text)
                first.offset = held[0].offset
                if first.count:
                    return _Beginning(first, table, found[1])
        if is_full or piece:
            held, count = [], count + 1
    is_bare_header = table and size == table.header_size and any(map(name_rank, table.names))
    if fault or (table and not (is_bare_header and table.delimiter)):
        raise fault or TimesError(_why_no_times(wanted, example.rstrip(b"\r")))
    return None


def _why_no_times(wanted: TimeRange, example: bytes) -> str:
    lines = f"its lines, such as {shown(example)}"
    where = "" if wanted.field is None else f" under --time-field {shown(wanted.field)}"
    if wanted.pattern:
        return f"--time-format fits nothing{where} in {lines}"
    return f"no times were found{where} in {lines}; {REMEDY}"


def _then_pause(pieces: Iterator[Piece | Gap | None]) -> Iterator[Piece | Gap | None]:
    yield from pieces
    yield None


def _in_samples(steps: Iterable[Step], knows_line_end: bool) -> Iterator[Step]:
    for step in steps:
        if not isinstance(step, Work):
            yield step
            continue
        try:
            data = step.decode()
        except UdzError as error:
            yield Gap(error, step.size)
            continue
        if data and not knows_line_end and has_only_returns(data):
            raise _ReturnsEndLines
        knows_line_end |= b"\n" in data
        for start in range(0, len(data), SAMPLE_SIZE):
            yield Work.of_text(data[start : start + SAMPLE_SIZE])
