"""The fast engine, Hyperscan: linear in time, on any buffer, and off the GIL between matches."""

from __future__ import annotations

from udooc_cli.kernels import _native
from udooc_cli.searching.matching import runs
from udooc_cli.searching.matching.relaxing import Relaxed
from udooc_cli.searching.matching.runs import Runs, Text
from udooc_cli.searching.patterns.pattern import Pattern

# Hyperscan counts bytes in 32 bits.
LONGEST_TEXT = (1 << 32) - 1
# With more branches than this, running each to its line's end takes too long to compile.
_MOST_TO_LINE_END = 32


class Automaton:
    """It selects every line that matches; if it is `exact`, no other."""

    def __init__(self, relaxed: Relaxed) -> None:
        import hyperscan

        self.exact = relaxed.exact
        self._database = hyperscan.Database() if relaxed.expressions else None
        self._new_scratch = hyperscan.Scratch
        # Each scan needs one to itself.
        self._idle_scratches: list[object] = []
        if self._database:
            self._database.compile(relaxed.expressions, flags=hyperscan.HS_FLAG_MULTILINE)

    def select(self, text: Text) -> Runs:
        if not self._database:
            return b""
        ends: list[int] = []
        note = ends.append
        try:
            scratch = self._idle_scratches.pop()
        except IndexError:
            scratch = self._new_scratch(self._database)
        self._database.scan(text, lambda _id, _from, end, _f, _c: note(end), 0, None, scratch)
        self._idle_scratches.append(scratch)
        return _native.lines_at(text, runs.of_edges(sorted(ends)))


def automaton_for(pattern: Pattern, *, wide: bool) -> Automaton | None:
    """None if Hyperscan is not installed, or cannot run this pattern on this processor."""
    try:
        import hyperscan
    except ImportError:
        return None
    once_a_line = len(pattern.branches) <= _MOST_TO_LINE_END
    try:
        return Automaton(Relaxed(pattern, wide=wide, once_a_line=once_a_line))
    except hyperscan.error:
        return None
