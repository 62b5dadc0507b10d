"""Mending every stripe of a file that its parity can mend, before anything is salvaged."""

from __future__ import annotations

from typing import NamedTuple

from udooc_cli.container.headers import HEADER_SIZE, MAGIC, STREAM_HEADER_SIZE, parse_header
from udooc_cli.container.mending import improve_stripe, mend_stripe
from udooc_cli.container.parity import (
    LEAST_ROWS,
    MOST_ROWS,
    PARITY_HEADER_SIZE,
    ParityHeader,
    written_shapes,
)
from udooc_cli.container.stripes import Stripe, find_stripes
from udooc_cli.damage.medium import Edited, Medium
from udooc_cli.damage.survey import has_stream_header

# Stripes overlap only where bytes were removed. Lying headers must not make the work quadratic.
_MOST_PASSES, _SPARE_WORK = 3, 1 << 20


class ParitySighting(NamedTuple):
    header: ParityHeader
    room: range


class Mending:
    """The file with its stripes mended, and its parity records, which are left as they are.

    `proven` has only the stripes that came out exact. `improved` also has what could be done for
    the others, guesses included. Positions in the two are the same.
    """

    def __init__(self, medium: Medium) -> None:
        self._medium = medium
        self.proven = Edited(medium)
        self.improved = Edited(self.proven)
        self.parity: list[ParitySighting] = []
        self._budget = _MOST_PASSES * medium.size() + _SPARE_WORK
        # No edit reaches back past this. It is no further on than the last parity record's header:
        # the rest may be truncated, and the next stripe stand in its place.
        self._floor = 0
        self._expected_start = 0
        for stripe in find_stripes(medium):
            self._take(stripe)

    def _take(self, stripe: Stripe) -> None:
        if self.parity and _is_other_end(self.parity[-1], stripe, self.proven.growth):
            start = self.parity.pop().room.start
        elif stripe.parity_position >= self._floor:
            self._mend(stripe)
            self._floor = stripe.parity_position + PARITY_HEADER_SIZE
            start = stripe.parity_position + self.proven.growth
        else:
            return
        self._expected_start = stripe.stop
        self.parity.append(
            ParitySighting(stripe.header, range(start, stripe.stop + self.proven.growth))
        )

    def _mend(self, stripe: Stripe) -> None:
        absent = max(-stripe.start, 0) + max(stripe.stop - self._medium.size(), 0)
        if self._budget <= 0 or absent >= stripe.header.record_size:
            return
        self._budget -= stripe.stop - stripe.start
        raw, holes = _read_stripe(self._medium, stripe)
        start, stop = max(stripe.start, self._floor), stripe.parity_position
        if mended := mend_stripe(raw, stripe.header, holes):
            records = memoryview(mended)[: stripe.header.stripe_size]
            if holes or not raw.startswith(records):
                self.proven.replace(start - self._inserted(stripe, raw, mended), stop, records)
        elif (
            self._is_in_place(stripe)
            and (better := improve_stripe(raw, stripe.header, holes)) != raw
        ):
            records = memoryview(better)[start - stripe.start : stop - stripe.start]
            self.improved.replace(start + self.proven.growth, stop + self.proven.growth, records)

    def _is_in_place(self, stripe: Stripe) -> bool:
        """Where bytes were inserted or removed, mending a header would only make a false one."""
        return stripe.start == self._expected_start or has_stream_header(self._medium, stripe.start)

    def _inserted(self, stripe: Stripe, raw: bytes, mended: bytes) -> int:
        """How far bytes inserted near its start have pushed the rest of a stripe along."""
        skip = STREAM_HEADER_SIZE * mended.startswith(MAGIC)
        opening, gap = mended[: skip + HEADER_SIZE], stripe.start - self._expected_start
        first = parse_header(opening[skip:])
        if not (first and 0 < gap < first.record_size) or raw.startswith(opening):
            return 0
        return gap * (self._medium.read_at(self._expected_start, len(opening)) == opening)


def share_of(rows: int) -> float:
    """A `parity=` that gives so many rows."""
    return 100 * rows / (255 - rows)


def likely_shape(
    stripe_size: int, record_size: int, *, first: bool, rows: int | None = None
) -> tuple[int, int] | None:
    """The rows and lanes with which udz writes a parity record of this size; the fewest rows."""
    if record_size <= 2 * PARITY_HEADER_SIZE:
        return None
    for count in [rows] if rows else range(LEAST_ROWS, MOST_ROWS + 1):
        for shape in written_shapes(stripe_size, count, first=first):
            if ParityHeader(*shape, stripe_size).record_size == record_size:
                return shape
    return None


def _is_other_end(last: ParitySighting, stripe: Stripe, growth: int) -> bool:
    """A parity record that has changed size is found twice, in two places."""
    is_near = stripe.parity_position + growth < last.room.stop
    return is_near and stripe.header.pack() == last.header.pack()


def _read_stripe(medium: Medium, stripe: Stripe) -> tuple[bytes, list[range]]:
    """With its holes. What would lie before the file's start is one."""
    absent = max(-stripe.start, 0)
    raw = bytes(absent) + medium.read_at(stripe.start + absent, stripe.stop - stripe.start - absent)
    holes = medium.holes_in(stripe.start + absent, stripe.stop)
    moved = (range(absent + hole.start, absent + hole.stop) for hole in holes)
    return raw, [*filter(None, [range(absent)]), *moved]
