"""The engine that runs every pattern, slowly: the standard library's `re`."""

from __future__ import annotations

import re
from itertools import accumulate, compress, count
from operator import add

from udooc_cli.kernels import _native
from udooc_cli.searching.matching import runs
from udooc_cli.searching.matching.runs import Runs, Text
from udooc_cli.searching.patterns import ranges as sets
from udooc_cli.searching.patterns import tree
from udooc_cli.searching.patterns.alphabet import Alphabet
from udooc_cli.searching.patterns.pattern import Pattern
from udooc_cli.searching.patterns.tree import PatternError

_ASSERTIONS = {
    tree.LINE_START: "^",
    tree.LINE_END: "$",
    tree.WORD_START: "(?<!{0})(?={0})",
    tree.WORD_END: "(?<={0})(?!{0})",
    tree.WORD_EDGE: "(?:(?<={0})(?!{0})|(?<!{0})(?={0}))",
    tree.NO_WORD_EDGE: "(?:(?<={0})(?={0})|(?<!{0})(?!{0}))",
    tree.NO_WORD_BEFORE: "(?<!{0})",
    tree.NO_WORD_AFTER: "(?!{0})",
}
# Strings that share a start share its test, to this many forks.
_MOST_FORKS = 20
_FAR_PLANES = ((0x10000, 0x10FFFF),)


class Backtracker:
    """One that is not `wide` is only for text in which each byte is a character."""

    def __init__(self, pattern: Pattern, *, wide: bool) -> None:
        self._alphabet, self.wide = pattern.alphabet, wide
        self.tree = pattern.enclosed(_longest_first(pattern.branches))
        self.source = _Writer(pattern.alphabet, wide).write(self.tree)
        self.regex = compile_source(self.source)

    def select(self, text: Text) -> Runs:
        """The iterators keep the loop over lines in C."""
        data = bytes(text)
        lines = self._alphabet.decode(data).split("\n")[:-1]
        sizes = map(len, lines if data.isascii() else data.split(b"\n"))
        ends = map(add, accumulate(sizes), count(1))
        return _native.lines_at(text, runs.of_edges(compress(ends, map(self.regex.search, lines))))


def compile_source(source: str) -> re.Pattern[str]:
    try:
        return re.compile(source, re.MULTILINE)
    except (OverflowError, RecursionError):
        raise PatternError("Regular expression too big") from None


def _longest_first(branches: list[tree.Node]) -> tree.Node:
    """Their choice, arranged so that among plain strings the first to match is the longest."""
    strings, others = [], []
    for branch in branches:
        if all(isinstance(part, tree.Chars) for part in tree.items(branch)):
            strings.append(tree.items(branch))
        else:
            others.append(branch)
    return tree.choice([*others, _trie(strings, _MOST_FORKS)] if strings else others)


def _trie(strings: list[tuple[tree.Node, ...]], forks: int) -> tree.Node:
    strings = sorted(strings, key=len, reverse=True)
    if len(strings) == 1 or not forks:
        return tree.choice(map(tree.sequence, strings))
    shared = 0
    while shared < len(strings[-1]) and all(s[shared] is strings[0][shared] for s in strings):
        shared += 1
    by_next: dict[tree.Node, list[tuple[tree.Node, ...]]] = {}
    for string in strings:
        if len(string) > shared:
            by_next.setdefault(string[shared], []).append(string[shared:])
    rest = tree.choice(_trie(each, forks - 1) for each in by_next.values()) if by_next else None
    optional = len(strings[-1]) == shared
    return tree.sequence([*strings[0][:shared], tree.repeat(rest or tree.EMPTY, 1 - optional, 1)])


class _Writer:
    def __init__(self, alphabet: Alphabet, wide: bool) -> None:
        self._alphabet = alphabet
        narrow = sets.ASCII if alphabet.utf8 else sets.BYTES
        self._universe = sets.union(sets.UNICODE + sets.STRAY_BYTES) if wide else narrow
        self._written: dict[sets.Ranges, str] = {}

    def write(self, node: tree.Node) -> str:
        if isinstance(node, tree.Chars):
            return self._set(node.ranges)
        if isinstance(node, tree.Assertion):
            form = _ASSERTIONS[node]
            return form.format(self._set(self._word(node))) if "{" in form else form
        if isinstance(node, tree.Backreference):
            flags = "i" * self._alphabet.ignore_case + "a" * (not self._alphabet.utf8)
            return f"(?{flags}:(?P=g{id(node.group)}))"
        parts = [self.write(part) for part in node.parts]
        if isinstance(node, tree.Repeat):
            body = parts[0] if isinstance(node.body, tree.Chars) else f"(?:{parts[0]})"
            return f"{body}{{{node.least},{'' if node.most is None else node.most}}}"
        if isinstance(node, tree.Group):
            return f"(?P<g{id(node)}>{parts[0]})"
        return f"(?:{'|'.join(parts)})" if isinstance(node, tree.Choice) else "".join(parts)

    def _word(self, assertion: tree.Assertion) -> sets.Ranges:
        """Except under -w, grep takes a stray byte for the Latin-1 character of that value."""
        word = self._alphabet.word
        if assertion in (tree.NO_WORD_BEFORE, tree.NO_WORD_AFTER):
            return word
        latin = sets.intersection(word, ((0x80, 0xFF),))
        return sets.union([*word, *((a + sets.STRAY_BASE, b + sets.STRAY_BASE) for a, b in latin)])

    def _set(self, ranges: sets.Ranges) -> str:
        """`re` tries ranges beyond the first plane one by one, so many get a test of their own."""
        if ranges not in self._written:
            inside = sets.intersection(ranges, self._universe)
            far = sets.intersection(inside, _FAR_PLANES)
            self._written[ranges] = self._bracket(inside)
            if len(far) > 1:
                near = self._bracket(sets.difference(inside, _FAR_PLANES))
                self._written[ranges] = f"(?:{near}|(?=[{_listed(_FAR_PLANES)}])[{_listed(far)}])"
        return self._written[ranges]

    def _bracket(self, inside: sets.Ranges) -> str:
        """`re` compiles a set member by member, so the smaller of it and its opposite is listed."""
        if sets.size(inside) == 1:
            return re.escape(chr(inside[0][0]))
        if inside and 2 * sets.size(inside) <= sets.size(self._universe):
            return f"[{_listed(inside)}]"
        return f"[^{_listed(sets.difference(self._universe, inside))}]"


def _listed(ranges: sets.Ranges) -> str:
    return "".join(_char(low) + f"-{_char(high)}" * (low < high) for low, high in ranges)


def _char(value: int) -> str:
    return f"\\x{value:02x}" if value < 0x80 else chr(value)
