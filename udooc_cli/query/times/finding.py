"""Choosing which of the stamps in a log's lines is the line's own time.

Each proposed place is tried on a sample. In a line of text the first stamp is the line's, and any
later one is part of its message. In a table or an object the order means nothing, so names count.
"""

from __future__ import annotations

from itertools import pairwise

from udooc_cli.kernels import _native
from udooc_cli.query.times.places import (
    LINE_START,
    Proposal,
    clock_proposals,
    name_rank,
    proposals,
)
from udooc_cli.query.times.stamps import (
    AFTER_TEXT,
    ANYWHERE,
    AT_KEY,
    AT_PATH,
    CLOCK_ONLY,
    DATE_ONLY,
    DAY,
    IN_CELL,
    IN_WORD,
    NAMED_MONTH,
    NOTATIONS,
    SLACK,
    STAMP,
    UNIX_TIME,
    YEAR_FIRST,
    YEARLESS,
    Format,
    Piece,
    in_utc,
)
from udooc_cli.query.times.tables import DELIMITERS, Table, unfolded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.query.times.stamps import Place

# No other text looks like these, so they count wherever a log has its times.
_UNMISTAKABLE = YEAR_FIRST | NAMED_MONTH | YEARLESS
_CLOCK_NAME_PARTS = (b"time", b"clock", b"hour", b"zeit", b"heure", b"hora", b"tijd")
_SPAN_NAME_PARTS = (b"dur", b"elaps", b"taken", b"total", b"run", b"wait", b"uptime", b"cpu")
_DEADLINE_NAME_PARTS = (b"expir", b"due", b"deadline", b"birth", b"until", b"valid")
# In a W3C log, this gives the date for the clocks that follow.
_DATE_DIRECTIVE: Place = (AFTER_TEXT, 0, b"#Date: ", NOTATIONS)
# A format is judged on about this much text.
SAMPLE_SIZE = 1 << 16
# So many stamps in one place are no accident, however many lines have none.
_MANY = 8
_STAMPS_JUDGED = 64


class Sample:
    """Whole lines, in which a row of the `table` is one line, and a `format` with no places yet."""

    def __init__(self, text: bytes, table: Table, format: Format) -> None:
        self.text = unfolded(text) if table.delimiter else text
        self.table, self.format = table, format

    def piece(self, place: Place, clock_place: Place | None = None) -> Piece:
        return Piece(self.format.but(places=(place,), clock_place=clock_place), self.text)

    def column_place(self, number: int, notations: int) -> Place:
        if (delimiter := self.table.delimiter) == b" ":
            return IN_WORD, number, b"", notations
        return IN_CELL, number, delimiter, notations

    def column_name(self, place: Place) -> bytes:
        is_column = place[:3] == LINE_START or place == self.column_place(place[1], place[3])
        names = self.table.names if self.table.delimiter else []
        return names[place[1]] if is_column and place[1] < len(names) else b""


