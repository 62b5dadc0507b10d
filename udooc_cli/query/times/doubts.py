"""Evidence that a log's times were not understood. Each log gets at most one such warning.

No list of notations is ever complete, so the choice of finding.py is held against the lines: is
there text beside the stamp that changes its meaning, or a better time that could not be read? The
first sample is judged as a whole. After it, the kernel flags lines that seem to have a time and
gave none, and a stamp is looked at again only if it has a trait that none before it had.
"""

from __future__ import annotations

import time
from itertools import pairwise

from udooc_cli.kernels import _native
from udooc_cli.query.times.places import LINE_START, PLAIN_NAMES, name_rank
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
    UNIX_TIME,
    YEAR_LAST,
    YEARLESS,
    Piece,
    shown,
    written,
)
from udooc_cli.query.times.tables import DELIMITERS, cells_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from udooc_cli.query.times.bounds import TimeRange
    from udooc_cli.query.times.stamps import Years
    from udooc_cli.query.times.tables import Table

_LINES_JUDGED = 12
_LONGEST_JUDGED = 1 << 12
_ORDER_TRAITS = DAY_FIRST | MONTH_FIRST | EITHER_FIRST
_SPACES = str.maketrans(dict.fromkeys("[](){}<>\"',;|=", " "))
_HALVES_OF_DAY = """am pm a.m p.m a.m. p.m. vorm. nachm. fm em ap. ip. de. du. dop. odp. öö ös sa ch
    π.μ. μ.μ. ص م 上午 下午 午前 午後 오전 오후 дп пп"""
# The zones that the kernel knows are here too, since it reads them only right after a clock.
_ZONE_NAMES = """
    Z UT UTC GMT WET WEST BST IST CET CEST MET MEST MEZ MESZ EET EEST MSK MSD TRT EST EDT CST CDT
    MST MDT PST PDT AKST AKDT HST AST ADT NST NDT HDT SST ET CT MT PT ART BOT BRT BRST CLT CLST COT
    ECT PET PYT UYT VET AMT WAT CAT EAT SAST GST IDT IRST IRDT AFT PKT NPT BDT MMT ICT WIB WIT WITA
    MYT SGT HKT PHT ChST JST KST UZT AZT FJT AWST ACST ACDT AEST AEDT NZST NZDT"""
_REGIONS = ("Europe/", "America/", "Asia/", "Africa/", "Australia/", "Pacific/", "Etc/", "US/")
_ZONE_FIELDS = (b"tz", b"timezone", b"zone", b"utcoffset", b"tzoffset", b"gmtoffset")
_WORDS_OF_DEADLINES = "expires expired expiry expiring until since due deadline before after next"
_YEAR_1800, _YEAR_2001, _YEAR_2200 = -5_364_662_400, 10**9, 7_258_118_400


