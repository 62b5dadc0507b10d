"""Evidence that a log's times were not understood. Each log gets at most one such warning.

No list of notations is ever complete, so the choice of finding.py is held against the lines: is
there text beside the stamp that changes its meaning, or a better time that could not be read? The
first sample is judged as a whole. After it, the kernel flags lines that seem to have a time and
gave none, and a stamp is looked at again only if it has a trait that none before it had.
"""

from __future__ import annotations

from itertools import pairwise

from udooc_cli.query.times import signs
from udooc_cli.query.times.places import LINE_START, name_rank
from udooc_cli.query.times.signs import LONGEST_JUDGED, Line
from udooc_cli.query.times.stamps import (
    DATE_ONLY,
    DAY,
    DAY_FIRST,
    EITHER_FIRST,
    HAS_ZONE,
    IN_CELL,
    IN_WORD,
    MONTH_FIRST,
    REMEDY,
    SLACK,
    STAMP,
    Piece,
    shown,
)
from udooc_cli.query.times.tables import cells_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from udooc_cli.query.times.bounds import TimeRange
    from udooc_cli.query.times.stamps import Years
    from udooc_cli.query.times.tables import Table

_LINES_JUDGED = 12
_ORDER_TRAITS = DAY_FIRST | MONTH_FIRST | EITHER_FIRST


class Doubts:
    def __init__(
        self,
        table: Table,
        wanted: TimeRange,
        file_time: Callable[[], float],
        warn: Callable[[str], None],
    ) -> None:
        self._table, self._file_time, self.warn = table, file_time, warn
        self._knows_notation, self._knows_place = bool(wanted.pattern), wanted.field is not None
        self._traits = _ORDER_TRAITS
        self.has_told = False

    def tell(self, doubt: str, remedy: str = REMEDY) -> None:
        if not self.has_told:
            self.warn(f"{doubt}; {remedy}")
        self.has_told = True

    def judge_sample(self, piece: Piece, stamps: bytearray, doubt: str) -> None:
        """`stamps` are the piece's, with their years. There may be a `doubt` already."""
        self._traits |= piece.traits
        if not (lines := _lines_of(piece, stamps)):
            return
        if doubt:
            self.tell(f"{doubt}: {lines[0]}")
        self._judge_stamps(lines)
        if not (self._knows_notation or self._knows_place):
            for reason in self._against_place(piece, lines):
                self.tell(f"{reason}: {lines[0]}")
        if _starts_earlier(piece):
            self.tell(
                f"its entries seem to start before the lines that have their times: {lines[0]}",
                "no --time-format can join them, so widen the range a little",
            )
        if not self._knows_notation and _has_twelve_hours(stamps):
            self.tell(f"its clock seems to have 12 hours, with no AM or PM: {lines[-1]}")

    def judge_piece(self, piece: Piece, last_stamp: bytearray | None, years: Years) -> None:
        """Its stamps have their years. `last_stamp` is the one before it."""
        if self.has_told:
            return
        if piece.unread:
            line = shown(piece.line_at(piece.first_unread))
            side = "before" if last_stamp or _starts_before(piece) else "after"
            self.tell(f"a time may have been missed: {line} was given that of the line {side}")
        if new := piece.traits & ~self._traits:
            self._traits |= new
            stamps = (STAMP.pack(*s) for s in STAMP.iter_unpack(piece.stamps) if s[-1] & new)
            self._judge_stamps(_lines_of(piece, bytearray().join(stamps)))
        if years.guesses and years.counts_passes and (leap := _after_leap_back(piece, last_stamp)):
            self.tell(
                f"its times have no year, and go back by over a month: {leap}",
                "if a year passed there, split the file, since --time-format cannot say so",
            )

    def _judge_stamps(self, lines: list[Line]) -> None:
        if lines and all(1 <= line.hour <= 12 for line in lines):
            self._tell_if_most(lines, signs.has_unread_half, "AM or PM was not read")
        if self._knows_notation:
            return
        for line in lines:
            if reason := signs.against_stamp(line, self._file_time):
                self.tell(f"{reason}: {line}")
        if 0 < len(set(map(signs.unread_zone, lines)) - {""}) <= 2:
            reason = "a zone was not read, or has several meanings"
            # If some lines gave a zone, the others surely have one too.
            is_mixed = any(line.traits & HAS_ZONE for line in lines)
            suspects = list(filter(signs.unread_zone, lines)) if is_mixed else lines
            self._tell_if_most(suspects, signs.unread_zone, reason)
        self._tell_if_most(lines, signs.has_unread_year, "a year was not read")
        is_named = any(line.format.name for line in lines)
        if not (is_named or self._knows_place):
            self._tell_if_most(lines, signs.has_unread_clock, "a time of day was not read")
        self._tell_if_most(lines, signs.has_unread_rest, "a part of the time's field was not read")
        self._tell_if_most(lines, signs.has_odd_year, "its years may be of another calendar")
        if lines and all(map(signs.may_be_address, lines)):
            self.tell(f"its time of day may be an address: {lines[0]}")
        if _is_better_without_zones(lines):
            self.tell(f"what was taken for a zone may be a mere number: {lines[0]}")

    def _tell_if_most(self, lines: list[Line], test: Callable[[Line], object], reason: str) -> None:
        if 2 * len(found := [line for line in lines if test(line)]) > len(lines):
            self.tell(f"{reason}: {found[0]}")

    def _against_place(self, piece: Piece, lines: list[Line]) -> Iterator[str]:
        def most(test: Callable[[Line], object]) -> bool:
            return 2 * sum(bool(test(line)) for line in lines) > len(lines)

        format = piece.format
        kind, count, _, _ = place = format.places[0]
        starts_line = place[:3] == LINE_START or format.lacks_dates
        if format.name or self._table.names or not starts_line:
            fields = [self._fields_of(line) for line in lines]
            for name in fields[0]:
                pairs = zip(fields, lines, strict=True)
                if 2 * sum(signs.is_rival(name, f.get(name, b""), line) for f, line in pairs) > len(
                    lines
                ):
                    yield f"it has a field {shown(name)} that was not used"
        rest = [] if piece.folded_rows else _lines_with_no_time(piece)
        is_in_message = not (starts_line or format.name or (kind == IN_CELL and format.delimiter))
        if not starts_line and (
            piece.lookalikes > piece.count or (is_in_message and 4 * piece.lookalikes > piece.count)
        ):
            yield "many lines that begin alike have no time there"
        elif ((is_in_message and (kind != IN_WORD or count > 1)) or format.delimiter) and len(
            rest
        ) > 2 * piece.count:
            yield "few of its lines have a time there"
        elif is_in_message and len(rest) >= piece.count and most(signs.is_deep):
            yield "the time that was found may be part of a message"
        elif sum(line.lstrip(b"[(<@+ ")[:1].isdigit() for line in rest) > 4 * piece.count:
            yield "most of its lines start with a number that is not read as a time"
        if name_rank(format.name) < 2 and most(signs.has_earlier_clock):
            yield "a time of day earlier in the line was not used"
        if not starts_line and name_rank(format.name) < 2 and most(signs.has_labelled_rival):
            yield "a later time in the line is labelled as its time, and was not used"
        if is_in_message and most(signs.is_in_sentence):
            yield "the time that was found may be part of a message"
        if (
            is_in_message
            and piece.count >= _LINES_JUDGED
            and not lines[0].traits & DATE_ONLY
            and len({(line.seconds, line.nanoseconds) for line in lines}) == 1
            and most(signs.follows_number)
        ):
            yield "the time that was found never changes"

    def _fields_of(self, line: Line) -> dict[bytes, bytes]:
        """Its columns, or those of its keys whose names could matter, with their values."""
        if self._table.names and self._table.delimiter:
            return dict(
                zip(self._table.names, cells_of(line.text, self._table.delimiter), strict=False)
            )
        fields: dict[bytes, bytes] = {}
        text = line.text[:LONGEST_JUDGED]
        is_json = text.startswith(b"{")
        parts = text.replace(b'\\"', b"").split(b'":' if is_json else b"=")
        for before, after in pairwise(parts):
            name = before.rpartition(b'"' if is_json else b" ")[2]
            value = after.lstrip()
            end = b'"' if value[:1] == b'"' else b"," if is_json else b" "
            fields.setdefault(name, value.removeprefix(b'"').partition(end)[0].rstrip(b"}"))
        return fields


