"""Choosing the lines of each piece, in order, with all that carries over from the piece before."""

from __future__ import annotations

from bisect import bisect_left

from udooc_cli.kernels import _native
from udooc_cli.query.times.finding import SAMPLE_SIZE
from udooc_cli.query.times.stamps import (
    DAY,
    HAS_NO_ZONE,
    HAS_ZONE,
    STAMP,
    Format,
    Piece,
    TimesError,
    in_utc,
    shown,
)
from udooc_cli.query.times.strays import LONG_ROW, second_place

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from udooc_cli.query.reading.steps import Gap
    from udooc_cli.query.times.bounds import TimeRange
    from udooc_cli.query.times.doubts import Doubts
    from udooc_cli.query.times.stamps import Years

_OTHER_FORMAT = "its lines seem to have their times in more than one way, and udz had to guess"
_REPEATED_HOUR = (
    "its times have no zone, and the range ends in an hour that the local clock showed twice; "
    "lines of both are kept"
)


class Selector:
    def __init__(
        self,
        wanted: TimeRange,
        format: Format,
        years: Years,
        first: Piece,
        doubts: Doubts,
    ) -> None:
        """`first` has the first time that will be met. Any lines before that go with it."""
        self._wanted, self.format, self.years = wanted, format, years
        self._first, self._doubts = first, doubts
        self._last_stamp: bytearray | None = None
        self._is_kept = False
        self._pieces_with_strays = 0

    def select(self, pieces: Iterable[Piece | Gap | None]) -> Iterator[Piece | Gap | None]:
        """Gives each piece its `kept` runs, and its stamps their years."""
        waiting: list[Piece] = []  # strays are judged by what follows them
        for piece in pieces:
            is_pause = not isinstance(piece, Piece)
            waiting += [piece] if isinstance(piece, Piece) else []
            while waiting and (
                is_pause or not waiting[0].strays or waiting[-1].end - waiting[0].end >= SAMPLE_SIZE
            ):
                yield self._select(waiting.pop(0), waiting)
            yield from (piece,) if is_pause else ()
        while waiting:
            yield self._select(waiting.pop(0), waiting)

    def require_true_years(self) -> None:
        """At the log's end. Raises if it is not the end that the survey foresaw."""
        years, last = self.years, in_utc(self._last_stamp or b"")
        # A live log may well have run past the time at which it was first looked at.
        is_future = years.passes > years.all_passes and last[0][1] > years.file_time() + DAY
        if is_future or years.passes < years.all_passes:
            raise TimesError("its times have no year, and some were taken for the wrong one")

    def _select(self, piece: Piece, following: list[Piece]) -> Piece:
        self._pieces_with_strays += piece.strays > 0
        while True:
            if piece.format is not self.format:
                piece.read(self.format)
            self.format = self.format.with_order_in(piece)
            if piece.format is self.format and not self._adds_place(piece, following):
                break
        self.format.require_order(piece)
        if self._last_stamp is None:
            first = piece if piece.count else self._first
            first.read(self.format)
            self._keep(self.years.copy().stamps_of(first)[: STAMP.size], 0)
        piece.stamps = self.years.stamps_of(piece)
        self._doubts.judge_piece(piece, self._last_stamp, self.years)
        piece.kept = self._keep(piece.stamps, len(piece.text))
        self._wanted.coverage.has_lines |= bool(piece.kept)
        self._wanted.coverage.add(piece.stamps, piece.traits & HAS_ZONE > 0)
        self._last_stamp = piece.stamps[-STAMP.size :] or self._last_stamp
        if piece.kept and piece.traits & HAS_NO_ZONE and self._wanted.ends_in_repeated_hour:
            self._doubts.warn(_REPEATED_HOUR)
        return piece

    def _keep(self, stamps: bytearray, size: int) -> bytes:
        since, until = self._wanted.since, self._wanted.until
        runs, self._is_kept = _native.select_times(stamps, size, since, until, self._is_kept)
        return runs

    def _adds_place(self, piece: Piece, following: list[Piece]) -> bool:
        """Whether strays of the piece turn out to be in a second format, which is then added."""
        if not piece.strays or self._wanted.field is not None:
            return False
        offsets = memoryview(piece.stamps).cast("Q")[:: STAMP.size // 8]
        # Strays here and there are mostly dates in messages, so they are judged ever more seldom.
        is_due = self._pieces_with_strays.bit_count() == 1
        is_due |= piece.unread > 0 and not self._doubts.has_told
        for start in sorted(set(piece.row_starts)):
            sample = _sample([piece.text[start:], *(each.text for each in following)])
            seen = Piece(self.format, sample)
            if not (is_due or seen.longest_row >= LONG_ROW or not seen.count):
                continue
            before = bisect_left(offsets, start)
            stamps = self.years.copy().stamps_of(piece)[: before * STAMP.size][-STAMP.size :]
            previous = in_utc(stamps or self._last_stamp or b"")
            place, is_guess = second_place(
                self.format, sample, previous[0][1] if previous else None, self.years
            )
            if is_guess:
                self._doubts.tell(f"{_OTHER_FORMAT} at {shown(piece.line_at(start))}")
            if place and place not in self.format.places:
                self.format = self.format.but(places=(*self.format.places, place))
                self._pieces_with_strays = 1
                return True
        return False


def _sample(texts: list[memoryview]) -> bytes:
    """Whole lines from their start: about a sample's worth, but at least a long row."""
    parts, size, lines = [], 0, 0
    for text in texts:
        wanted = _native.newlines_in(text[: max(SAMPLE_SIZE - size, 0)])
        count = max(wanted, LONG_ROW - lines)
        parts.append(text[: _native.after_newlines(text, count)])
        size, lines = size + len(parts[-1]), lines + _native.newlines_in(parts[-1])
        if len(parts[-1]) < len(text):
            break
    return b"".join(parts)
