"""Searching text that arrives in pieces of any size, which need not end where lines do."""

from __future__ import annotations

from udooc_cli.query.query import SWAP_NUL_AND_NEWLINE, Hits, Query

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    # Part of a line. If no needle ends in it, it may be a function that decodes it on demand.
    Fragment = bytes | Callable[[], bytes]

_NUL_TO_NEWLINE = bytes.maketrans(b"\0", b"\n")


class Stretch:
    """Consecutive text, with offsets and line numbers counted from its start.

    A worker does not know whether its stretch starts a line, so it sets aside `head`, the text up
    to the first newline. The stretch of the whole file takes in each worker's, in order.
    """

    def __init__(self, query: Query, *, starts_file: bool = False) -> None:
        self._query = query
        self.hits: list[Hits] = []
        self.head: Fragment | None = b"" if starts_file else None
        # Whether a needle that began before this text may end in a head that was not decoded.
        self.head_may_end_needle = False
        self.first_nul: int | None = None
        # The last line so far: where it starts, how many came before it, and its text.
        self.line_start = self.lines = self.size = 0
        self._open_line: list[Fragment] = []
        self._has_lost_line_start = False

    def feed(self, data: bytes, start: int, stop: int) -> None:
        """Nothing of `data` is kept but copies, so it may be a buffer that is used again."""
        if self._query.null_data:
            data, start, stop = data[start:stop].translate(SWAP_NUL_AND_NEWLINE), 0, stop - start
        elif self._query.detects_binary and (nul := data.find(0, start, stop)) >= 0:
            self._search_whole_lines(data, start, nul)
            self._note_nul(self.size)
            data, start, stop = data[nul:stop].translate(_NUL_TO_NEWLINE), 0, stop - nul
        self._search_whole_lines(data, start, stop)

    def jump(self, offset: int, lines: int, *, starts_line: bool) -> None:
        """Go on at `offset`, after `lines` newlines. Lines that the gap breaks are not searched."""
        self.line_start = self.size = offset
        self.lines, self._open_line, self._has_lost_line_start = lines, [], not starts_line

    def end_unread(self, size: int, lines: int, last_line: Fragment) -> None:
        """Jump to the end, where `last_line` is all that follows the last newline."""
        self.jump(size, lines, starts_line=True)
        self._open_line.append(last_line)

    def take_in(self, other: Stretch) -> None:
        """`other` is the text that comes next."""
        offset, lines, nul = self.size, self.lines, other.first_nul
        if other.head is not None:
            if nul is not None and isinstance(other.head, bytes) and nul < len(other.head):
                self._note_nul(offset + nul)
            may_cross = other.head_may_end_needle and bool(self._open_line)
            self._close_shared_line(
                other.head, is_wanted=may_cross or isinstance(other.head, bytes)
            )
            self.lines = lines + other.lines
        for hits in other.hits:
            self._add(hits, offset, lines)
        if nul is not None:
            self._note_nul(offset + nul)
        self._open_line += other._open_line
        self.size = offset + other.size

    def take_placed(self, other: Stretch) -> None:
        """`other` is later whole lines, and counts its places from the same start as this."""
        for hits in other.hits:
            self._add(hits, 0, 0)
        if other.first_nul is not None:
            self._note_nul(other.first_nul)
        self.size = other.size

    def finish(self) -> None:
        self._close_shared_line(b"\n", is_wanted=False)

    def _close_shared_line(self, end: Fragment, *, is_wanted: bool) -> None:
        """Finish the line that runs from one stretch into the next.

        If no part of it had to be decoded, it holds no needle, and so it is not decoded now.
        """
        if is_wanted or any(isinstance(part, bytes) for part in self._open_line):
            start = list(map(_text_of, self._open_line))
            self._open_line, self.line_start = [*start], self.size - sum(map(len, start))
            self._close_line(_text_of(end))
        self._open_line, self._has_lost_line_start = [], False

    def _note_nul(self, offset: int) -> None:
        self.first_nul = offset if self.first_nul is None else self.first_nul

    def _search_whole_lines(self, data: bytes, start: int, stop: int) -> None:
        """Whatever follows the last newline is kept, until the end of its line arrives."""
        view = memoryview(data)
        self.size += stop - start
        if last := data.rfind(b"\n", start, stop) + 1:
            if self._open_line or self._has_lost_line_start or self.head is None:
                first = data.find(b"\n", start, stop) + 1
                self._close_line(view[start:first])
                start = first
            if start < last:
                self._search(view[start:last])
            start = last
        if start < stop:
            self._open_line.append(bytes(view[start:stop]))

    def _close_line(self, end: bytes | memoryview) -> None:
        line, self._open_line = b"".join([*map(_text_of, self._open_line), end]), []
        if self.head is not None and not self._has_lost_line_start:
            self._search(memoryview(line))
            return
        self.head = line if self.head is None else self.head
        self._has_lost_line_start = False
        self.line_start, self.lines = self.line_start + len(line), self.lines + 1

    def _search(self, text: memoryview) -> None:
        hits, lines = self._query.search(text)
        if hits:
            self._add(hits, self.line_start, self.lines)
        self.line_start, self.lines = self.line_start + len(text), self.lines + lines

    def _add(self, hits: Hits, offset: int, lines: int) -> None:
        hits.offset, hits.number = hits.offset + offset, hits.number + lines
        hits.is_binary |= self.first_nul is not None
        self.hits.append(hits)


def _text_of(fragment: Fragment) -> bytes:
    return fragment if isinstance(fragment, bytes) else fragment()
