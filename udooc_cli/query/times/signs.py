"""Signs, in one line, that its time was misread. doubts.py weighs them over many lines."""

from __future__ import annotations

import time

from udooc_cli.kernels import _native
from udooc_cli.query.times.places import PLAIN_NAMES, name_rank
from udooc_cli.query.times.stamps import (
    DATE_ONLY,
    DAY,
    HAS_ZONE,
    IN_CELL,
    UNIX_TIME,
    YEAR_LAST,
    YEARLESS,
    Piece,
    shown,
    written,
)
from udooc_cli.query.times.tables import DELIMITERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def _set_of(words: str) -> frozenset[str]:
    return frozenset(words.split())


LONGEST_JUDGED = 1 << 12
_SPACES = str.maketrans(dict.fromkeys("[](){}<>\"',;|=", " "))
_HALVES_OF_DAY = _set_of("""
    am pm a.m p.m a.m. p.m. vorm. nachm. fm em ap. ip. de. du. dop. odp. öö ös sa ch
    π.μ. μ.μ. ص م 上午 下午 午前 午後 오전 오후 дп пп""")
# The zones that the kernel knows are here too, since it reads them only right after a clock.
_ZONE_NAMES = _set_of("""
    Z UT UTC GMT WET WEST BST IST CET CEST MET MEST MEZ MESZ EET EEST MSK MSD TRT EST EDT CST CDT
    MST MDT PST PDT AKST AKDT HST AST ADT NST NDT HDT SST ET CT MT PT ART BOT BRT BRST CLT CLST COT
    ECT PET PYT UYT VET AMT WAT CAT EAT SAST GST IDT IRST IRDT AFT PKT NPT BDT MMT ICT WIB WIT WITA
    MYT SGT HKT PHT ChST JST KST UZT AZT FJT AWST ACST ACDT AEST AEDT NZST NZDT""")
_REGIONS = ("Europe/", "America/", "Asia/", "Africa/", "Australia/", "Pacific/", "Etc/", "US/")
_CLOCK_FIELDS = (
    b"hour",
    b"hours",
    b"hr",
    b"hh",
    b"hhmm",
    b"stunde",
    b"zeit",
    b"uhrzeit",
    b"heure",
    b"hora",
    b"ora",
    b"uur",
)
_ZONE_FIELDS = (b"tz", b"timezone", b"zone", b"utcoffset", b"tzoffset", b"gmtoffset")
_WORDS_OF_DEADLINES = (
    "expires expired expiry expiring until since due deadline before after next from"
)
_YEAR_1800, _YEAR_2001, _YEAR_2200 = -5_364_662_400, 10**9, 7_258_118_400


class Line:
    """A line that has a time, divided at its stamp. If the clock is apart, that is the stamp."""

    def __init__(self, piece: Piece, stamp: tuple[int, ...]) -> None:
        offset, self.seconds, self.nanoseconds, self.zone, self.traits = stamp
        self.format = piece.format
        self.text = piece.line_at(offset)
        edges = _native.locate_stamp(self.text, piece.format.packed)
        self.parts = [self.text[a:b] for a, b in sorted((edges[:2], edges[2:])) if b]
        self.start, stop = edges[2:] if edges[3] else edges[:2]
        self.before, self.stamp = self.text[: self.start], self.text[self.start : stop]
        self.after = self.text[stop : stop + LONGEST_JUDGED]
        self.words_before = _words(self.before[-LONGEST_JUDGED:])
        self.words_after = _words(self.after)
        # The words on each side, and that after three digits which may be milliseconds.
        near = [*self.words_after[:1], *self.words_before[-1:]]
        if self.after[1:4].isdigit() and not self.after[4:5].isdigit() and not self.nanoseconds:
            near += _words(self.after[4:40])[:1]
        self.neighbours = [word.rstrip(":") for word in near]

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


def _words(text: bytes) -> list[str]:
    return text.decode(errors="replace").translate(_SPACES).split()


def _digits_in(text: bytes) -> int:
    return len(text) - len(text.translate(None, b"0123456789"))


def against_stamp(line: Line, file_time: Callable[[], float]) -> str:
    """What a single line can show."""
    if line.traits & UNIX_TIME:
        is_likely = _YEAR_2001 <= line.seconds <= max(file_time(), time.time()) + 366 * DAY
        is_likely &= not (line.after[:4:3] == b"::" and line.after[1:3].isdigit())
        return "" if is_likely else "its numbers may not be Unix times"
    after = line.after[:8].decode(errors="replace")
    if after[:1].isalpha() or (after[:1] in tuple("+-:._/") and after[1:2].isdigit()):
        return "text that touches a time was not read"
    for name in (b"GMT", b"UTC"):
        if line.zone and 1 < len(line.stamp.partition(name)[2].split(b" ")[0]) < 4:
            return "POSIX and most people give such a zone opposite signs"
    return ""


def has_unread_half(line: Line) -> bool:
    if line.traits & (UNIX_TIME | DATE_ONLY) or line.stamp.lower().rstrip(b".").endswith(b"m"):
        return False
    words = (*line.words_before, *line.words_after)
    near = (_without_zone(word).lower() for word in line.neighbours)
    return "AM" in words or "PM" in words or any(word in _HALVES_OF_DAY for word in near)


def _without_zone(word: str) -> str:
    for mark in ("Z", "GMT", "UTC", "+", "-0", "-1"):
        word = word.partition(mark)[0]
    return word


