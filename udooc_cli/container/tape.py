"""The input as readers see it: a pipe's current stripe held, and a damaged stripe mended."""

from __future__ import annotations

from udooc_cli.container.headers import MAGIC, STREAM_HEADER_SIZE, STREAM_HEADERS
from udooc_cli.container.parity import MAX_STRIPE_SIZE
from udooc_cli.container.source import Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.container.scanning import FoundHeader, Scan
    from udooc_cli.container.stripes import Stripe, StripeSearch

# Reads this short are copied together, or tiny blocks would cost more to list than to hold.
_SHORT_PIECE = 1 << 12
_STEP = 1 << 16


class _Spool(Source):
    """Lets a forward source be read again, back to where it was last released."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._pieces: list[memoryview] = []
        self._start = self.end = 0

    def read_at(self, position: int, size: int) -> memoryview:
        if position + size > self.end:
            self._hold(self._source.read_at(self.end, position + size - self.end))
        return self._held(position, position + size)

    def read_some(self, position: int, least: int, most: int) -> memoryview:
        if position + (least or most) > self.end:
            needed = max(position + least - self.end, 0)
            self._hold(self._source.read_some(self.end, needed, position + most - self.end))
        return self._held(position, position + most)

    def release(self, position: int) -> None:
        while self._pieces and self._start + len(self._pieces[0]) <= position:
            self._start += len(self._pieces.pop(0))

    def _hold(self, piece: memoryview) -> None:
        size = len(piece)
        if self._pieces and len(self._pieces[-1]) + size <= _SHORT_PIECE:
            self._pieces[-1] = memoryview(b"".join((self._pieces[-1], piece)))
        else:
            # A copy, so that a few bytes do not keep a large buffer alive.
            self._pieces.append(piece if size > _SHORT_PIECE else memoryview(bytes(piece)))
        self.end += size

    def _held(self, start: int, stop: int) -> memoryview:
        parts, edge = [], self.end
        for piece in reversed(self._pieces):
            if edge <= start:
                break
            edge -= len(piece)
            if edge < stop:
                parts.append(piece[max(start - edge, 0) : stop - edge])
        return parts[0] if len(parts) == 1 else memoryview(b"".join(reversed(parts)))


class Tape(Source):
    def __init__(self, source: Source) -> None:
        self.at_rest, self.is_remote = source.at_rest, source.is_remote
        self._spool = _Spool(source) if source.size() is None else None
        self._source = self._spool or source
        self._mended_start, self._mended = 0, memoryview(b"")
        self._search: StripeSearch | None = None
        self._scan: Scan | None = None
        self._hopeless: int | None = None  # where the last stripe that was beyond repair starts

    @property
    def taken(self) -> int | None:
        """How much of a forward source has been read."""
        return self._spool.end if self._spool else None

    def size(self) -> int | None:
        return self._source.size()

    def read_at(self, position: int, size: int) -> memoryview:
        start = position - self._mended_start
        if 0 <= start <= len(self._mended) - size:
            return self._mended[start : start + size]
        return self._source.read_at(position, size)

    def read_some(self, position: int, least: int, most: int) -> memoryview:
        return self._source.read_some(position, least, most)

    def release(self, position: int) -> None:
        """Nothing before `position` will be read again."""
        if self._spool:
            self._spool.release(position)
        if position >= self._mended_start + len(self._mended):
            self._mended = memoryview(b"")

    def first_header(self, start: int, patience: int) -> FoundHeader | None:
        """For after `mend` has failed, whose search it does not repeat in vain."""
        from udooc_cli.container.scanning import Scan

        if self._search and self._search.position == start and not self._search.has_met_header:
            return None
        if self._scan is None or self._scan.start != start:
            self._scan = Scan(self._source, start)
        return self._scan.peek(start + patience)

    def mend_within(self, stripe_start: int | None, position: int) -> Stripe | None:
        if stripe_start is None:
            return None
        return self.mend(range(stripe_start, stripe_start + 1), position, MAX_STRIPE_SIZE)

    def mend(self, starts: range, position: int, patience: int) -> Stripe | None:
        """Mend the stripe that holds `position` and starts within `starts`.

        None if it has no parity, is beyond it, or is mended already. From then on, reads that lie
        within the stripe and its parity record are of the mended bytes.
        """
        if self._hopeless == starts.start or 0 <= position - self._mended_start < len(self._mended):
            return None
        stripe = self._find_stripe(starts, position, patience)
        if stripe is None or stripe.start not in starts or not self._mend_stripe(stripe):
            self._hopeless = starts.start
            return None
        return stripe

    def _find_stripe(self, starts: range, position: int, patience: int) -> Stripe | None:
        from udooc_cli.container.stripes import StripeSearch

        if self._search is None or self._search.position != position:
            start = starts[0] if len(starts) == 1 else None
            self._search = StripeSearch(self._source, position, patience, start)
        return self._search.result()

    def _mend_stripe(self, stripe: Stripe) -> bool:
        from udooc_cli.container.mending import mend_stripe

        raw = self._source.read_at(stripe.start, stripe.stop - stripe.start)
        mended = mend_stripe(raw, stripe.header)
        if mended is not None:
            # A parity record that is truncated stays so, for the parser to see.
            resume = find_stream(self._source, stripe.parity_position, stripe.stop)
            size = len(raw) if resume is None else stripe.header.stripe_size
            self._mended_start, self._mended = stripe.start, memoryview(mended)[:size]
        return mended is not None


def find_stream(source: Source, start: int, stop: int, followed_by: bytes = b"") -> int | None:
    """The first intact stream header that starts from `start` to `stop`.

    It reads past `stop` only to finish a match, since on a live pipe no more may come.
    """
    needles = [header + followed_by for header in STREAM_HEADERS.values()]
    size = STREAM_HEADER_SIZE + len(followed_by)
    for position in range(start, stop, _STEP):
        window = bytes(source.read_at(position, min(_STEP, stop - position)))
        if not window:
            break
        if any(needle[:part] == window[-part:] for needle in needles for part in range(1, size)):
            window = bytes(source.read_at(position, len(window) + size - 1))
        if places := [at for needle in needles if (at := window.find(needle)) >= 0]:
            return position + min(places)
    return None


def count_zeros(source: Source, position: int, most: int) -> int:
    """Of those in a row at `position`. It reads little more than them."""
    zeros, step = 0, len(MAGIC)
    while zeros < most:
        ahead = bytes(source.read_some(position + zeros, 1, min(step, most - zeros)))
        more = len(ahead) - len(ahead.lstrip(b"\0"))
        zeros, step = zeros + more, min(2 * step, _STEP)
        if more < len(ahead) or not ahead:
            break
    return zeros
