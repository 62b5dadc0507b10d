"""Where in a line the matches are, by POSIX's rule: the leftmost, and of those the longest.

A backtracker finds the leftmost, but stops at the first way to match there, and with repeats
within repeats it may never stop. Hyperscan knows all the ways, but costs a call for each.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from udooc_cli.searching.matching.automaton import Automaton, automaton_for
from udooc_cli.searching.matching.backtracking import Backtracker, compile_source
from udooc_cli.searching.matching.matcher import Matcher
from udooc_cli.searching.patterns import ranges as sets
from udooc_cli.searching.patterns import tree

_ANYTHING = ((0, sets.UNICODE[-1][1]),)
_SHORTEST_RULER_BITS = 10


class Occurrences:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher, self._alphabet = matcher, matcher.pattern.alphabet
        self._finders: dict[Backtracker, _Finder | Automaton] = {}

    def within(self, line: bytes) -> Iterator[tuple[int, int]]:
        """The start and stop of each that is not empty. `line` has no newline."""
        backtracker = self._matcher.backtracker(line)
        if backtracker not in self._finders:
            self._finders[backtracker] = self._choose(backtracker)
        if isinstance(finder := self._finders[backtracker], Automaton):
            return _spans_by_automaton(finder, memoryview(line))
        text = self._alphabet.decode(line)
        spans = finder.spans(text)
        return spans if len(text) == len(line) else self._in_bytes(text, spans)

    def _choose(self, backtracker: Backtracker) -> _Finder | Automaton:
        """Hyperscan sees only the rest of a line, and reports no empty matches."""
        node = backtracker.tree
        is_plain = not any(isinstance(part, tree.Assertion) for part in tree.walk(node))
        if is_plain and tree.widths(node)[0] and _may_explode(node):
            fast = automaton_for(self._matcher.pattern, wide=backtracker.wide, with_starts=True)
            if fast and fast.exact:
                return fast
        return _Finder(backtracker)

    def _in_bytes(self, text: str, spans: Iterator[tuple[int, int]]) -> Iterator[tuple[int, int]]:
        seen = place = 0
        for start, stop in spans:
            first = place + len(self._alphabet.encode(text[seen:start]))
            seen, place = stop, first + len(self._alphabet.encode(text[start:stop]))
            yield first, place


def _spans_by_automaton(automaton: Automaton, line: memoryview) -> Iterator[tuple[int, int]]:
    """A match that reaches past a chosen one may hide later starts, so the scan begins again."""
    base = 0
    while ends := automaton.longest_by_start(line[base:]):
        at = 0
        for start in sorted(ends):
            if start < at < ends[start]:
                break
            if start >= at:
                yield base + start, base + (at := ends[start])
        else:
            return
        base += at


class _Finder:
    def __init__(self, backtracker: Backtracker) -> None:
        self._source, self._search = backtracker.source, backtracker.regex.search
        node = backtracker.tree
        self._first_is_longest = _has_one_freedom(node) or _is_deterministic(node, ())
        self._members = _members(node)
        self._beyond: dict[int, re.Pattern[str]] = {}

    def spans(self, text: str) -> Iterator[tuple[int, int]]:
        ruler = 1 << max(len(text).bit_length(), _SHORTEST_RULER_BITS)
        padded = "" if self._first_is_longest else text + "\n" * ruler
        at = 0
        while at < len(text) and (match := self._search(text, at)):
            start, stop = match.span()
            while padded and sets.holds(self._members, ord(padded[stop])):
                if not (longer := self._longer(ruler).match(padded, start, stop + ruler)):
                    break
                stop = longer.end()
            if stop > start:
                yield start, stop
            at = max(stop, start + 1)

    def _longer(self, ruler: int) -> re.Pattern[str]:
        """It matches only within `ruler` of the subject's end, and the caller moves that end."""
        if ruler not in self._beyond:
            self._beyond[ruler] = compile_source(f"{self._source}(?!(?s:.{{{ruler}}}))")
        return self._beyond[ruler]


def _members(node: tree.Node) -> sets.Ranges:
    """All characters that a match can hold."""
    distinct = {part.ranges for part in tree.walk(node) if isinstance(part, tree.Chars)}
    return sets.union(pair for ranges in distinct for pair in ranges)


def _may_explode(node: tree.Node) -> bool:
    repeats = (part for part in tree.walk(node) if isinstance(part, tree.Repeat) and part.most != 1)
    return any(not _is_rigid(part.body) for part in repeats) and not _is_deterministic(node, ())


def _has_one_freedom(node: tree.Node) -> bool:
    """Whether only one repeat decides the length, as in `a.*b`. Its longest is tried first."""
    loose = [part for part in tree.items(node) if not _is_rigid(part)]
    return len(loose) <= 1 and all(isinstance(p, tree.Repeat) and _is_rigid(p.body) for p in loose)


def _is_rigid(node: tree.Node) -> bool:
    least, most = tree.widths(node)
    return least == most


def _is_deterministic(node: tree.Node, following: sets.Ranges) -> bool:
    """Whether the next character always leaves one way to go on, which is tried before stopping."""
    if isinstance(node, tree.Backreference):
        return False
    if isinstance(node, tree.Repeat):
        first = _first(node.body, ())
        is_torn = node.least != node.most and sets.intersection(first, following)
        after = following if node.most == 1 else sets.union(first + following)
        return tree.widths(node.body)[0] > 0 and not is_torn and _is_deterministic(node.body, after)
    if isinstance(node, tree.Choice):
        firsts = [_first(part, ()) for part in node.parts]
        are_apart = sum(map(sets.size, firsts)) == sets.size(_first(node, ()))
        is_solid = tree.widths(node)[0] > 0
        return are_apart and is_solid and all(_is_deterministic(p, following) for p in node.parts)
    for part in reversed(node.parts):
        if not _is_deterministic(part, following):
            return False
        following = _first(part, following)
    return True


def _first(node: tree.Node, following: sets.Ranges) -> sets.Ranges:
    """The characters that can come first in it, or after it if it can be empty."""
    if isinstance(node, tree.Chars):
        return node.ranges
    if isinstance(node, tree.Backreference):
        return _ANYTHING
    if isinstance(node, tree.Choice):
        return sets.union(pair for part in node.parts for pair in _first(part, following))
    if isinstance(node, tree.Repeat) and not node.least:
        return sets.union(_first(node.body, following) + following)
    for part in reversed(node.parts):
        following = _first(part, following)
    return following