def _lines_of(piece: Piece, stamps: bytearray) -> list[Line]:
    """Some lines from all over the piece."""
    count = len(stamps) // STAMP.size
    numbers = sorted(
        {n * (count - 1) // (_LINES_JUDGED - 1) for n in range(_LINES_JUDGED * (count > 0))}
    )
    lines = (Line(piece, STAMP.unpack_from(stamps, n * STAMP.size)) for n in numbers)
    return [line for line in lines if line.parts and not line.text.startswith(b"#")]


def _lines_with_no_time(piece: Piece) -> list[bytes]:
    """Other than those that are indented, or comments."""
    if piece.count >= piece.newlines:
        return []
    known, found, offset = set(memoryview(piece.stamps).cast("Q")[:: STAMP.size // 8]), [], 0
    for line in bytes(piece.text).split(b"\n"):
        found += [line] * (offset not in known and line[:1].strip() not in (b"", b"#"))
        offset += len(line) + 1
    return found


def _starts_before(piece: Piece) -> bool:
    return bool(piece.stamps) and STAMP.unpack_from(piece.stamps)[0] < piece.first_unread


def _after_leap_back(piece: Piece, last_stamp: bytearray | None) -> Line | None:
    stamps = list(STAMP.iter_unpack((last_stamp or b"") + piece.stamps))
    return next((Line(piece, b) for a, b in pairwise(stamps) if b[1] < a[1] - 30 * DAY), None)


def _is_better_without_zones(lines: list[Line]) -> bool:
    if len({line.zone for line in lines}) <= 2:
        return False
    steps = [(b.seconds - a.seconds, 60 * (b.zone - a.zone)) for a, b in pairwise(lines)]
    return all(step >= 0 for step, _ in steps) and any(step - zone < -SLACK for step, zone in steps)


def _has_twelve_hours(stamps: bytearray) -> bool:
    """Whether one o'clock follows twelve on the same day, in a log that has no other hours."""
    times = memoryview(stamps).cast("q")[1 :: STAMP.size // 8]
    if not all(3600 <= each % DAY < 13 * 3600 for each in times):
        return False
    falls = [earlier - later for earlier, later in pairwise(times) if later < earlier - SLACK]
    return 0 < 4 * len(falls) <= len(times) + 2 and all(
        6 * 3600 < fall < DAY // 2 for fall in falls
    )


def _starts_earlier(piece: Piece) -> bool:
    """Whether the first lines with times, the very first too, all follow one kind of other line."""
    offsets = [stamp[0] for stamp in STAMP.iter_unpack(piece.stamps[: _LINES_JUDGED * STAMP.size])]
    if len(offsets) < 3 or not offsets[0]:
        return False
    starts = [piece.data.rfind(b"\n", 0, offset - 1) + 1 for offset in offsets]
    kinds = {piece.line_at(start).strip()[:3] for start in starts}
    is_text = any(chr(byte).isalpha() for byte in min(kinds)) and not min(kinds).startswith(b"#")
    return len(kinds) == 1 and is_text and not set(starts) & set(offsets)
