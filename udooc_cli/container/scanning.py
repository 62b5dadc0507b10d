"""Finding headers by their marker, for where damage leaves no position to be trusted.

The marker reads the same in both directions, so one search finds opening and closing headers. A
match counts only if the header around it passes its CRC.
"""

from __future__ import annotations

from udooc_cli.container.headers import HEADER_SIZE, MARKER, Header
from udooc_cli.container.parity import ParityHeader, parse_any_header
from udooc_cli.errors import FormatError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from udooc_cli.container.source import Source

_WINDOW_SIZE = 1 << 16
# Correcting a header is slow. A window with more false markers than this is not the result of
# damage, and in the rest of it only intact headers are found.
_MOST_CORRECTIONS = 64


class FoundHeader:
    """A header that verifies. By its account, its record runs from `position` to `stop`."""

    def __init__(self, header: Header | ParityHeader, position: int, *, is_closing: bool) -> None:
        self.header, self.position, self.is_closing = header, position, is_closing
        self.stop = position + header.record_size


class Scan:
    """The headers that lie wholly after `start`, in order.

    If the source raises, `peek` can be repeated.
    """

    def __init__(self, source: Source, start: int) -> None:
        self._source, self.start, self._searched = source, start, start
        self._in_window: Iterator[FoundHeader] = iter(())
        self._next: FoundHeader | None = None

    def peek(self, stop: int | None = None) -> FoundHeader | None:
        """The next one. None if there is none before `stop`, or in the window that holds it."""
        while self._next is None and (stop is None or self._searched < stop):
            # Windows overlap, so that each header lies whole in one of them.
            position = max(self._searched - HEADER_SIZE, self.start)
            overlap = self._searched - position
            window = bytes(self._source.read_some(position, overlap + 1, _WINDOW_SIZE))
            if len(window) <= overlap:
                break
            self._in_window = _headers_in(window, position, overlap)
            self._searched = position + len(window)
            self.skip()
        return self._next

    def skip(self) -> None:
        self._next = next(self._in_window, None)

    def __iter__(self) -> Iterator[FoundHeader]:
        while found := self.peek():
            yield found
            self.skip()


def _headers_in(window: bytes, position: int, overlap: int) -> Iterator[FoundHeader]:
    """Those that end after the first `overlap` bytes. The window starts at `position`."""
    at, misses = -1, 0
    while (at := window.find(MARKER, at + 1)) >= 0:
        end = at + len(MARKER)
        forwards = window[at : at + HEADER_SIZE]
        backwards = window[max(end - HEADER_SIZE, 0) : end][::-1]
        for repair in (False, True) if misses < _MOST_CORRECTIONS else (False,):
            if header := _parse(backwards, repair=repair):
                if end > overlap:
                    yield FoundHeader(header, position + end - header.record_size, is_closing=True)
                break
            if header := _parse(forwards, repair=repair):
                if at + len(header.pack()) > overlap:
                    yield FoundHeader(header, position + at, is_closing=False)
                break
        else:
            misses += 1


def _parse(raw: bytes, *, repair: bool) -> Header | ParityHeader | None:
    """A header that breaks the format's rules says nothing of use about its record."""
    try:
        return parse_any_header(raw, repair=repair)
    except FormatError:
        return None
