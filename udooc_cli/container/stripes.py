"""Finding the stripes of a damaged file, by the headers of their parity records.

Two bad sectors can take both headers of one parity record. It then shows only as a gap between the
other records, and `mending.lost_headers` works out what its headers said.
"""

from __future__ import annotations

from udooc_cli.container.headers import STREAM_HEADER_SIZE
from udooc_cli.container.parity import MAX_STRIPE_SIZE, STRIPE_REACH, ParityHeader
from udooc_cli.container.scanning import Scan
from udooc_cli.container.versions import VERSIONS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from udooc_cli.container.source import Source


class Stripe:
    """Where the bytes that a parity record guards start, where it does, and where it stops."""

    def __init__(self, header: ParityHeader, parity_position: int) -> None:
        self.header, self.parity_position = header, parity_position
        self.start = parity_position - header.stripe_size
        self.stop = parity_position + header.record_size


def find_stripes(source: Source) -> Iterator[Stripe]:
    """Each stripe of a file, in order."""
    start = None  # of the stripe that the scan is in, if that is known
    covered, last = 0, None  # the end of the records so far; the last parity record's position
    for found in Scan(source, 0):
        if stripe := _stripe_ending_in(source, start, covered, found.position):
            yield stripe
            start = stripe.stop
        covered = found.stop
        if isinstance(found.header, ParityHeader):
            if found.position != last:
                yield Stripe(found.header, found.position)
            start, last = found.stop, found.position
        elif found.header.offset == 0:
            start = found.position - STREAM_HEADER_SIZE
    if stripe := _stripe_ending_in(source, start, covered, None):
        yield stripe


class StripeSearch:
    """Looks ahead for the parity of the record at `position`, until a header shows there is none.

    It gives up after `patience` bytes unless it has met a header by then. `start` is where the
    record's stripe starts, if that is known.
    """

    def __init__(
        self, source: Source, position: int, patience: int, start: int | None = None
    ) -> None:
        self.position, self.has_met_header = position, False
        self._source, self._start, self._covered = source, start, position
        self._scan, self._stop = Scan(source, position), position + patience

    def result(self) -> Stripe | None:
        """If the source raises, the call can be repeated."""
        while True:
            found = self._scan.peek(self._stop)
            gap_stop = found.position if found else None
            stripe = _stripe_ending_in(self._source, self._start, self._covered, gap_stop)
            if stripe or not found:
                return stripe
            header, self.has_met_header = found.header, True
            if isinstance(header, ParityHeader):
                return Stripe(header, found.position)
            if header.is_end:
                if not header.parameter:
                    return None
            elif (
                not VERSIONS[header.version].has_parity
                or found.position >= self.position + STRIPE_REACH
            ):
                return None
            self._covered, self._stop = found.stop, self.position + 2 * MAX_STRIPE_SIZE
            self._scan.skip()


def _stripe_ending_in(
    source: Source, start: int | None, gap_start: int, gap_stop: int | None
) -> Stripe | None:
    """The stripe from `start`, if its parity record lies in a gap where no header was found.

    A gap with no stop runs to the end of the input.
    """
    if start is None or not 0 <= start < gap_start or (gap_stop or gap_start + 1) <= gap_start:
        return None
    from udooc_cli.container.mending.lost_headers import infer_parity_header

    header = infer_parity_header(source, start, gap_start, gap_stop)
    return Stripe(header, start + header.stripe_size) if header else None
