"""Finding records, and so parity stripes, by their markers, where no position can be trusted."""

from __future__ import annotations

from udooc_cli.container.headers import END, HEADER_SIZE, MARKER, Header
from udooc_cli.container.parity import (
    MAX_STRIPE_SIZE,
    PARITY_KIND,
    STRIPE_REACH,
    ParityHeader,
    parse_any_header,
)
from udooc_cli.errors import FormatError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from udooc_cli.container.source import Source

_SEARCH_STEP = 1 << 16
# A window with more is no damaged file, and would be slow to search.
_MOST_FALSE_MARKERS = 64


class Stripe:
    """Where the bytes that a parity record guards start, where it does, and where it stops."""

    def __init__(self, header: ParityHeader, parity_position: int) -> None:
        self.header, self.parity_position = header, parity_position
        self.start = parity_position - header.stripe_size
        self.stop = parity_position + header.record_size


class Sighting:
    """A header that verifies, and where it says that its record starts."""

    def __init__(self, header: Header | ParityHeader, position: int) -> None:
        self.header, self.position = header, position


class Scan:
    """The headers from `start` on. If the source raises, `peek` can be repeated."""

    def __init__(self, source: Source, start: int) -> None:
        self._source, self.start, self._searched = source, start, start
        self._found: list[Sighting] = []  # last first

    def peek(self, stop: int | None) -> Sighting | None:
        """The next one. None if there is none before `stop`, or a window past it."""
        while not self._found and (stop is None or self._searched < stop):
            position = max(self._searched - HEADER_SIZE, self.start)
            old = self._searched - position
            window = bytes(self._source.read_some(position, old + 1, _SEARCH_STEP))
            if len(window) <= old:
                break
            self._found = [*_sightings(window, position, old)][::-1]
            self._searched = position + len(window)
        return self._found[-1] if self._found else None

    def skip(self) -> None:
        self._found.pop()


def _sightings(window: bytes, position: int, old: int) -> Iterator[Sighting]:
    """Those whose header ends after the first `old` bytes."""
    at, misses = -1, 0
    while misses < _MOST_FALSE_MARKERS and (at := window.find(MARKER, at + 1)) >= 0:
        end = at + len(MARKER)
        closing = _header_in(window[max(end - HEADER_SIZE, 0) : end][::-1])
        opening = None if closing else _header_in(window[at : at + HEADER_SIZE])
        if closing and end > old:
            yield Sighting(closing, position + end - closing.record_size)
        elif opening and at + len(opening.pack()) > old:
            yield Sighting(opening, position + at)
        misses += not (closing or opening)


def _header_in(raw: bytes) -> Header | ParityHeader | None:
    try:
        return parse_any_header(raw) if raw[len(MARKER) :][:1] <= bytes([PARITY_KIND]) else None
    except FormatError:
        return None


def find_stripes(source: Source, start: int = 0, stop: int | None = None) -> Iterator[Stripe]:
    """In order, each stripe whose parity record has a readable header from `start` to `stop`."""
    scan, last = Scan(source, start), None
    while (found := scan.peek(stop)) and (stop is None or found.position < stop):
        scan.skip()
        if isinstance(found.header, ParityHeader) and found.position != last:
            last = found.position
            yield Stripe(found.header, found.position)


class StripeSearch:
    """Looks ahead for the parity of the byte at `position`, until a header shows that it has none.

    It gives up after `patience` bytes unless it has met a header by then.
    """

    def __init__(self, source: Source, position: int, patience: int) -> None:
        self.position, self.has_met_header = position, False
        self._scan, self._stop = Scan(source, position), position + patience

    def result(self) -> Stripe | None:
        """If the source raises, the call can be repeated."""
        while found := self._scan.peek(self._stop):
            header, self.has_met_header = found.header, True
            if isinstance(header, ParityHeader):
                return Stripe(header, found.position)
            if header.kind == END:
                if not header.parameter:
                    return None
            elif header.version == 1 or found.position >= self.position + STRIPE_REACH:
                return None
            self._stop = self.position + 2 * MAX_STRIPE_SIZE
            self._scan.skip()
        return None