def unread_zone(line: Line) -> str:
    if line.traits & (HAS_ZONE | DATE_ONLY):
        return ""
    for word in (*line.neighbours, *_words(line.stamp)[-2:]):
        is_offset = word[:1] in ("+", "-", "−") and word[1:].replace(":", "").isdigit()
        is_offset &= len(word) > 4 or (len(word) > 1 and line.after[:1] == b" ")
        is_name = word in _ZONE_NAMES or word.upper().rstrip("0123456789:+-") in ("UTC", "GMT")
        if (is_offset or is_name or word.startswith(_REGIONS)) and word.upper() not in time.tzname:
            return word
    following = line.words_after[1:4]
    return next((word for word in ("Standard", "Daylight", "Summer") if word in following), "")


def has_unread_year(line: Line) -> bool:
    if line.traits & (YEARLESS | YEAR_LAST) != YEARLESS or line.stamp[1:2].isdigit():
        return False
    words = line.neighbours + line.words_after[1:2] * line.after[1:3].isupper()
    return any(len(word) == 4 and "1970" <= word < "2100" and word.isdigit() for word in words)


def has_unread_clock(line: Line) -> bool:
    if not line.traits & DATE_ONLY:
        return False
    if line.format.lone_clocks_in(line.text[:LONGEST_JUDGED]):
        return True
    if line.format.delimiter:  # where a number is mostly a mere number
        numbers = (word.replace("-", "") for word in line.neighbours)
        return any(len(word) in (4, 6) and word.isdigit() and word[:2] < "24" for word in numbers)
    near = "".join((*line.words_before[-4:], *line.words_after[:3]))
    return any(map(str.isdigit, near))


def has_unread_rest(line: Line) -> bool:
    """A long rest is a message that starts with its time."""
    rest = line.rest_of_value
    if line.traits & DATE_ONLY:
        return _digits_in(rest[:16]) > 1
    # Java names the region after the offset.
    is_region = (line.traits & HAS_ZONE and rest.lstrip()[:1] in b"[(") or rest[1:].decode(
        errors="replace"
    ) in _ZONE_NAMES
    return (
        len(rest) < 16
        and rest.count(b" ") < 3
        and not is_region
        and any(map(str.isalnum, rest.decode(errors="replace")))
    )


def has_odd_year(line: Line) -> bool:
    """A table's dates may well be centuries old."""
    is_history = line.traits & DATE_ONLY and line.format.name and line.seconds < 0
    return not (_YEAR_1800 < line.seconds < _YEAR_2200 or is_history)


def may_be_address(line: Line) -> bool:
    parts = line.stamp.rpartition(b" ")[2].split(b".")
    return (
        len(parts) == 4
        and len(parts[0]) == 2
        and b"100" <= parts[3] <= b"255"
        and len(parts[3]) == 3
    )


def is_rival(name: bytes, value: bytes, line: Line) -> bool:
    """Whether a field that gave no part of the line's time seems to be that time, or a part."""
    bare = name.lower().translate(None, b"_-@$. ")
    if not value or any(value in part or part in value for part in line.parts if len(value) > 4):
        return False
    if bare in _ZONE_FIELDS:
        words = _words(value) or [""]
        is_zone = words[0] in _ZONE_NAMES or b"/" in value or value[:1] in b"+-"
        return is_zone and not line.traits & (HAS_ZONE | DATE_ONLY) and words[0] not in time.tzname
    if line.traits & DATE_ONLY:
        is_clock = (b"time" in bare or bare.startswith((b"second", b"secs", b"minute"))) and (
            _digits_in(value) >= 3 and b"." not in value[:2]
        )
        return bool(_digits_in(value)) and (
            is_clock or bare in (*PLAIN_NAMES, *_CLOCK_FIELDS) or b":" in value[1:3]
        )
    is_long = _digits_in(value.partition(b".")[0]) >= 5 or _digits_in(value) >= 9
    return (
        bare in PLAIN_NAMES
        and is_long
        and name_rank(line.format.name) < 3
        and not line.format.clock_place
    )


def has_earlier_clock(line: Line) -> bool:
    before = line.before[:LONGEST_JUDGED]
    starts = [] if line.format.clock_place else line.format.lone_clocks_in(before)
    return any(before[at : at + 8].count(b":") > 1 or at < 2 for at in starts)


def has_labelled_rival(line: Line) -> bool:
    after = line.after
    labels = (after[:start].rstrip(b"[\"' ") for start, _ in line.format.spans_in(after))
    return any(
        label.endswith(b":") and name_rank("".join(_words(label[:-1])[-1:]).encode()) == 3
        for label in labels
    )


def follows_number(line: Line) -> bool:
    """Whether a long number that is no address comes early in the line, and may be its time."""
    words = [word for word in line.before.split()[:4] if word.count(b".") != 3]
    return _digits_in(b"".join(words[:2])) >= 5 or any(_digits_in(word) >= 6 for word in words)


def is_deep(line: Line) -> bool:
    return len(line.words_before) > 3 and line.words_before[-1].isalpha()


def is_in_sentence(line: Line) -> bool:
    words = line.words_before[-2:] if line.before[-1:] == b" " else []
    if not words or not words[-1].isalpha() or not words[-1].islower():
        return False
    is_deadline = any(word in _WORDS_OF_DEADLINES.split() for word in words)
    follows_time = len(line.words_before) > 2 and follows_number(line)
    return is_deadline or line.text[:1] == b"{" or (follows_time and not line.traits & UNIX_TIME)
