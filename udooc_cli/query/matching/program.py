"""Compiling a pattern to the program that the lazy DFA runs, by Thompson's construction.

A program is two lists of equal length. A *step* reads a character, checks an assertion, or accepts,
and then the next step follows. Its *fork*, unless that is 0, is the distance to another step that
is tried as well. Since distances are relative, a counted repeat is made by copying a slice.
kernels/c/text/dfa.h defines the same format for the C.
"""

from __future__ import annotations

from array import array

from udooc_cli.query.patterns import tree
from udooc_cli.query.patterns.pattern import Pattern

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from udooc_cli.query.patterns.ranges import Ranges

_READ, _READ_OPTIONAL, _READ_REQUIRED, _CHECK, _ACCEPT = (kind << 24 for kind in range(5))
# The contexts, which are all that an assertion can tell about the character on one side of it.
# A STRAY_LETTER is an invalid byte that would be a letter in Latin-1. As in GNU grep, it is part of
# a word for \b, \< and \>, but not for -w.
EDGE, OTHER, WORD, STRAY_LETTER = range(4)
_IN_WORD = (WORD, STRAY_LETTER)
_CONDITIONS: dict[tree.Node, Callable[[int, int], bool]] = {
    tree.EMPTY: lambda before, after: True,
    tree.LINE_START: lambda before, after: before == EDGE,
    tree.LINE_END: lambda before, after: after == EDGE,
    tree.WORD_START: lambda before, after: before not in _IN_WORD and after in _IN_WORD,
    tree.WORD_END: lambda before, after: before in _IN_WORD and after not in _IN_WORD,
    tree.WORD_EDGE: lambda before, after: (before in _IN_WORD) != (after in _IN_WORD),
    tree.NO_WORD_EDGE: lambda before, after: (before in _IN_WORD) == (after in _IN_WORD),
    tree.NO_WORD_BEFORE: lambda before, after: before != WORD,
    tree.NO_WORD_AFTER: lambda before, after: after != WORD,
}
# A check that always holds does nothing but fork. One that never holds makes its fork a jump.
_FORK, _JUMP = _CHECK | 0xFFFF, _CHECK
# What a program is for: telling whether a line matches, finding where matches start by reading from
# right to left, or finding where the match from one such start can stop.
SELECTING, FINDING_STARTS, FINDING_STOPS = range(3)
# The ends of a match whose exact place each purpose does not need: 0 is its start, and -1 its stop.
_IRRELEVANT_ENDS = {SELECTING: (0, -1), FINDING_STARTS: (-1,), FINDING_STOPS: ()}
_ANY_TEXT = tree.Repeat(tree.Chars(((0, 0x10FFFF),)), 0, None)


