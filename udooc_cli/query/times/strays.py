"""Whether lines that hold a stamp, but not at the log's place for it, are in a second format."""

from __future__ import annotations

from itertools import groupby, pairwise

from udooc_cli.query.times.finding import Sample, best_of, trials_on
from udooc_cli.query.times.stamps import (
    DAY,
    MOST_PLACES,
    NOTATIONS,
    SHORT_YEAR,
    SLACK,
    Format,
    Piece,
    Years,
    in_utc,
)
from udooc_cli.query.times.tables import Table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.query.times.stamps import Place

# So many strays in a row, with no line of the known format after them, are another format.
LONG_ROW = 20
_FEW = 3


def second_place(
    format: Format, sample: bytes, previous: int | None, years: Years
) -> tuple[Place | None, bool]:
    """Whether strays are lines in another format, and not dates in the messages of other lines.

    `sample` starts with a stray, and `previous` is the time of the line before. They are another
    format if they keep the log in order, or if they go on and on. Returns their place if so, and
    whether the answer is a guess.
    """
    known = {offset for offset, _ in in_utc(Piece(format, sample).stamps)}
    rest, offset = [], 0
    for line in sample.split(b"\n"):
        rest += [line] * (offset not in known and not line[:1].isspace())
        offset += len(line) + 1
    others = Sample(b"\n".join(rest), Table(b""), format.but(model=b"", delimiter=b""))
    trials = [t for t in trials_on(others) if t.has_clock and not (t.is_loose or t.clock_place)]
    is_guess = False
    for _ in range(_FEW if len(format.places) < MOST_PLACES else 0):
        if not trials:
            break
        trials.remove(trial := best_of(trials))
        # Only as it was seen, since messages of the first format may have dates in that place.
        place = (*trial.place[:3], trial.traits & NOTATIONS)
        if trial.traits & SHORT_YEAR and not format.short_order:
            continue  # only the survey can tell their order, so these count as unread
        piece = Piece(format.but(places=(*format.places, place)), sample)
        rows = _rows(in_utc(years.copy().stamps_of(piece)), known, previous)
        total, fitting = sum(row.count for row in rows), sum(r.count for r in rows if r.fits)
        if total >= (1 if trial.name_rank >= 2 else _FEW) and 10 * fitting >= 9 * total:
            return place, False
        long_rows = [row for row in rows if row.count >= LONG_ROW]
        if any(row.is_open or row.fits for row in long_rows):
            return place, not all(row.fits for row in long_rows)
        is_guess |= bool(long_rows)
    return None, is_guess


class _Row:
    """The times of strays that follow one another, between those of two known lines."""

    def __init__(self, before: int | None, times: list[int], after: int | None) -> None:
        self.count, self.is_open = len(times), before is None or after is None
        # Where one format gives way to another, the zone may change too.
        slack = 1 if self.count < _FEW else SLACK
        edge_slack = DAY if self.is_open and self.count >= _FEW else slack
        edges = [(before, times[0]), (times[-1], after)]
        self.fits = all(later >= earlier - slack for earlier, later in pairwise(times)) and all(
            earlier is None or later is None or later >= earlier - edge_slack
            for earlier, later in edges
        )


def _rows(times: list[tuple[int, int]], known: set[int], previous: int | None) -> list[_Row]:
    groups = [
        (is_known, [seconds for _, seconds in group])
        for is_known, group in groupby(times, key=lambda each: each[0] in known)
    ]
    befores = [previous, *(group[-1] for _, group in groups)]
    afters = [*(group[0] for _, group in groups[1:]), None]
    return [
        _Row(before, group, after)
        for before, (is_known, group), after in zip(befores, groups, afters, strict=False)
        if not is_known
    ]
