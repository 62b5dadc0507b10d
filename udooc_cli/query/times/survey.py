"""Learning all that is needed to judge a log's first line, by reading as little of it as will do.

Mostly a sample of the start is enough. But the times may start late; the order of day and month
shows only at a day past the twelfth; and the years of stamps that have none are counted back from
the log's end.
"""

from __future__ import annotations

from udooc_cli.errors import UdzError
from udooc_cli.query.reading.steps import Gap, Work
from udooc_cli.query.times.finding import SAMPLE_SIZE, find_format
from udooc_cli.query.times.pieces import pieces_of
from udooc_cli.query.times.stamps import (
    EITHER_FIRST,
    YEARLESS,
    Format,
    Piece,
    TimesError,
    Years,
)
from udooc_cli.threads.pool import Pool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from udooc_cli.query.reading.steps import Step
    from udooc_cli.query.times.log import Log
    from udooc_cli.query.times.probes import Probes
    from udooc_cli.query.times.seekable import Seekable

_NO_FORMAT = Format(())
# After so many samples, only one in so many is examined unless it plainly holds a stamp.
_THOROUGH_SAMPLES = 16
# Lines are in no order if the time goes back by months at one line in so many.
_LINES_PER_SETBACK = 20


class Survey:
    """`first` is the sample in which times were first found. `probes` are of `text`, if any."""

    def __init__(self, log: Log, first: Piece, text: Seekable | None) -> None:
        """`text` is given only if the log is going to be bisected."""
        self.first, self.format = first, first.format.with_order_in(first.traits)
        self.years = Years(log.file_time)
        self.probes: Probes | None = None
        self._lacks_years = bool(first.traits & YEARLESS) and self._has_order()
        if text := text or (None if self._is_done() else log.seekable()):
            self._probe(text)
        if not self._is_done():
            self._read_through(log)
        self.format.require_order(first.traits)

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
                self.format = self.format.with_order_in(piece.traits)
                years.stamps_of(piece)
            elif piece is None:
                self._lacks_years = False  # a live log ends, for now, where it is
            if self._is_done():
                break
        self.years.all_passes = years.passes if self.first.traits & YEARLESS else 0
        if self.probes:
            self.probes.format = self.format


def first_times(steps: Iterable[Step]) -> Piece | None:
    """The first sample that has times. None only if there is no text at all."""
    held: list[Piece] = []
    count, fault, has_text = 0, None, False
    for piece in _then_pause(pieces_of(_in_samples(steps), lambda: _NO_FORMAT, Pool(1))):
        fault = fault or (piece.error if isinstance(piece, Gap) else None)
        if isinstance(piece, Piece):
            has_text = True
            held.append(piece)
        is_full = bool(held) and held[-1].end - held[0].offset >= SAMPLE_SIZE * 3 // 4
        if not held or (isinstance(piece, Piece) and not is_full):
            continue
        is_due = count < _THOROUGH_SAMPLES or not count % _THOROUGH_SAMPLES or not is_full
        if is_due or any(each.strays for each in held):
            sample = b"".join(each.text for each in held)
            if format := find_format(sample):
                first = Piece(format, sample)
                first.offset = held[0].offset
                return first
        if is_full or piece:
            held, count = [], count + 1
    if has_text or fault:
        raise fault or TimesError("no times were found in its lines")
    return None


def _then_pause(pieces: Iterator[Piece | Gap | None]) -> Iterator[Piece | Gap | None]:
    yield from pieces
    yield None


def _in_samples(steps: Iterable[Step]) -> Iterator[Step]:
    for step in steps:
        if not isinstance(step, Work):
            yield step
            continue
        try:
            data = step.decode()
        except UdzError as error:
            yield Gap(error, step.size)
            continue
        for start in range(0, len(data), SAMPLE_SIZE):
            yield Work.of_text(data[start : start + SAMPLE_SIZE])
