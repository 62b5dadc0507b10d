"""A log's first and last time, and where its lines have them, from a look at its two ends."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypedDict

from udooc_cli.errors import UdzError
from udooc_cli.kernels import _native
from udooc_cli.query.reading.reader import Reading
from udooc_cli.query.times.bounds import TimeRange
from udooc_cli.query.times.log import Log
from udooc_cli.query.times.pieces import pieces_of
from udooc_cli.query.times.places import LINE_START
from udooc_cli.query.times.stamps import (
    HAS_ZONE,
    IN_CELL,
    IN_WORD,
    STAMP,
    YEARLESS,
    Format,
    Piece,
    shown,
    written,
)
from udooc_cli.query.times.survey import Survey, survey_of

if TYPE_CHECKING:
    from udooc_cli.foreign.intake import Intake
    from udooc_cli.threads.pool import Pool

# More than a log that is not worth probing, so that such a one is read to its end.
_REACH = (1 << 20) + 1
# Text that has times in fewer lines than this, and in under a quarter of them, is no log.
_FEWEST_TIMES = 8


class Summary(TypedDict):
    """Times are ISO 8601, with a zone if the log has one."""

    first: str
    last: str | None  # None if it cannot be had without reading all of the log
    place: str
    example: str  # the first stamp, as it is written
    doubt: str | None  # the warning that a range would get


def summary_of(intake: Intake, pool: Pool) -> Summary | None:
    """None for a pipe, and for a file that is no log or whose times cannot be told."""
    if not intake.source:
        return None
    doubts: list[str] = []
    log = Log(intake, Reading(pool, lambda _: None, doubts.append))
    log.reach = _REACH
    try:
        survey = survey_of(
            log, TimeRange(None, None, is_sorted=True), doubts.append, may_bisect=True
        )
        if not survey or survey.first.count < min(_FEWEST_TIMES, survey.first.newlines / 4):
            return None
        last = survey.probes.last_stamp() if survey.probes else _last_in_reach(log, survey)
        is_yearless = survey.first.traits & YEARLESS and survey.years.counts_passes
        if is_yearless and not (survey.probes.count_passes() if survey.probes else last):
            doubts.append("its times have no year, and only reading all of it would show the first")
    except UdzError:
        return None
    format = survey.format
    edges = _native.locate_stamp(format.model, format.packed)
    example = b" ".join(format.model[start:stop] for start, stop in (edges[:2], edges[2:]) if stop)
    return Summary(
        first=_written(survey.first_stamp),
        last=_written(last) if last else None,
        place=_place_of(format),
        example=example.decode(errors="replace"),
        doubt=doubts[0] if doubts else None,
    )


def _last_in_reach(log: Log, survey: Survey) -> bytearray | None:
    years, last, end = survey.years.copy(), None, 0
    for piece in pieces_of(log.preview(), lambda: survey.format, log.pool):
        if not isinstance(piece, Piece):
            return None
        last, end = years.stamps_of(piece)[-STAMP.size :] or last, piece.end
    return last if end < _REACH else None


def _written(stamp: bytearray) -> str:
    _, seconds, _, zone, traits = STAMP.unpack(stamp)
    return written(seconds, zone if traits & HAS_ZONE else None, "T")


def _place_of(format: Format) -> str:
    kind, count, text, _ = format.places[0]
    if format.name:
        return f"in the {'column' if kind in (IN_CELL, IN_WORD) else 'key'} {shown(format.name)}"
    if (kind, count, text) == LINE_START:
        return "at the start of the line"
    if kind == IN_WORD:
        return f"in word {count + 1}"
    return (
        f"in column {count + 1}" if kind == IN_CELL and format.delimiter else f"after {shown(text)}"
    )
