"""The fast engine, Hyperscan: linear in time, on any buffer, and off the GIL between matches."""

from __future__ import annotations

from collections.abc import Callable

from udooc_cli.kernels import _native
from udooc_cli.searching.matching import runs
from udooc_cli.searching.matching.relaxing import Relaxed
from udooc_cli.searching.matching.runs import Runs, Text
from udooc_cli.searching.patterns.pattern import Pattern

# Hyperscan counts bytes in 32 bits.
LONGEST_TEXT = (1 << 32) - 1
# Vectorscan 5.4.12 may skip over a buffer's last byte, and so miss a match that ends with it.
_PADDING = b"\n\n"


class Automaton:
    """It selects every line that matches; if it is `exact`, no other."""

    def __init__(self, relaxed: Relaxed, *, with_starts: bool = False) -> None:
        import hyperscan

        self.exact = relaxed.exact
        self._database = hyperscan.Database() if relaxed.expressions else None
        self._new_scratch = hyperscan.Scratch
        # Each scan needs one to itself.
        self._idle_scratches: list[object] = []
        flags = hyperscan.HS_FLAG_MULTILINE | hyperscan.HS_FLAG_SOM_LEFTMOST * with_starts
        if self._database:
            self._database.compile(relaxed.expressions, flags=flags)

    def select(self, text: Text) -> Runs:
        """The text is scanned where it is, and its last line again with padding."""
        last = _native.gather_runs(text, _native.lines_at(text, runs.of_edges([len(text)])))
        ends = self._ends_in(text) if len(last) < len(text) else []
        if any(end <= len(last) for end in self._ends_in(last + _PADDING)):
            ends.append(len(text))
        return _native.lines_at(text, runs.of_edges(sorted(ends)))

    def longest_by_start(self, text: Text) -> dict[int, int]:
        """Each place where a match ends counts only for the leftmost start that it has."""
        ends: dict[int, int] = {}

        def note(_id: int, start: int, end: int, _flags: int, _context: object) -> None:
            ends[start] = max(end, ends.get(start, 0))

        self._scan(b"".join((text, _PADDING)), note)
        return ends

    def _ends_in(self, text: Text) -> list[int]:
        ends: list[int] = []
        note = ends.append
        self._scan(text, lambda _id, _start, end, _flags, _context: note(end))
        return ends

    def _scan(self, text: Text, on_match: Callable[[int, int, int, int, object], None]) -> None:
        if not self._database:
            return
        try:
            scratch = self._idle_scratches.pop()
        except IndexError:
            scratch = self._new_scratch(self._database)
        self._database.scan(text, on_match, 0, None, scratch)
        self._idle_scratches.append(scratch)


def automaton_for(pattern: Pattern, *, wide: bool, with_starts: bool = False) -> Automaton | None:
    """None if Hyperscan is not installed, or cannot run this pattern on this processor."""
    try:
        import hyperscan
    except ImportError:
        return None
    relaxed = Relaxed(pattern, wide=wide, with_starts=with_starts)
    try:
        return Automaton(relaxed, with_starts=with_starts)
    except hyperscan.error:
        return None