class Trial:
    """What one place gives on a sample."""

    def __init__(self, proposal: Proposal, sample: Sample) -> None:
        self.column, self.name, self.is_loose = proposal.column, proposal.name, proposal.is_loose
        self.is_quoted, notations = proposal.is_quoted, proposal.notations
        if not notations & UNIX_TIME and not self.is_loose:
            notations |= _UNMISTAKABLE
        piece = sample.piece((*proposal.spot, notations & ~DATE_ONLY))
        self.has_clock = True
        if notations & DATE_ONLY:
            dated = sample.piece((*proposal.spot, notations))
            self.has_clock = 2 * piece.count >= dated.count
            piece = piece if self.has_clock else dated
        self.place = piece.format.places[0]
        is_row = sample.table.delimiter in piece.line_with(~0)
        if not self.name and is_row and (name := sample.column_name(self.place)):
            self.name, self.place = name, sample.column_place(self.place[1], self.place[3])
        self.name_rank = name_rank(self.name)
        self.clock_place: Place | None = None
        self.clock_name, self.has_guessed_clock = b"", False
        if not self.has_clock and piece.count:
            piece = self._with_clock(sample, piece)
        self.count, self.traits = piece.count, piece.traits
        self.stamps = piece.stamps[: _STAMPS_JUDGED * STAMP.size]
        self._steps = sorted(
            later[1] - earlier[1] for earlier, later in pairwise(in_utc(self.stamps))
        )
        # Whatever is under such a name is a time. But only JSON marks its keys beyond doubt:
        # "ts=" may be in a URL, and a first cell is the start of any line.
        if self.name_rank and self.place[0] == AT_KEY:
            self.place = (*self.place[:3], NOTATIONS)
        elif self.name_rank and not self.traits & UNIX_TIME:
            self.place = (*self.place[:3], NOTATIONS & ~UNIX_TIME)

    def _with_clock(self, sample: Sample, dated: Piece) -> Piece:
        """Joins the dates to a clock that stands apart from them, if nearly all lines have one."""
        line = dated.line_with(DATE_ONLY)
        found: list[tuple[tuple[bool, int, bool, int], bytes, Piece]] = []
        for proposal in clock_proposals(sample.format, line):
            place = (*proposal.spot, CLOCK_ONLY)
            name = proposal.name or sample.column_name(place)
            piece = sample.piece(self.place, place)
            if 10 * piece.count < 9 * dated.count or _has_part(name, _SPAN_NAME_PARTS):
                continue
            edges = sorted(_native.locate_stamp(line, piece.format.packed))
            between = line[edges[1] : edges[2]].replace(b" on ", b"")
            is_beside = (
                len(between) < 8 and between.isascii() and between.lower() == between.upper()
            )
            is_beside &= not any(byte in b"0123456789" for byte in between)
            is_named = _has_part(name, _CLOCK_NAME_PARTS)
            is_lone_cell = not name and place == sample.column_place(place[1], CLOCK_ONLY)
            is_sure = is_named or is_beside or (is_lone_cell and len(found) == 0)
            found.append(((is_sure, name_rank(name), bool(name), -len(between)), name, piece))
        if not found:
            return dated
        (self.has_clock, *_), self.clock_name, piece = max(found, key=lambda each: each[0])
        self.clock_place, self.has_guessed_clock = piece.format.clock_place, not self.has_clock
        self.name_rank = max(self.name_rank, name_rank(self.clock_name) * self.has_clock)
        return piece

    def agrees_with(self, other: Trial) -> bool:
        """Whether its times are the other's, but for the year and the zone."""
        times = dict(in_utc(other.stamps))
        steps = [(time - times[at] + 2) % 900 for at, time in in_utc(self.stamps) if at in times]
        return bool(steps) and max(steps) <= 4

    @property
    def is_deadline(self) -> bool:
        return _has_part(self.name, _DEADLINE_NAME_PARTS)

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
            *(not self.is_deadline, not self.is_bare_number, self.has_clock, is_full),
            *(min(self.name_rank, 2), -depth, self.name_rank),
            self.name.lower().lstrip(b"@_").startswith(b"time"),
            *(any(self._steps), self.is_in_order, -self.column),
        )


def _has_part(name: bytes, parts: tuple[bytes, ...]) -> bool:
    return any(part in name.lower() for part in parts)


def find_format(sample: Sample, field: bytes | None) -> tuple[Format, str] | None:
    """None if the lines seem to have no times. With the format comes any reason to doubt it."""
    best = _automatic(sample) if field is None else _in_field(sample, field)
    if (undated := _undated(sample)) and (not best or 2 * best.count < undated.count):
        return _completed(undated.format, sample), ""
    if best is None:
        return None
    # A line that starts with a date and a time has a time of its own, unless it is in a cell.
    is_table = best.name and best.place[0] == IN_CELL
    covers_start = best.place[:3] == LINE_START and best.place[3] & _UNMISTAKABLE == _UNMISTAKABLE
    is_alone = is_table or covers_start or field is not None
    places = (best.place,) if is_alone else (best.place, (*LINE_START, _UNMISTAKABLE))
    format = sample.format.but(places=places, clock_place=best.clock_place, name=best.name)
    doubt = "its date and its time of day are far apart" * best.has_guessed_clock
    if best.is_deadline and field is None:
        doubt = "the only time that was found may not be that of the line"
    return _completed(format, sample), doubt


def _completed(format: Format, sample: Sample) -> Format:
    """With its model, and with the delimiter if the lines are a table's rows."""
    piece, table = Piece(format, sample.text), sample.table
    model = piece.line_with(CLOCK_ONLY if format.lacks_dates else ~0)
    stop = _native.locate_stamp(model, format.packed)[1]
    after = model[stop:].removeprefix(b'"')
    fills_cell = after[:1] in (table.delimiter, b"") and after[1:2] != b" "
    has_quoting = (table.delimiter in (b",", b";") and fills_cell) or bool(
        table.names and format.name
    )
    is_quoted = has_quoting and table.delimiter != b" " and not table.header.startswith(b"#sep")
    # W3C's logs are in UTC, unless they say otherwise as Windows' firewall does.
    is_utc = b"#Fields: " in table.header and b"Format: Local" not in table.header
    is_utc |= _has_part(format.name, (b"utc", b"gmt")) and b"outc" not in format.name.lower()
    return format.but(model=model, delimiter=table.delimiter * is_quoted, is_utc=is_utc)