class _Line:
    """A line that has a time, divided at its stamp. If the clock is apart, that is the stamp."""

    def __init__(self, piece: Piece, stamp: tuple[int, ...]) -> None:
        offset, self.seconds, self.nanoseconds, self.zone, self.traits = stamp
        self.format = piece.format
        self.text = piece.line_at(offset)
        edges = _native.locate_stamp(self.text, piece.format.packed)
        self.parts = [self.text[a:b] for a, b in sorted((edges[:2], edges[2:])) if b]
        self.start, stop = edges[2:] if edges[3] else edges[:2]
        self.before, self.stamp = self.text[: self.start], self.text[self.start : stop]
        self.after = self.text[stop : stop + _LONGEST_JUDGED]
        self.words_before = _words(self.before[-_LONGEST_JUDGED:])
        self.words_after = _words(self.after)

    @property
    def neighbours(self) -> list[str]:
        """The words on each side, and that after three digits which may be milliseconds."""
        words = [*self.words_after[:1], *self.words_before[-1:]]
        if self.after[1:4].isdigit() and not self.after[4:5].isdigit() and not self.nanoseconds:
            words += _words(self.after[4:40])[:1]
        return [word.rstrip(":") for word in words]

    @property
    def rest_of_value(self) -> bytes:
        """What follows the stamp in its cell, or within the quotes that it starts."""
        if self.before.endswith(b'"'):
            return self.after.partition(b'"')[0]
        delimiter = self.format.places[0][2] if self.format.places[0][0] == IN_CELL else b""
        return self.after.partition(delimiter)[0] if delimiter in DELIMITERS else b""

    @property
    def hour(self) -> int:
        return self.seconds % DAY // 3600

    def __str__(self) -> str:
        time = written(self.seconds, self.zone if self.traits & HAS_ZONE else None)
        parts = " and ".join(map(shown, self.parts))
        return f"in {shown(self.text, self.start)}, {parts} was read as {time}"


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

    def _judge_stamps(self, lines: list[_Line]) -> None:
        if lines and all(1 <= line.hour <= 12 for line in lines):
            self._tell_if_most(lines, _has_unread_half, "AM or PM was not read")
        if self._knows_notation:
            return
        for line in lines:
            if reason := _against_stamp(line, self._file_time):
                self.tell(f"{reason}: {line}")
        zones = {_unread_zone(line) for line in lines} - {""}
        if len(zones) <= 2:
            self._tell_if_most(lines, _unread_zone, "a zone was not read, or has several meanings")
        self._tell_if_most(lines, _has_unread_year, "a year was not read")
        is_named = any(line.format.name for line in lines)
        if not (is_named or self._knows_place):
            self._tell_if_most(lines, _has_unread_clock, "a time of day was not read")
        self._tell_if_most(lines, _has_unread_rest, "a part of the time's field was not read")
        self._tell_if_most(lines, _has_odd_year, "its years may be of another calendar")
        if lines and all(map(_may_be_address, lines)):
            self.tell(f"its time of day may be an address: {lines[0]}")
        if _is_better_without_zones(lines):
            self.tell(f"what was taken for a zone may be a mere number: {lines[0]}")

    def _tell_if_most(
        self, lines: list[_Line], test: Callable[[_Line], object], reason: str
    ) -> None:
        if 2 * len(found := [line for line in lines if test(line)]) > len(lines):
            self.tell(f"{reason}: {found[0]}")

    def _against_place(self, piece: Piece, lines: list[_Line]) -> Iterator[str]:
        def most(test: Callable[[_Line], object]) -> bool:
            return 2 * sum(bool(test(line)) for line in lines) > len(lines)

        format = piece.format
        kind, count, _, _ = place = format.places[0]
        starts_line = place[:3] == LINE_START or format.lacks_dates
        if format.name or lines[0].text.startswith(b"{") or self._table.names:
            fields = [self._fields_of(line) for line in lines]
            for name in fields[0]:
                pairs = zip(fields, lines, strict=True)
                if 2 * sum(_is_rival(name, f.get(name, b""), line) for f, line in pairs) > len(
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
        elif is_in_message and len(rest) >= piece.count and most(_is_deep):
            yield "the time that was found may be part of a message"
        elif sum(line.lstrip(b"[(<@+ ")[:1].isdigit() for line in rest) > 4 * piece.count:
            yield "most of its lines start with a number that is not read as a time"
        if name_rank(format.name) < 2 and most(_has_earlier_clock):
            yield "a time of day earlier in the line was not used"
        if is_in_message and most(_is_in_sentence):
            yield "the time that was found may be part of a message"
        if (
            is_in_message
            and piece.count >= _LINES_JUDGED
            and not lines[0].traits & DATE_ONLY
            and len({(line.seconds, line.nanoseconds) for line in lines}) == 1
            and most(_follows_number)
        ):
            yield "the time that was found never changes"

    def _fields_of(self, line: _Line) -> dict[bytes, bytes]:
        """Its columns, or those of its keys whose names could matter, with their values."""
        if self._table.names and self._table.delimiter:
            return dict(
                zip(self._table.names, cells_of(line.text, self._table.delimiter), strict=False)
            )
        fields: dict[bytes, bytes] = {}
        text = line.text[:_LONGEST_JUDGED]
        is_json = text.startswith(b"{")
        parts = text.replace(b'\\"', b"").split(b'":' if is_json else b"=")
        for before, after in pairwise(parts):
            name = before.rpartition(b'"' if is_json else b" ")[2]
            value = after.lstrip()
            end = b'"' if value[:1] == b'"' else b"," if is_json else b" "
            fields.setdefault(name, value.removeprefix(b'"').partition(end)[0].rstrip(b"}"))
        return fields


def _lines_of(piece: Piece, stamps: bytearray) -> list[_Line]:
    """Some lines from all over the piece."""
    count = len(stamps) // STAMP.size
    numbers = sorted(
        {n * (count - 1) // (_LINES_JUDGED - 1) for n in range(_LINES_JUDGED * (count > 0))}
    )
    lines = (_Line(piece, STAMP.unpack_from(stamps, n * STAMP.size)) for n in numbers)
    return [line for line in lines if line.parts and not line.text.startswith(b"#")]


def _lines_with_no_time(piece: Piece) -> list[bytes]:
    """Other than those that are indented, or comments."""
    known, found, offset = set(memoryview(piece.stamps).cast("Q")[:: STAMP.size // 8]), [], 0
    for line in bytes(piece.text).split(b"\n") if piece.count < piece.newlines else []:
        found += [line] * (offset not in known and line[:1].strip() not in (b"", b"#"))
        offset += len(line) + 1
    return found


def _starts_before(piece: Piece) -> bool:
    return bool(piece.stamps) and STAMP.unpack_from(piece.stamps)[0] < piece.first_unread


def _after_leap_back(piece: Piece, last_stamp: bytearray | None) -> _Line | None:
    stamps = list(STAMP.iter_unpack((last_stamp or b"") + piece.stamps))
    return next((_Line(piece, b) for a, b in pairwise(stamps) if b[1] < a[1] - 30 * DAY), None)


def _words(text: bytes) -> list[str]:
    return text.decode(errors="replace").translate(_SPACES).split()


def _digits_in(text: bytes) -> int:
    return len(text) - len(text.translate(None, b"0123456789"))


def _against_stamp(line: _Line, file_time: Callable[[], float]) -> str:
    """What a single line can show."""
    if line.traits & UNIX_TIME:
        is_likely = _YEAR_2001 <= line.seconds <= max(file_time(), time.time()) + 366 * DAY
        return "" if is_likely else "its numbers may not be Unix times"
    after = line.after[:8].decode(errors="replace")
    if after[:1].isalpha() or (after[:1] in tuple("+-:._/") and after[1:2].isdigit()):
        return "text that touches a time was not read"
    for name in (b"GMT", b"UTC"):
        if line.zone and 1 < len(line.stamp.partition(name)[2].split(b" ")[0]) < 4:
            return "POSIX and most people give such a zone opposite signs"
    return ""


def _has_unread_half(line: _Line) -> bool:
    if line.traits & (UNIX_TIME | DATE_ONLY) or line.stamp.lower().rstrip(b".").endswith(b"m"):
        return False
    words = (*line.words_before, *line.words_after)
    near = (_without_zone(word).lower() for word in line.neighbours)
    return "AM" in words or "PM" in words or any(word in _HALVES_OF_DAY.split() for word in near)


def _without_zone(word: str) -> str:
    for mark in ("Z", "GMT", "UTC", "+", "-0", "-1"):
        word = word.partition(mark)[0]
    return word


def _unread_zone(line: _Line) -> str:
    if line.traits & (HAS_ZONE | DATE_ONLY):
        return ""
    names = _ZONE_NAMES.split()
    for word in (*line.neighbours, *_words(line.stamp)[-2:]):
        is_offset = word[:1] in ("+", "-", "−") and word[1:].replace(":", "").isdigit()
        is_offset &= len(word) > 4 or (len(word) > 1 and line.after[:1] == b" ")
        is_name = word in names or word.upper().rstrip("0123456789:+-") in ("UTC", "GMT")
        if (is_offset or is_name or word.startswith(_REGIONS)) and word.upper() not in time.tzname:
            return word
    following = line.words_after[1:4]
    return next((word for word in ("Standard", "Daylight", "Summer") if word in following), "")


def _has_unread_year(line: _Line) -> bool:
    if line.traits & (YEARLESS | YEAR_LAST) != YEARLESS or line.stamp[1:2].isdigit():
        return False
    words = line.neighbours + line.words_after[1:2] * line.after[1:3].isupper()
    return any(len(word) == 4 and "1970" <= word < "2100" and word.isdigit() for word in words)


def _has_unread_clock(line: _Line) -> bool:
    if not line.traits & DATE_ONLY:
        return False
    if line.format.lone_clocks_in(line.text[:_LONGEST_JUDGED]):
        return True
    if line.format.delimiter:  # where a number is mostly a mere number
        numbers = (word.replace("-", "") for word in line.neighbours)
        return any(len(word) in (4, 6) and word.isdigit() and word[:2] < "24" for word in numbers)
    near = "".join((*line.words_before[-4:], *line.words_after[:3]))
    return any(map(str.isdigit, near))


def _has_unread_rest(line: _Line) -> bool:
    """A long rest is a message that starts with its time."""
    rest = line.rest_of_value
    if line.traits & DATE_ONLY:
        return _digits_in(rest[:16]) > 1
    # Java names the region after the offset.
    is_region = (line.traits & HAS_ZONE and rest.lstrip()[:1] in b"[(") or rest[1:].decode(
        errors="replace"
    ) in _ZONE_NAMES.split()
    return (
        len(rest) < 16
        and rest.count(b" ") < 3
        and not is_region
        and any(map(str.isalnum, rest.decode(errors="replace")))
    )


def _has_odd_year(line: _Line) -> bool:
    """A table's dates may well be centuries old."""
    is_history = line.traits & DATE_ONLY and line.format.name and line.seconds < 0
    return not (_YEAR_1800 < line.seconds < _YEAR_2200 or is_history)


def _may_be_address(line: _Line) -> bool:
    parts = line.stamp.rpartition(b" ")[2].split(b".")
    return (
        len(parts) == 4
        and len(parts[0]) == 2
        and b"100" <= parts[3] <= b"255"
        and len(parts[3]) == 3
    )


def _is_better_without_zones(lines: list[_Line]) -> bool:
    if len({line.zone for line in lines}) <= 2:
        return False
    steps = [(b.seconds - a.seconds, 60 * (b.zone - a.zone)) for a, b in pairwise(lines)]
    return all(step >= 0 for step, _ in steps) and any(step - zone < -SLACK for step, zone in steps)


def _has_twelve_hours(stamps: bytearray) -> bool:
    """Whether one o'clock follows twelve on the same day, in a log that has no other hours."""
    times = [stamp[1] for stamp in STAMP.iter_unpack(stamps)]
    if not all(3600 <= each % DAY < 13 * 3600 for each in times):
        return False
    falls = [earlier - later for earlier, later in pairwise(times) if later < earlier - SLACK]
    return 0 < 4 * len(falls) <= len(times) + 2 and all(
        6 * 3600 < fall < DAY // 2 for fall in falls
    )


def _is_rival(name: bytes, value: bytes, line: _Line) -> bool:
    """Whether a field that gave no part of the line's time seems to be that time, or a part."""
    bare = name.lower().translate(None, b"_-@$. ")
    if not value or any(value in part or part in value for part in line.parts if len(value) > 4):
        return False
    if bare in _ZONE_FIELDS:
        words = _words(value) or [""]
        is_zone = words[0] in _ZONE_NAMES.split() or b"/" in value or value[:1] in b"+-"
        return is_zone and not line.traits & (HAS_ZONE | DATE_ONLY) and words[0] not in time.tzname
    if line.traits & DATE_ONLY:
        is_clock = b"time" in bare and (_digits_in(value) >= 3 and b"." not in value[:2])
        return bool(_digits_in(value)) and (
            is_clock or bare in (*PLAIN_NAMES, b"hour", b"hr") or b":" in value[1:3]
        )
    is_long = _digits_in(value.partition(b".")[0]) >= 5 or _digits_in(value) >= 9
    return (
        bare in PLAIN_NAMES
        and is_long
        and name_rank(line.format.name) < 3
        and not line.format.clock_place
    )


def _has_earlier_clock(line: _Line) -> bool:
    before = line.before[:_LONGEST_JUDGED]
    starts = [] if line.format.clock_place else line.format.lone_clocks_in(before)
    return any(before[at : at + 8].count(b":") > 1 or at < 2 for at in starts)


def _follows_number(line: _Line) -> bool:
    """Whether the line begins with a long number that is no address, and so may be its time."""
    first = b"".join(line.before.split()[:2])
    return _digits_in(first) >= 5 and not any(
        word.count(b".") == 3 for word in line.before.split()[:2]
    )


def _is_deep(line: _Line) -> bool:
    return len(line.words_before) > 3 and line.words_before[-1].isalpha()


def _is_in_sentence(line: _Line) -> bool:
    words = line.words_before[-2:] if line.before[-1:] == b" " else []
    if not words or not words[-1].isalpha() or not words[-1].islower():
        return False
    is_deadline = any(word in _WORDS_OF_DEADLINES.split() for word in words)
    follows_time = len(line.words_before) > 2 and _follows_number(line)
    return is_deadline or line.text[:1] == b"{" or (follows_time and not line.traits & UNIX_TIME)
