"""Looking at the times here and there in a log that can seek, and bisecting a sorted one.

A sorted log is one in which no line is more than SLACK earlier than any line before it. So if a
line is over SLACK before the range, no line before it is in the range; and once a line is SLACK
past the range, no later one is. Every probe is also held against all the others, which is how a
log that is not sorted gives itself away.
"""

from __future__ import annotations

from itertools import pairwise

from udooc_cli.errors import UdzError
from udooc_cli.kernels import _native
from udooc_cli.query.times.bounds import repeated_hour
from udooc_cli.query.times.stamps import (
    DAY,
    DAY_FIRST,
    EITHER_FIRST,
    HAS_NO_ZONE,
    HAS_ZONE,
    MONTH_FIRST,
    SLACK,
    STAMP,
    Piece,
    in_utc,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.query.times.bounds import Bound, Coverage, TimeRange
    from udooc_cli.query.times.seekable import Seekable
    from udooc_cli.query.times.stamps import Format, Years

# A probe takes the first of these sizes in which a line has a time.
_PROBE_SIZES = (1 << 13, 1 << 16, 1 << 18)
# Not evenly spaced, or they could all fall on the same lines of a log that repeats itself.
_SPREAD = (0.236, 0.472, 0.764)
# Below this it is quicker to read on than to probe again.
_GRAIN, _REMOTE_GRAIN = 1 << 18, 4 << 20
# Interpolation is far quicker than halving on an even log, and far slower on some others.
_MOST_INTERPOLATIONS = 6
_MOST_YEAR_PROBES = 64


class Disorder(Exception):
    """The log is not sorted."""

    def __init__(self, seconds: int) -> None:
        minutes = f"{-(-seconds // 60):,} minutes"
        super().__init__(f"it is not sorted: a line is {minutes} out of order")


class Extent:
    """What some lines show, taken in the order in which they stand. Times are whole seconds."""

    def __init__(self) -> None:
        self.latest = -(1 << 62)
        self.disorder = self.traits = 0
        self.zones: set[int] = set()

    def add(self, stamps: bytearray, traits: int) -> int:
        """Returns the earliest of these times."""
        earliest, latest, disorder, *zones = _native.extent_of(stamps)
        self.disorder = max(self.disorder, disorder, self.latest - earliest)
        self.latest = max(self.latest, latest)
        self.traits |= traits
        self.zones.update(zones)
        return earliest

    def require_order(self) -> None:
        if self.disorder > SLACK:
            raise Disorder(self.disorder)

    def limits(self, wanted: TimeRange) -> tuple[int, int]:
        """Lines of such zones are before the range if earlier than the first, and past it if later
        than the second, and so are all the lines before or after them."""
        return min(self._meanings(wanted.since)) - SLACK, max(self._meanings(wanted.until)) + SLACK

    def _meanings(self, bound: Bound) -> list[int]:
        seconds, clock_seconds, _, is_instant = bound
        found = []
        if self.traits & HAS_ZONE:
            found += [seconds] if is_instant else [seconds - 60 * zone for zone in self.zones]
        if self.traits & HAS_NO_ZONE:
            # All of a repeated hour is read, so that its step back cannot pass unseen.
            twice = repeated_hour(clock_seconds)
            found += [twice.start, twice.stop] if twice else [clock_seconds]
        return found


class Probes:
    def __init__(self, text: Seekable, format: Format, years: Years, first: Piece) -> None:
        """`first` has the log's first time."""
        self._text, self.format, self._years = text, format, years
        self._pieces = {first.offset: first}
        # Whether some probe found no time, as in a part that is damaged or in another format.
        self.is_blind = False
        # Whether some probe met lines unlike the first, which only reading in order can judge.
        self.has_doubts = False
        self._known_traits = first.traits | DAY_FIRST | MONTH_FIRST | EITHER_FIRST
        for share in _SPREAD:
            self._probe(text.handy_offset(int(share * text.size), 0, text.size))
        self._probe(text.size)

    def count_passes(self) -> bool:
        """Tells `years` how often the log passes its anchor. False if probes cannot show that."""
        tried: set[int] = set()
        while len(tried) < _MOST_YEAR_PROBES and not self.is_blind:
            middles = {
                (earlier.end + later.offset) // 2
                for (earlier, time, _), (later, later_time, _) in pairwise(self._in_order())
                if earlier.end < later.offset and _may_hide_year(earlier, later, later_time - time)
            }
            if not middles - tried:
                self._years.all_passes = self._last_years.passes
                return True
            for middle in middles - tried:
                tried.add(middle)
                self._probe(middle)
        return False

    def start_of(self, wanted: TimeRange) -> tuple[Piece | None, Years]:
        """The probe from which the range is to be looked for, and the years as they stand there.

        None for the log's start. Raises Disorder.
        """
        grain = _REMOTE_GRAIN if self._text.is_remote else _GRAIN
        ceiling, steps = self._text.size, 0
        while True:
            found = self._in_order()
            self.extent.require_order()
            target = self.extent.limits(wanted)[0]
            low, _, years = next((f for f in found[::-1] if f[1] < target), (None, 0, self._years))
            if low is None:
                return None, years.copy()
            high = min(
                ceiling, *(p.offset for p, *_ in found if p.offset > low.offset), self._text.size
            )
            if high - low.end <= grain:
                return low, years
            guess = _interpolated(found, target) if steps < _MOST_INTERPOLATIONS else -1
            if not low.offset <= guess <= high:
                guess = (low.end + high) // 2
            # A little early; and if that is hardly past `low`, then far enough to close the search.
            guess = min(max(guess - grain // 2, low.end + grain * 3 // 4), high - grain // 2)
            guess, steps = self._text.handy_offset(guess, low.end, high), steps + 1
            if not any(self._probe(at) for at in (guess, (guess + high) // 2)):
                ceiling = guess  # which can only make the search start earlier than it might

    def last_stamp(self) -> bytearray | None:
        """That of the log's last entry, if a probe has seen it."""
        piece, _, years = self._in_order()[-1]
        return years.stamps_of(piece)[-STAMP.size :] if piece.end == self._text.size else None

    def note_span(self, coverage: Coverage) -> None:
        years = self._years.copy()
        for _, piece in sorted(self._pieces.items()):
            coverage.add(years.stamps_of(piece), piece.traits & HAS_ZONE > 0)

    def require_later(self, offset: int, extent: Extent) -> None:
        """Raises Disorder unless the probes from `offset` on can follow the lines of `extent`."""
        for piece, time, _ in self._in_order():
            if piece.offset >= offset and extent.latest - time > SLACK:
                raise Disorder(extent.latest - time)

    def _in_order(self) -> list[tuple[Piece, int, Years]]:
        """Each probe, its earliest time, and the years as they stand at its start."""
        found, years, self.extent = [], self._years.copy(), Extent()
        for _, piece in sorted(self._pieces.items()):
            if piece.format is not self.format:
                piece.read(self.format)
            before = years.copy()
            found.append((piece, self.extent.add(years.stamps_of(piece), piece.traits), before))
        self._last_years = years
        return found

    def _probe(self, offset: int) -> bool:
        """Whether it found a time. It takes in no line that another probe has."""
        start = max((p.end for p in self._pieces.values() if p.offset <= offset), default=0)
        stop = min((at for at in self._pieces if at > offset), default=self._text.size)
        for size in _PROBE_SIZES:
            first = max(min(offset, stop - size), start)
            try:
                piece = self._piece(
                    first, min(first + size, stop), first == start, first + size >= stop
                )
            except UdzError:
                break
            self.has_doubts |= bool(piece.unread or piece.traits & ~self._known_traits)
            if piece.count:
                self._pieces[piece.offset] = piece
                self.format = self.format.with_order_in(piece)
                return True
            if (first, True) == (start, first + size >= stop):
                return False  # there is nothing here to miss
        self.is_blind = True
        return False

    def _piece(self, start: int, stop: int, starts_line: bool, ends_line: bool) -> Piece:
        data = self._text.read(start, stop)
        first = 0 if starts_line else data.find(b"\n") + 1 or len(data)
        piece = Piece(
            self.format, data, first, len(data) if ends_line else max(data.rfind(b"\n") + 1, first)
        )
        piece.offset = start + first
        return piece


def _may_hide_year(earlier: Piece, later: Piece, step: int) -> bool:
    """A step of under a month cannot be mistaken for a step back. It could be a year and a month,
    though, if the log is written slowly enough at either end."""
    pace = max(_seconds_spanned(piece) / piece.size for piece in (earlier, later))
    return not -DAY <= step <= 30 * DAY or pace * (later.offset - earlier.end) > 180 * DAY


def _seconds_spanned(piece: Piece) -> int:
    """From its first stamp to its last, which may have no years and lie across a New Year."""
    (_, first), (_, last) = in_utc(piece.stamps[: STAMP.size] + piece.stamps[-STAMP.size :])
    return min(abs(last - first), (last - first) % (366 * DAY))


def _interpolated(found: list[tuple[Piece, int, Years]], target: int) -> int:
    """The secant method: where the two probes that are nearest in time put the target."""
    nearest = sorted(found, key=lambda each: abs(each[1] - target))[:2]
    (one, time, _), (other, other_time, _) = nearest[0], nearest[-1]
    if time == other_time:
        return -1
    return one.offset + (other.offset - one.offset) * (target - time) // (other_time - time)