def _undated(sample: Sample) -> Piece | None:
    """A W3C log whose lines have only clocks."""
    if _DATE_DIRECTIVE[2] not in sample.text or sample.format.pattern:
        return None
    names = sample.table.names
    if b"date" in names:
        return None
    place = (IN_WORD, names.index(b"time") if b"time" in names else 0, b"", CLOCK_ONLY)
    piece = Piece(sample.format.but(places=(place, _DATE_DIRECTIVE)), sample.text)
    is_dated_first = piece.count and not STAMP.unpack_from(piece.stamps)[-1] & CLOCK_ONLY
    return piece if is_dated_first and piece.traits & CLOCK_ONLY else None


def _in_field(sample: Sample, field: bytes) -> Trial | None:
    names = sample.table.names if sample.table.delimiter else []
    numbers = [n for n, name in enumerate(names) if name == field]
    numbers = numbers or [n for n, name in enumerate(names) if name.lower() == field.lower()]
    if not numbers and field.isdigit() and 0 < len(field) < 9 and int(field):
        numbers = [int(field) - 1]
    spots = [(AT_PATH, 0, field), (AFTER_TEXT, 0, field + b"="), (AFTER_TEXT, 0, field + b">")]
    if numbers:
        is_table = sample.table.delimiter
        spots = [sample.column_place(numbers[0], 0)[:3] if is_table else (IN_WORD, numbers[0], b"")]
    trials = []
    for spot in spots:
        (proposal := Proposal(spot, 0, field)).notations = NOTATIONS
        trials.append(Trial(proposal, sample))
    best = max(trials, key=lambda trial: trial.count)
    if best.count:
        return best
    # The field may be the clock for a date that is elsewhere.
    return next((trial for trial in trials_on(sample) if trial.clock_name == field), None)


def _automatic(sample: Sample) -> Trial | None:
    lines = [line for line in sample.text.split(b"\n") if line.strip() and line[:1] != b"#"]
    unindented = sum(not line[:1].isspace() for line in lines)

    def is_common(trial: Trial) -> bool:
        if trial.is_loose:
            return 2 * trial.count > (unindented or len(lines))
        if not trial.has_clock or (trial.is_bare_number and trial.column):
            return 2 * trial.count >= unindented and trial.count >= min(len(lines), 2)
        starts_line = trial.place[:3] == LINE_START and not trial.is_bare_number
        return starts_line or trial.count >= _MANY or 10 * trial.count >= (unindented or len(lines))

    trials = [trial for trial in trials_on(sample) if is_common(trial)]
    best = _best_of_common(trials, sample, len(lines)) if trials else None
    if sample.format.pattern and not (best and (best.name or best.place[:3] == LINE_START)):
        anywhere = Trial(Proposal((ANYWHERE, 0, b""), 0), sample)
        is_missed = not best or (anywhere.count > best.count and sample.piece(best.place).strays)
        return anywhere if anywhere.count and is_missed else best
    return best


def _best_of_common(trials: list[Trial], sample: Sample, lines: int) -> Trial:
    # Where there are names, a stamp with none is in the midst of some value.
    most = max(trial.count for trial in trials)
    if any(t.name and not t.is_bare_number and 2 * t.count >= most for t in trials):
        is_all_named = (
            bool(sample.table.delimiter and sample.table.names) or sample.text[:1] == b"{"
        )
        trials = [
            trial
            for trial in trials
            if trial.name or trial.place[:3] == LINE_START or not (is_all_named or trial.is_quoted)
        ]
    best = best_of([trial for trial in trials if not trial.is_loose] or trials)
    for loose in (trial for trial in trials if trial.is_loose and not best.name):
        is_apache = loose.place == (AFTER_TEXT, 0, b"[", NAMED_MONTH) and best.traits & NAMED_MONTH
        has_all = 20 * loose.count >= 19 * lines > 20 * best.count and loose.is_in_order
        if best.place[:3] != LINE_START and (is_apache or has_all):
            best = loose
    # A stamp with no year loses to an earlier one that says the same and more.
    for other in (trial for trial in trials if best.traits & YEARLESS and trial.has_clock):
        is_fuller = not other.traits & YEARLESS and other.count >= best.count
        if is_fuller and other.column < best.column and other.agrees_with(best):
            return other
    return best


def trials_on(sample: Sample) -> list[Trial]:
    found = proposals(sample.format, sample.text)
    # Under a plain name, a number may be a Unix time of any year.
    for number, name in enumerate(sample.table.names if sample.table.delimiter else []):
        spot = sample.column_place(number, 0)[:3]
        if name_rank(name) == 3 and all(each.spot != spot for each in found):
            found.append(Proposal(spot, len(sample.text), name))
            found[-1].notations = UNIX_TIME
    trials = (Trial(proposal, sample) for proposal in found)
    return [trial for trial in trials if trial.count and trial.is_credible]


def best_of(trials: list[Trial]) -> Trial:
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
