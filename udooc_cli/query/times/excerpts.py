"""The lines of a log that lie in a range of time.

survey.py first learns how the log writes its times. Then workers decode the text and read the time
of each line (pieces.py), and one thread goes through those times in order and picks the lines
(selecting.py). That is exact for lines in any order.

A log that is said to be sorted is bisected instead (probes.py), and read only from just before the
range to just after it. Nothing is given out until all of that stretch is seen to be in order, so
that if it is not, the whole log can still be read with no line given twice or out of turn.
"""

from __future__ import annotations

from udooc_cli.errors import UdzError
from udooc_cli.kernels import _native
from udooc_cli.query.reading.steps import Gap, error_for
from udooc_cli.query.times.log import Log
from udooc_cli.query.times.pieces import pieces_of
from udooc_cli.query.times.probes import Disorder, Extent
from udooc_cli.query.times.selecting import Selector
from udooc_cli.query.times.stamps import SLACK, Piece
from udooc_cli.query.times.survey import Survey, survey_of
from udooc_cli.query.times.tables import SWAP_RETURN_AND_NEWLINE, table_of
from udooc_cli.threads.pool import Pool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from udooc_cli.foreign.intake import Intake
    from udooc_cli.query.reading.reader import Reading
    from udooc_cli.query.times.bounds import TimeRange
    from udooc_cli.query.times.probes import Probes
    from udooc_cli.query.times.seekable import Seekable

# A longer stretch is read twice: once to check its order, and once for its lines.
_MOST_HELD = 64 << 20


class _MustReadAll(Exception):
    """Bisection cannot give a sure answer, through no fault of the log's order."""


def excerpts(
    log: Log, wanted: TimeRange, warn: Callable[[str], None], *, numbered: bool, skipped: int = 0
) -> Iterator[Piece | Gap | None]:
    """Pieces in order, each with the runs of lines that are `kept`. Raises TimesError.

    Unless they are to be `numbered`, their `lines_before` may count from any line. Nothing is kept
    of the log's first `skipped` bytes.
    """
    try:
        for piece in _selected(log, wanted, warn, numbered):
            if isinstance(piece, Piece):
                piece.keep_only_from(skipped)
            yield piece
    finally:
        log.close()


def _selected(
    log: Log, wanted: TimeRange, warn: Callable[[str], None], numbered: bool
) -> Iterable[Piece | Gap | None]:
    if not (survey := survey_of(log, wanted, warn, may_bisect=wanted.is_sorted)):
        return ()
    wanted = wanted.fitted(survey.format, survey.first_stamp)
    checks_order = wanted.is_sorted
    if survey.text and survey.probes:
        try:
            return _SortedPart(survey.text, survey, survey.probes, wanted).checked(numbered)
        except Disorder as disorder:
            warn(f"{disorder}, so all of it is read")
            checks_order = False
        except (UdzError, _MustReadAll):
            pass  # reading in order meets the same fault, and gets past it
    return _from_whole(log, survey, wanted, warn, checks_order)


def kept_pieces(
    log: Log, wanted: TimeRange, warn: Callable[[str], None], skipped: int
) -> Iterator[Piece]:
    """Those that have lines in the range. Damage is raised after all of them that it spares."""
    gaps = []
    for piece in excerpts(log, wanted, warn, numbered=False, skipped=skipped):
        if isinstance(piece, Gap):
            gaps.append(piece)
        elif piece and piece.kept:
            yield piece
    if gaps:
        raise error_for(gaps, "left out")


def text_between(
    intake: Intake, reading: Reading, wanted: TimeRange, *, header: bool = False
) -> Iterator[bytes]:
    """The entries themselves, after a table's `header` if that is wanted, whatever the range."""
    log, skipped = Log(intake, reading), 0
    if header and (table := table_of(log.preview())).header:
        skipped = table.header_size
        yield table.header
    for piece in kept_pieces(log, wanted, reading.warn, skipped):
        text = _native.gather_runs(piece.text, piece.kept)
        yield text.translate(SWAP_RETURN_AND_NEWLINE) if log.exchange else text


def _from_whole(
    log: Log, survey: Survey, wanted: TimeRange, warn: Callable[[str], None], checks_order: bool
) -> Iterator[Piece | Gap | None]:
    selector = Selector(wanted, survey.format, survey.years.copy(), survey.first, survey.doubts)
    extent = Extent()
    for piece in selector.select(pieces_of(log.steps(), lambda: selector.format, log.pool)):
        if checks_order and isinstance(piece, Piece) and piece.count:
            extent.add(piece.stamps, piece.traits)
            if extent.disorder > SLACK:
                warn(f"{Disorder(extent.disorder)}, so all of it is read")
                checks_order = False
        yield piece
    selector.require_true_years()


class _SortedPart:
    """The part of a sorted log in which the range must lie."""

    def __init__(self, text: Seekable, survey: Survey, probes: Probes, wanted: TimeRange) -> None:
        self._text, self._probes, self._wanted, self._doubts = text, probes, wanted, survey.doubts
        low, self._years = probes.start_of(wanted)
        if probes.has_doubts and not survey.doubts.has_told:
            raise _MustReadAll
        probes.note_span(wanted.coverage)
        self._start, self._first = low.offset if low else 0, low or survey.first
        self._stop = self._start

    def checked(self, numbered: bool) -> Iterator[Piece | Gap]:
        """Raises, before it gives anything, if the stretch is not as it should be."""
        held, size = [], 0
        for piece in self._pieces():
            size += len(piece.text) if piece.kept else 0
            held += [piece] if piece.kept and size <= _MOST_HELD else []
        lines = self._text.lines_before(self._start) if numbered and size else 0
        return self._delivered(held if size <= _MOST_HELD else self._pieces(), lines)

    def _delivered(self, pieces: Iterable[Piece], lines: int) -> Iterator[Piece | Gap]:
        for piece in pieces:
            piece.lines_before += lines
            yield piece
        if fault := self._text.fault_before(self._stop):
            yield fault

    def _pieces(self) -> Iterator[Piece]:
        probes, extent = self._probes, Extent()
        selector = Selector(
            self._wanted, probes.format, self._years.copy(), self._first, self._doubts
        )
        limits = probes.extent.limits(self._wanted)
        extent.zones, extent.traits = set(probes.extent.zones), probes.extent.traits
        # One thread reads no further ahead than it must. Whole blocks are still decoded by all.
        pieces = pieces_of(
            self._text.steps_from(self._start), lambda: selector.format, Pool(1), self._start
        )
        for piece in selector.select(pieces):
            if not isinstance(piece, Piece):
                raise _MustReadAll
            yield piece
            self._stop = piece.end
            if piece.count:
                extent.add(piece.stamps, piece.traits)
                extent.require_order()
                # A zone that no probe saw can widen the range.
                start, stop = extent.limits(self._wanted)
                if start < limits[0] and self._start:
                    raise _MustReadAll
                if extent.latest > stop:
                    break
        else:
            self._stop = self._text.size
        probes.require_later(self._stop, extent)
