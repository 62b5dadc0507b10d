"""Telling the order of a date's parts when its year has two digits, as in 24/03/15.

Each order is tried on the log. A wrong one mostly gives itself away: some dates do not exist, or
lie in the future, or a midnight becomes a leap of a month or a year.
"""

from __future__ import annotations

from udooc_cli.kernels import _native
from udooc_cli.query.times.pieces import pieces_of
from udooc_cli.query.times.probes import Extent
from udooc_cli.query.times.stamps import (
    DATE_ONLY,
    DAY,
    DAY_MONTH_YEAR,
    NAMED_MONTH,
    SHORT_ORDERS,
    Format,
    Piece,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.query.times.log import Log

# If so much of a log leaves the order open, the rest is not read for it.
_MOST_READ = 64 << 20
# A log is busy if it has a line in so many seconds.
_BUSY_STEP = 2 * 3600
_LEAP = 20 * DAY


class _Order(Extent):
    """What a log's times are in one order."""

    def __init__(self, format: Format) -> None:
        super().__init__()
        self.format, self.count, self.earliest = format, 0, 1 << 62

    def read(self, piece: Piece) -> None:
        piece.read(self.format)
        if piece.count:
            self.count += piece.count
            self.earliest = min(self.earliest, self.add(piece.stamps, piece.traits))

    def is_beaten_by(self, other: _Order, file_time: float) -> bool:
        if self.count != other.count:
            return self.count < other.count
        if self.latest > file_time + 2 * DAY >= other.latest and not self.traits & DATE_ONLY:
            return True
        span = other.latest - other.earliest
        is_busy = span < _BUSY_STEP * other.count and not self.traits & DATE_ONLY
        leaps = self.latest - self.earliest > 3 * span + _LEAP
        return (is_busy and leaps) or self.disorder > _LEAP > _LEAP // 10 > other.disorder


def short_order_of(log: Log, first: Piece) -> tuple[int, bool]:
    """The likeliest order, and whether it is sure."""
    orders = [_Order(first.format.but(short_order=order)) for order in SHORT_ORDERS]
    left, file_time = orders, 0.0
    for piece in pieces_of(log.preview(), lambda: first.format, log.pool):
        if isinstance(piece, Piece):
            for order in orders:
                order.read(piece)
            file_time = log.file_time()
            left = [o for o in orders if not any(o.is_beaten_by(x, file_time) for x in orders)]
            if piece.end >= (_MOST_READ if len(left) != 1 else first.end):
                break
        elif piece is None:
            break
    left = sorted(left or orders, key=lambda order: abs(file_time - order.latest))
    best, rivals = left[0], [order for order in left if order.latest != left[0].latest]
    # A log mostly ends when its file was written. And 05-Mar-24 hardly ever has its year first.
    is_fresh = [abs(file_time - order.latest) < 2 * DAY for order in (best, *rivals)]
    is_usual = first.traits & NAMED_MONTH and best.format.short_order == DAY_MONTH_YEAR
    start, stop, *_ = _native.locate_stamp(first.format.model, first.format.packed)
    # In "12 Mar 15 14:30:00", the first number may be a count before a stamp of syslog's.
    is_spaced = first.traits & NAMED_MONTH and b" " in first.format.model[start:stop][:3]
    is_sure = not rivals or is_usual or (is_fresh[0] and not any(is_fresh[1:]))
    return best.format.short_order, bool(is_sure and not is_spaced)
