"""The engine for back-references: the standard library's `re`, which may take exponential time."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import accumulate, compress, count
from operator import add

from udooc_cli.kernels import _native
from udooc_cli.query.matching import runs
from udooc_cli.query.matching.runs import Runs, Text
from udooc_cli.query.patterns import ranges as sets
from udooc_cli.query.patterns import tree
from udooc_cli.query.patterns.alphabet import Alphabet
from udooc_cli.query.patterns.pattern import Pattern
from udooc_cli.query.patterns.tree import PatternError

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
_SHORTEST_PADDING_BITS = 10
_FAR_PLANES = ((0x10000, 0x10FFFF),)


class Backtracker:
    """It has the same two methods as the automaton, and gives the same answers."""

    def __init__(self, pattern: Pattern) -> None:
        self._alphabet, self._tree = pattern.alphabet, pattern.as_tree()
        self._compiled: dict[tuple[bool, int], re.Pattern[str]] = {}

    def select(self, text: Text) -> Runs:
        """The iterators keep the loop over lines in C."""
        data = bytes(text)
        lines = self._alphabet.decode(data).split("\n")[:-1]
        sizes = map(len, lines if data.isascii() else data.split(b"\n"))
        ends = map(add, accumulate(sizes), count(1))
        search = self._regex(data.isascii()).search
        return _native.lines_at(text, runs.of_edges(compress(ends, map(search, lines))))

    def find(self, text: Text) -> Runs:
        edges, line_start = [], 0
        for data in bytes(text).split(b"\n")[:-1]:
            line, seen, place = self._alphabet.decode(data), 0, line_start
            for edge in self._edges_in(line):
                seen, place = edge, place + len(self._alphabet.encode(line[seen:edge]))
                edges.append(place)
            line_start += len(data) + 1
        return runs.of_edges(edges)

    def _edges_in(self, line: str) -> Iterator[int]:
        """The start and stop of each match, in characters.

        `re` stops at the first way to match, but POSIX wants the longest. So it is asked again, for
        a match that leaves less than `padding` characters of its subject. The line is padded with
        so many newlines, and the subject is ended where that forces a match to be longer.
        """
        padding = 1 << max(len(line).bit_length(), _SHORTEST_PADDING_BITS)
        search, at = self._regex(line.isascii()).search, 0
        match_longer, padded = self._regex(line.isascii(), padding).match, line + "\n" * padding
        while at < len(line) and (match := search(line, at)):
            start, stop = match.span()
            while longer := match_longer(padded, start, stop + padding):
                stop = longer.end()
            if stop > start:
                yield from (start, stop)
            at = max(stop, start + 1)

    def _regex(self, for_ascii: bool, padding: int = 0) -> re.Pattern[str]:
        """One that is only for ASCII text has far smaller sets, and so is compiled far sooner."""
        if (key := (for_ascii, padding)) not in self._compiled:
            source = _Writer(self._alphabet, self._alphabet.utf8 and not for_ascii).write(
                self._tree
            )
            source += f"(?!(?s:.{{{padding}}}))" if padding else ""
            try:
                self._compiled[key] = re.compile(source, re.MULTILINE)
            except (OverflowError, RecursionError):
                raise PatternError("Regular expression too big") from None
        return self._compiled[key]


class _Writer:
    """It writes a tree in the syntax of `re`, for text beyond ASCII only if it is `wide`."""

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
            return f"(?{flags}:(?P=g{id(node.capture)}))"
        parts = [self.write(part) for part in node.parts]
        if isinstance(node, tree.Repeat):
            body = parts[0] if isinstance(node.body, tree.Chars) else f"(?:{parts[0]})"
            return f"{body}{{{node.least},{'' if node.most is None else node.most}}}"
        if isinstance(node, tree.Capture):
            return f"(?P<g{id(node)}>{parts[0]})"
        return f"(?:{'|'.join(parts)})" if isinstance(node, tree.Choice) else "".join(parts)

    def _word(self, assertion: tree.Assertion) -> sets.Ranges:
        """Except under -w, grep takes a stray byte for the Latin-1 character of that value."""
        word = self._alphabet.word
        if assertion in (tree.NO_WORD_BEFORE, tree.NO_WORD_AFTER):
            return word
        return sets.union(word + self._alphabet.stray_letters)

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
