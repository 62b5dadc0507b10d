"""Selecting lines and placing matches, with the cheapest tool that gives the exact answer.

A vector search for the pattern's needles comes first. It is many times faster than any engine, and
for plain words it is the whole answer. The lines that it leaves go to the automaton, which takes
linear time. Only a pattern with a back-reference goes on to the backtracker, which may not.

All text here is whole lines, with their newlines.
"""

from __future__ import annotations

from functools import cached_property

from udooc_cli.kernels import _native
from udooc_cli.query.matching import runs
from udooc_cli.query.matching.runs import Runs, Text
from udooc_cli.query.patterns.needles import Needles
from udooc_cli.query.patterns.pattern import Pattern
from udooc_cli.query.patterns.places import NON_ASCII, pack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.query.matching.automaton import Automaton
    from udooc_cli.query.matching.backtracking import Backtracker

_NON_ASCII = pack([NON_ASCII])


class Matcher:
    """Threads may share one. An engine is loaded only when some line gets as far as it."""

    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern
        self.needles = Needles(pattern)
        self._packed = pack(self.needles.strings or [])

    def select(self, text: Text) -> Runs:
        """The lines that match."""
        if self.needles.strings is None:
            return self._select_by_engine(text)
        if b"" in self.needles.strings:
            return runs.everything(text)
        found = _native.find_lines(text, self._packed)
        if not self.needles.exact:
            return runs.narrowed(text, found, self._select_by_engine)
        if self.needles.has_odd_cases:
            return runs.narrowed(text, found, self._confirm_beyond_ascii)
        return found

    def find(self, text: Text) -> Runs:
        """Where the matches are that -o prints: each is the leftmost, and of those the longest."""
        return (self._backtracker or self._automaton).find(text)

    def _confirm_beyond_ascii(self, text: Text) -> Runs:
        doubtful = _native.find_lines(text, _NON_ASCII)
        confirmed = runs.narrowed(text, doubtful, self._select_by_engine)
        return runs.joined(text, runs.inverted(text, doubtful), confirmed)

    def _select_by_engine(self, text: Text) -> Runs:
        found = self._automaton.select(text)
        return runs.narrowed(text, found, self._backtracker.select) if self._backtracker else found

    @cached_property
    def _automaton(self) -> Automaton:
        from udooc_cli.query.matching.automaton import Automaton

        return Automaton(self.pattern)

    @cached_property
    def _backtracker(self) -> Backtracker | None:
        if not self.pattern.has_backreferences:
            return None
        from udooc_cli.query.matching.backtracking import Backtracker

        return Backtracker(self.pattern)
