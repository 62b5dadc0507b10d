"""A few short strings, one of which is in every line that matches."""

from __future__ import annotations

from udooc_cli.searching.patterns import ranges as sets
from udooc_cli.searching.patterns import tree
from udooc_cli.searching.patterns.pattern import Pattern

MOST_NEEDLES = 8
LONGEST_NEEDLE = 255
_CASE_BIT = 0x20
# Shorter strings are in too many lines to save an engine any work.
_SHORTEST_USEFUL = 3
# Beyond this, a longer needle is no rarer.
_LONG_ENOUGH = 8

# A value and a mask for each place: a byte fits if, ORed with the mask, it is the value.
Needle = bytes
NUL: Needle = b"\0\0"
NON_ASCII: Needle = b"\xff\x7f"


def pack(needles: list[Needle]) -> bytes:
    """As the kernels take them: each after its length."""
    return b"".join(bytes([len(needle) // 2]) + needle for needle in needles)


class Needles:
    """`strings` is None if there are no useful ones. If `exact`, a line that holds one matches."""

    def __init__(self, pattern: Pattern) -> None:
        self._encode = pattern.alphabet.encode
        self._utf8 = pattern.alphabet.utf8
        # Cases of an ASCII letter that are not ASCII, such as the long s. Each is its own needle.
        self._odd_cases: dict[Needle, None] = {}
        self.strings: list[Needle] | None = None
        self.exact = False
        if len(pattern.branches) <= MOST_NEEDLES:
            self._choose(pattern.enclosed(tree.choice(pattern.branches)))

    def _choose(self, node: tree.Node) -> None:
        self.exact = True
        found = self._spellings(node)
        if found is None:
            self.exact, found = False, self._required(node)
        self.exact &= not self._odd_cases and all(len(s) <= 2 * LONGEST_NEEDLE for s in found)
        if self.exact or not found or min(map(len, found)) >= 2 * _SHORTEST_USEFUL:
            self.strings = [needle[: 2 * LONGEST_NEEDLE] for needle in [*found, *self._odd_cases]]

    def _spellings(self, node: tree.Node) -> list[Needle] | None:
        """All that it can match, if that is few."""
        if isinstance(node, tree.Chars):
            return self._spell_chars(node.ranges)
        if isinstance(node, tree.Assertion):
            self.exact = False
            return [b""]
        if isinstance(node, tree.Backreference):
            return None
        if isinstance(node, tree.Repeat):
            return self._spell_repeat(node)
        is_choice = isinstance(node, tree.Choice)
        found: list[Needle] = [] if is_choice else [b""]
        for part in node.parts:
            if (more := self._spellings(part)) is None:
                return None
            found = found + more if is_choice else _product(found, more)
            if len(found) > MOST_NEEDLES:
                return None
        return found

    def _spell_repeat(self, node: tree.Repeat) -> list[Needle] | None:
        body = self._spellings(node.body)
        if body is not None and (node.least, node.most) == (0, 1):
            return [b"", *body]
        if body and len(body) == 1 and node.least == node.most:
            fits = len(body[0]) * node.least <= 2 * LONGEST_NEEDLE
            return [body[0] * node.least] if fits else None
        return None

    def _spell_chars(self, ranges: sets.Ranges) -> list[Needle] | None:
        if sets.size(ranges) > MOST_NEEDLES // 2:
            return None
        # A stray byte's value may also be part of a character, which it does not match.
        self.exact &= not sets.intersection(ranges, sets.STRAY_BYTES)
        members = sets.members(ranges)
        spelled = [_unmasked(self._encode(chr(member))) for member in members]
        if len(members) < 2 or members[1] > 0x7F or members[0] ^ members[1] != _CASE_BIT:
            return spelled
        if len(members) == 3 and self._utf8 and chr(members[2]) in "ıſ":
            self._odd_cases[spelled.pop()] = None
        return [bytes([members[1], _CASE_BIT]), *spelled[2:]]

    def _required(self, node: tree.Node) -> list[Needle]:
        """Every match holds one of these; at worst, the empty string."""
        if isinstance(node, tree.Choice):
            found = list(dict.fromkeys(s for part in node.parts for s in self._required(part)))
            return found if len(found) <= MOST_NEEDLES else [b""]
        if isinstance(node, tree.Group) or (isinstance(node, tree.Repeat) and node.least):
            return self._required(node.body)
        candidates, run = [], [b""]
        for part in tree.items(node):
            more = self._spellings(part)
            if more is None or len(run) * len(more) > MOST_NEEDLES:
                candidates.append(run)
                run = [b""]
            if more is not None:
                run = _product(run, more)
            elif part is not node:
                candidates.append(self._required(part))
        return max([*candidates, run], key=_worth)


def _unmasked(text: bytes) -> Needle:
    return bytes(half for byte in text for half in (byte, 0))


def _product(heads: list[Needle], tails: list[Needle]) -> list[Needle]:
    return [head + tail for head in heads for tail in tails]


def _worth(needles: list[Needle]) -> tuple[int, int, int]:
    shortest = min(map(len, needles), default=2 * LONGEST_NEEDLE) // 2
    return min(shortest, _LONG_ENOUGH), -len(needles), shortest
