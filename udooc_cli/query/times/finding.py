"""Choosing which of the stamps in a log's lines is the line's own time.

Each proposed place is tried on a sample. In a line of text the first stamp is the line's, and any
later one is part of its message. In a table or an object the order means nothing, so names count.
"""

from __future__ import annotations

from itertools import groupby, pairwise

from udooc_cli.query.times.bounds import DAY
from udooc_cli.query.times.places import (
    DELIMITERS,
    LINE_START,
    Proposal,
    column_names,
    proposals,
)
from udooc_cli.query.times.stamps import (
    AFTER_TEXT,
    AT_KEY,
    DATE_ONLY,
    IN_CELL,
    MOST_PLACES,
    NAMED_MONTH,
    NOTATIONS,
    SLACK,
    STAMP,
    UNIX_TIME,
    YEAR_FIRST,
    YEARLESS,
    Format,
    Piece,
    Years,
    in_utc,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.query.times.stamps import Place

# No other text looks like these, so they count wherever a log has its times.
_UNMISTAKABLE = YEAR_FIRST | NAMED_MONTH | YEARLESS
_USUAL_NAMES = (
    *(b"timestamp", b"time", b"ts", b"t", b"datetime", b"date", b"eventtime", b"logtime"),
    *(b"asctime", b"timelocal", b"timeiso8601", b"realtimetimestamp", b"createdat", b"created"),
)
_TELLING_PARTS = (b"time", b"date", b"stamp", b"epoch", b"creat", b"_ts", b"_at", b"millis")
# A format is judged on about this much text.
SAMPLE_SIZE = 1 << 16
# So many stamps in one place are no accident, however many lines have none.
_MANY = 8
_STAMPS_JUDGED = 64
# So many strays in a row, with no line of the known format after them, are another format.
LONG_ROW = 20
_FEW = 3


class _Trial:
    """What one place gives on a sample."""

    def __init__(self, proposal: Proposal, sample: bytes) -> None:
        self.column, self.name, self.is_loose = proposal.column, proposal.name, proposal.is_loose
        notations = proposal.notations
        if not notations & UNIX_TIME and not self.is_loose:
            notations |= _UNMISTAKABLE
        piece = Piece(Format(((*proposal.spot, notations & ~DATE_ONLY),)), sample)
        self.has_clock = True
        if notations & DATE_ONLY:
            dated = Piece(Format(((*proposal.spot, notations),)), sample)
            self.has_clock = 2 * piece.count >= dated.count
            piece = piece if self.has_clock else dated
        self.place, self.count, self.traits = piece.format.places[0], piece.count, piece.traits
        judged = in_utc(piece.stamps[: _STAMPS_JUDGED * STAMP.size])
        self._steps = sorted(later[1] - earlier[1] for earlier, later in pairwise(judged))
        if judged and not self.name:
            self._name_column(sample, judged[0][0])
        # Whatever is under such a name is a time. But only JSON marks its keys beyond doubt:
        # "ts=" may be in a URL, and a first cell is the start of any line.
        if self.name_rank and self.place[0] == AT_KEY:
            self.place = (*self.place[:3], NOTATIONS)
        elif self.name_rank and not self.traits & UNIX_TIME:
            self.place = (*self.place[:3], NOTATIONS & ~UNIX_TIME)

    def _name_column(self, sample: bytes, first_row: int) -> None:
        kind, count, text, notations = self.place
        is_first = (kind, count, text) == LINE_START
        for delimiter in DELIMITERS if is_first else [text] * (kind == IN_CELL):
            names = column_names(sample, first_row, delimiter) if delimiter in DELIMITERS else []
            if count < len(names) and names[count]:
                self.name, self.place = names[count], (IN_CELL, count, delimiter, notations)
                return

    @property
    def name_rank(self) -> int:
        name = self.name.lower()
        if name.translate(None, b"_-@$. ") in _USUAL_NAMES:
            return 2
        return any(part in name for part in _TELLING_PARTS)

    @property
    def is_bare_number(self) -> bool:
        return self.traits & NOTATIONS == UNIX_TIME and not self.name_rank

    @property
    def is_in_order(self) -> bool:
        return not self._steps or self._steps[len(self._steps) // 10] >= -SLACK

    @property
    def rises(self) -> bool:
        return any(self._steps) and self.is_in_order

    @property
    def is_credible(self) -> bool:
        """A number that nothing calls a time must at least move like one."""
        if not self.is_bare_number:
            return self.count > 0
        sizes = sorted(map(abs, self._steps)) or [0]
        is_named_otherwise = self.name.lower().endswith((b"id", b"size", b"bytes", b"number"))
        return sizes[len(sizes) // 2] <= DAY and not is_named_otherwise and not self.is_loose

    def merit(self, best_count: int) -> tuple[int, ...]:
        is_full = 10 * self.count >= 9 * best_count
        depth = self.place[1] if self.place[0] != IN_CELL else 0
        return (
            *(not self.is_bare_number, self.has_clock, is_full, self.name_rank, -depth),
            *(any(self._steps), self.is_in_order, -self.column),
        )


def find_format(sample: bytes) -> Format | None:
    """`sample` is whole lines. None if they seem to have no times."""
    lines = [line for line in sample.split(b"\n") if line.strip() and not line.startswith(b"#")]
    unindented = sum(not line[:1].isspace() for line in lines)

    def is_common(trial: _Trial) -> bool:
        if trial.is_loose:
            return 2 * trial.count > (unindented or len(lines))
        if not trial.has_clock or (trial.is_bare_number and trial.column):
            return 2 * trial.count >= unindented and trial.count >= min(len(lines), 2)
        starts_line = trial.place[:3] == LINE_START and not trial.is_bare_number
        return starts_line or trial.count >= _MANY or 10 * trial.count >= (unindented or len(lines))

    trials = [trial for trial in _trials(sample) if is_common(trial)]
    if not trials:
        return None
    best = _best([trial for trial in trials if not trial.is_loose] or trials)
    for loose in (trial for trial in trials if trial.is_loose and not best.name):
        is_apache = loose.place == (AFTER_TEXT, 0, b"[", NAMED_MONTH) and best.traits & NAMED_MONTH
        has_all = 20 * loose.count >= 19 * len(lines) > 20 * best.count and loose.is_in_order
        if best.place[:3] != LINE_START and (is_apache or has_all):
            best = loose
    # A line that starts with a date and a time has a time of its own, unless it is in a cell.
    is_table = best.name and best.place[0] == IN_CELL
    covers_start = best.place[:3] == LINE_START and best.place[3] & _UNMISTAKABLE == _UNMISTAKABLE
    start = (*LINE_START, _UNMISTAKABLE)
    return Format((best.place,) if is_table or covers_start else (best.place, start))


def _trials(sample: bytes) -> list[_Trial]:
    trials = (_Trial(proposal, sample) for proposal in proposals(sample))
    return [trial for trial in trials if trial.count and trial.is_credible]


def _best(trials: list[_Trial]) -> _Trial:
    most = max(trial.count for trial in trials)
    starters = [t for t in trials if t.place[:3] == LINE_START and t.has_clock]
    has_names = any(trial.name and not trial.is_bare_number for trial in trials)
    for starter in starters[:1]:
        is_common = starter.count >= _MANY or 10 * starter.count >= most
        if is_common and not (starter.is_bare_number and has_names):
            return starter
    # A number that rises from line to line outweighs dates that only some messages have.
    most = max([t.count for t in trials if not t.is_bare_number or t.rises] or [most])
    trials = [trial for trial in trials if 2 * trial.count >= most]
    first = min(
        trials, key=lambda t: (t.is_bare_number, not t.has_clock, t.column, not t.name, -t.count)
    )
    if first.name or (first.place[0] == IN_CELL and first.place[2] in DELIMITERS):
        named = [trial for trial in trials if trial.name] or trials
        return max(named, key=lambda trial: trial.merit(most))
    return first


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
    trials = [
        trial for trial in _trials(b"\n".join(rest)) if trial.has_clock and not trial.is_loose
    ]
    is_guess = False
    for _ in range(_FEW if len(format.places) < MOST_PLACES else 0):
        if not trials:
            break
        trials.remove(trial := _best(trials))
        # Only as it was seen, since messages of the first format may have dates in that place.
        place = (*trial.place[:3], trial.traits & NOTATIONS)
        piece = Piece(Format((*format.places, place), format.order), sample)
        rows = _rows(in_utc(years.copy().stamps_of(piece)), known, previous)
        total, fitting = sum(row.count for row in rows), sum(r.count for r in rows if r.fits)
        if total >= (1 if trial.name_rank == 2 else _FEW) and 10 * fitting >= 9 * total:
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