class Program:
    """It matches where the scan starts, and also at any later place if it `is_floating`.

    No automaton can compare text with a capture, so a back-reference matches any text here, and the
    program then accepts too much.
    """

    def __init__(self, pattern: Pattern, purpose: int) -> None:
        self._direction = -1 if purpose == FINDING_STARTS else 1
        self._steps: list[int] = []
        self._forks: list[int] = []
        # The sets of characters that it reads, each with its number.
        self.sets: dict[Ranges, int] = {}
        self.sees_words = False
        first, last = pattern.edges[:: self._direction]
        self.is_floating = purpose != FINDING_STOPS and not self._is_anchored(pattern, first)
        open_ends = _IRRELEVANT_ENDS[purpose] if first is tree.EMPTY else ()
        self._add_node(first)
        accept = _ACCEPT | self._mask(last)
        for branch in pattern.trees:
            fork = self._add(_FORK)
            self._add_node(_with_open_ends(branch, open_ends))
            self._add(accept)
            self._aim_here(fork)
        self._add_trie(self._spelled(pattern), accept)
        # The last fork needs a step to aim at even if there is no trie. This one never accepts.
        self._add(_ACCEPT)

    def arrays(self) -> tuple[bytes, bytes]:
        return array("I", self._steps).tobytes(), array("i", self._forks).tobytes()

    def _is_anchored(self, pattern: Pattern, first: tree.Node) -> bool:
        """Whether every match begins at the line's edge, so that a scan can leave a line early."""
        anchor = (tree.LINE_START, tree.LINE_END)[self._direction < 0]
        openings = (tree.items(branch)[:: self._direction][:1] for branch in pattern.trees)
        return first is anchor or (not pattern.strings and all(o == (anchor,) for o in openings))

    def _add(self, step: int, fork: int = 0) -> int:
        self._extend([step], [fork])
        return len(self._steps) - 1

    def _extend(self, steps: Iterable[int], forks: Iterable[int]) -> None:
        self._steps += steps
        self._forks += forks

    def _aim_here(self, at: int) -> None:
        """Make step `at` fork to the next step that is added."""
        self._forks[at] = len(self._steps) - at

    def _number(self, chars: tree.Chars) -> int:
        return self.sets.setdefault(chars.ranges, len(self.sets))

    def _mask(self, assertion: tree.Node) -> int:
        """A bit for each pair of contexts between which it holds, in the order of the scan."""
        self.sees_words |= assertion not in (tree.EMPTY, tree.LINE_START, tree.LINE_END)
        holds = _CONDITIONS[assertion]
        return sum(holds(*divmod(bit, 4)[:: self._direction]) << bit for bit in range(16))

    def _add_node(self, node: tree.Node) -> None:
        if isinstance(node, tree.Chars):
            self._add(_READ | self._number(node))
        elif isinstance(node, tree.Assertion):
            self._add(_CHECK | self._mask(node))
        elif isinstance(node, tree.Backreference):
            self._add_node(_ANY_TEXT)
        elif isinstance(node, tree.Repeat):
            self._add_repeat(node)
        elif isinstance(node, tree.Choice):
            jumps = []
            for option in node.parts:
                fork = self._add(_FORK)
                self._add_node(option)
                jumps.append(self._add(_JUMP))
                self._aim_here(fork)
            # No option is left to try after the last.
            self._forks[fork] = 0
            for jump in jumps:
                self._aim_here(jump)
        else:
            for part in node.parts[:: self._direction]:
                self._add_node(part)

    def _add_repeat(self, node: tree.Repeat) -> None:
        start = len(self._steps)
        self._add_node(node.body)
        steps, forks = self._steps[start:], self._forks[start:]
        del self._steps[start:], self._forks[start:]
        if node.most is None and isinstance(node.body, tree.Chars):
            required = range(node.least, 0, -1)
            self._extend([_READ_REQUIRED | self._number(node.body)] * node.least, required)
        else:
            self._extend(steps * node.least, forks * node.least)
        if node.most is None:
            if not node.least:
                self._extend([_FORK, *steps], [len(steps) + 2, *forks])
            self._add(_FORK, -len(steps))
            return
        # Each optional copy forks to the end of them all.
        optional = range(node.most - node.least, 0, -1)
        if isinstance(node.body, tree.Chars):
            self._extend([_READ_OPTIONAL | self._number(node.body)] * len(optional), optional)
        else:
            for left in optional:
                self._extend([_FORK, *steps], [left * (len(steps) + 1), *forks])

    def _spelled(self, pattern: Pattern) -> set[str]:
        """The pattern's strings, with each character replaced by the number of its set."""
        used = set("".join(pattern.strings))
        numbers = {ord(char): self._number(pattern.chars_for(char)) for char in used}
        return {string[:: self._direction].translate(numbers) for string in pattern.strings}

    def _add_trie(self, strings: set[str], accept: int) -> None:
        """Strings that start alike share those steps, so a long list keeps few threads alive.

        The DFA of a trie is Aho and Corasick's automaton. In sorted order, each string leaves the
        path of the one before at some depth, and the step there forks to the rest of the new one.
        """
        steps, path, previous = self._steps, list[int](), ""
        forks = {}
        for string in sorted(strings):
            depth = 0
            for old, new in zip(previous, string, strict=False):
                if old != new:
                    break
                depth += 1
            start = len(steps)
            if path:
                forks[path[depth]] = start
            # A step that reads a set is just the set's number.
            steps += map(ord, string[depth:])
            steps.append(accept)
            path[depth:] = range(start, len(steps))
            previous = string
        self._forks += [0] * (len(steps) - len(self._forks))
        for at, target in forks.items():
            self._forks[at] = target - at


def _with_open_ends(branch: tree.Node, ends: tuple[int, ...]) -> tree.Node:
    """Take the upper limit off a repeat at each of these ends, which makes the states smaller.

    A line holds `.{5000}` just when it holds `.{5000,}`, but the first keeps 5,000 threads alive.
    """
    parts = list(tree.items(branch))
    for end in ends if parts else ():
        if isinstance(part := parts[end], tree.Repeat):
            parts[end] = tree.Repeat(part.body, part.least, None)
    return tree.sequence(parts)
