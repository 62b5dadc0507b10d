"""What a character is: a byte, or a code point with the C library's classes and cases."""

from __future__ import annotations

from functools import cache, cached_property

from udooc_cli.kernels import _native
from udooc_cli.query.patterns import ranges as sets
from udooc_cli.query.patterns.ranges import Ranges
from udooc_cli.query.patterns.tree import Chars, PatternError

_NEWLINE = ord("\n")
_ASCII_CLASSES = {
    "alnum": "09AZaz",
    "alpha": "AZaz",
    "blank": "\t\t  ",
    "cntrl": "\0\x1f\x7f\x7f",
    "digit": "09",
    "graph": "!~",
    "lower": "az",
    "print": " ~",
    "punct": "!/:@[`{~",
    "space": "\t\r  ",
    "upper": "AZ",
    "xdigit": "09AFaf",
}


class Alphabet:
    def __init__(self, *, utf8: bool, ignore_case: bool = False, null_data: bool = False) -> None:
        """With `null_data` the text is searched with its NULs and newlines exchanged."""
        self.utf8, self.ignore_case, self.null_data = utf8, ignore_case, null_data
        self._literals: dict[str, Chars] = {}

    def decode(self, text: bytes) -> str:
        return text.decode("utf-8", "surrogateescape") if self.utf8 else text.decode("latin-1")

    def encode(self, text: str) -> bytes:
        return text.encode("utf-8", "surrogateescape") if self.utf8 else text.encode("latin-1")

    def literal(self, char: str) -> Chars:
        """The same object for all the cases of a letter, if case is ignored."""
        if char not in self._literals:
            cases = _cases(self.utf8).get(ord(char)) if self.ignore_case else None
            members = cases or [ord(char)]
            node = self._within_a_line(sets.of_members(members))
            self._literals.update(dict.fromkeys(map(chr, members), node))
        return self._literals[char]

    def any_of(self, ranges: Ranges, *, negated: bool = False) -> Chars:
        """No such set holds a stray byte, which is one that is part of no UTF-8 character."""
        everything = sets.UNICODE if self.utf8 else sets.BYTES
        ranges = self._with_all_cases(ranges) if self.ignore_case and ranges else ranges
        combine = sets.difference if negated else sets.intersection
        return self._within_a_line(combine(everything, ranges))

    def named(self, name: str) -> Ranges:
        if name not in _ASCII_CLASSES:
            raise PatternError("Invalid character class name")
        if self.ignore_case and name in ("lower", "upper"):
            name = "alpha"
        return _class(name, self.utf8)

    @cached_property
    def word(self) -> Ranges:
        return sets.union([*self.named("alnum"), (ord("_"), ord("_"))])

    @cached_property
    def stray_letters(self) -> Ranges:
        """The stray bytes that would be letters in Latin-1, which grep counts as parts of words."""
        latin = sets.intersection(self.word, ((0x80, 0xFF),))
        return tuple((low + sets.STRAY_BASE, high + sets.STRAY_BASE) for low, high in latin)

    @cached_property
    def dot(self) -> Chars:
        return self.any_of((), negated=True)

    def _with_all_cases(self, ranges: Ranges) -> Ranges:
        cases = _cases(self.utf8)
        found = (case for char in cases if sets.holds(ranges, char) for case in cases[char])
        return sets.union([*ranges, *((case, case) for case in found)])

    def _within_a_line(self, ranges: Ranges) -> Chars:
        has_newline = sets.holds(ranges, _NEWLINE)
        if self.null_data:
            ranges = sets.difference(ranges, ((0, 0),))
            ranges = sets.union([*ranges, (0, 0)]) if has_newline else ranges
        return Chars(sets.difference(ranges, ((_NEWLINE, _NEWLINE),)) if has_newline else ranges)


@cache
def _class(name: str, utf8: bool) -> Ranges:
    edges = list(map(ord, _ASCII_CLASSES[name]))
    if utf8 and name not in ("digit", "xdigit"):
        edges += _native.wide_class(name)
    return sets.union(zip(edges[::2], edges[1::2], strict=True))


@cache
def _cases(utf8: bool) -> dict[int, list[int]]:
    """For each letter that has cases, all that share its upper case."""
    pairs = [char for lower in range(ord("a"), ord("z") + 1) for char in (lower, lower - 32)]
    pairs += _native.wide_upper_cases() if utf8 else []
    cases: dict[int, list[int]] = {}
    for char, upper in zip(pairs[::2], pairs[1::2], strict=True):
        cases[char] = cases.setdefault(upper, [upper])
        cases[char].append(char)
    return cases
