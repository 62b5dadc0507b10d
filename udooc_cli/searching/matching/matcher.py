"""Selecting lines: by needles first, then by the fast engine, and by the slow one if need be."""

from __future__ import annotations

from _thread import allocate_lock

from udooc_cli.kernels import _native
from udooc_cli.searching.matching import runs
from udooc_cli.searching.matching.runs import Runs, Text
from udooc_cli.searching.patterns.needles import Needles
from udooc_cli.searching.patterns.pattern import Pattern
from udooc_cli.searching.patterns.places import NON_ASCII, pack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.searching.matching.automaton import Automaton
    from udooc_cli.searching.matching.backtracking import Backtracker

_NON_ASCII = pack([NON_ASCII])


class Matcher:
    """Threads may share one. An engine is loaded only when some line gets as far as it."""

    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern
        self.needles = Needles(pattern)
        self._packed = pack(self.needles.strings or [])
        self._narrow = _Engines(pattern, wide=False)
        self._wide = _Engines(pattern, wide=True)

    def select(self, text: Text) -> Runs:
        if self.needles.strings is None:
            return self._select_by_engine(text)
        if b"" in self.needles.strings:
            return runs.everything(text)
        found = _native.find_lines(text, self._packed)
        if self.needles.exact and not self.needles.has_odd_cases:
            return found
        return runs.narrowed(text, found, self._select_by_engine)

    def backtracker(self, line: bytes) -> Backtracker:
        is_wide = self.pattern.alphabet.utf8 and not line.isascii()
        return (self._wide if is_wide else self._narrow).backtracker()

    def _select_by_engine(self, text: Text) -> Runs:
        """Lines of ASCII get engines of their own, which are smaller and more often exact."""
        wide = _native.find_lines(text, _NON_ASCII) if self.pattern.alphabet.utf8 else b""
        narrow = runs.inverted(text, wide)
        if not self.needles.exact:
            narrow = runs.narrowed(text, narrow, self._narrow.select)
        return runs.joined(text, narrow, runs.narrowed(text, wide, self._wide.select))


class _Engines:
    def __init__(self, pattern: Pattern, *, wide: bool) -> None:
        self._pattern, self._wide = pattern, wide
        self._compiling = allocate_lock()
        self._automaton: Automaton | None = None
        self._has_tried_automaton = False
        self._backtracker: Backtracker | None = None

    def select(self, text: Text) -> Runs:
        from udooc_cli.searching.matching.automaton import LONGEST_TEXT, automaton_for

        with self._compiling:
            if not self._has_tried_automaton:
                self._automaton = automaton_for(self._pattern, wide=self._wide)
                self._has_tried_automaton = True
        if self._automaton is None or len(text) > LONGEST_TEXT:
            return self._backtrack(text)
        found = self._automaton.select(text)
        return found if self._automaton.exact else runs.narrowed(text, found, self._backtrack)

    def backtracker(self) -> Backtracker:
        if self._backtracker is None:
            from udooc_cli.searching.matching.backtracking import Backtracker

            self._backtracker = Backtracker(self._pattern, wide=self._wide)
        return self._backtracker

    def _backtrack(self, text: Text) -> Runs:
        return self.backtracker().select(text)
