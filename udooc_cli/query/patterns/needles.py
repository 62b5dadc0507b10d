"""A pattern's needles: a few short strings, one of which is in every line that matches.

For `(GET|POST) /api/.*` they are "GET /api/" and "POST /api/". Needles can be found far faster than
a pattern can be run, and even in compressed blocks, so text without one is never looked at again.
"""

from __future__ import annotations

from udooc_cli.query.patterns import places, tree
from udooc_cli.query.patterns import ranges as sets
from udooc_cli.query.patterns.pattern import Pattern
from udooc_cli.query.patterns.places import LONGEST_NEEDLE, Needle

MOST_NEEDLES = 8
# Commoner needles are in too many lines to save an engine any work; rarer ones save it no more.
_LEAST_RARITY, _AMPLE_RARITY = 3, 8
# The dotless i and the long s, which in UTF-8 are cases of ASCII letters.
_ODD_CASES = sets.of_members([0x131, 0x17F])


class Needles:
    """`strings` is None if there are no useful ones.

    If `exact`, a line that holds one matches; if it `has_odd_cases`, only a line of ASCII does.
    """

    def __init__(self, pattern: Pattern) -> None:
        self._alphabet = pattern.alphabet
        # Each is a needle by itself, so that the others need allow only for ASCII.
        self._odd_cases: dict[Needle, None] = {}
        self._spelled: dict[sets.Ranges, list[Needle] | None] = {}
        self.strings: list[Needle] | None = None
        self.exact = False
        if len(pattern.strings) + len(pattern.trees) <= MOST_NEEDLES:
            self._choose(pattern.as_tree())

    @property
    def has_odd_cases(self) -> bool:
        return bool(self._odd_cases)

    def _choose(self, node: tree.Node) -> None:
        self.exact = True
        found = self._spellings(node)
        if found is None:
            self.exact, found = False, self._required(node)
        self.exact &= all(len(each) <= LONGEST_NEEDLE for each in found)
        if self.exact or _worth(found)[0] >= _LEAST_RARITY:
            self.strings = [needle[:LONGEST_NEEDLE] for needle in [*found, *self._odd_cases]]

    def _spellings(self, node: tree.Node) -> list[Needle] | None:
        """All that it can match, if that is few."""
        if isinstance(node, tree.Chars):
            if node.ranges not in self._spelled:
                self._spelled[node.ranges] = self._spell_chars(node.ranges)
            return self._spelled[node.ranges]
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
        is_fixed = body and len(body) == 1 and node.least == node.most
        if body and is_fixed and len(body[0]) * node.least <= LONGEST_NEEDLE:
            return [body[0] * node.least]
        return None

    def _spell_chars(self, ranges: sets.Ranges) -> list[Needle] | None:
        narrow = sets.intersection(ranges, sets.ASCII if self._alphabet.utf8 else sets.BYTES)
        wide = sets.difference(ranges, narrow)
        if narrow and wide and not sets.difference(wide, _ODD_CASES):
            self._odd_cases.update(dict.fromkeys(self._one_by_one(wide)))
            ranges, wide = narrow, ()
        place = places.place_for(narrow) if narrow and not wide else None
        if place and place[1]:
            return [place[0]]
        if sets.size(ranges) <= MOST_NEEDLES // 2:
            # A stray byte's value may also be part of a character, which it does not match.
            self.exact &= not sets.intersection(ranges, sets.STRAY_BYTES)
            return self._one_by_one(ranges)
        self.exact = False
        return [place[0]] if place else None

    def _one_by_one(self, ranges: sets.Ranges) -> list[Needle]:
        return [places.of_text(self._alphabet.encode(chr(char))) for char in sets.members(ranges)]

    def _required(self, node: tree.Node) -> list[Needle]:
        """Every match holds one of these; at worst, the empty string."""
        if isinstance(node, tree.Choice):
            found = list(dict.fromkeys(s for part in node.parts for s in self._required(part)))
            return found if len(found) <= MOST_NEEDLES else [b""]
        if isinstance(node, tree.Capture):
            return self._required(node.body)
        candidates, run = [], [b""]
        for part in tree.items(node):
            more = self._spellings(part)
            if more is None:
                # What a repeat must have is both at its start and at its end.
                edge = self._edge_of(part)
                candidates += [_product(run, [edge]), self._inside(part)]
                run = [edge]
            elif len(run) * len(more) > MOST_NEEDLES:
                candidates.append(run)
                run = more
            else:
                run = _product(run, more)
        usable = (each for each in [*candidates, run] if len(each) <= MOST_NEEDLES)
        return max(usable, key=_worth, default=[b""])

    def _edge_of(self, node: tree.Node) -> Needle:
        if isinstance(node, tree.Repeat) and len(body := self._spellings(node.body) or []) == 1:
            return body[0] * min(node.least, LONGEST_NEEDLE // (len(body[0]) or 1))
        return b""

    def _inside(self, node: tree.Node) -> list[Needle]:
        if isinstance(node, tree.Repeat):
            return self._required(node.body) if node.least else [b""]
        return self._required(node) if node.parts else [b""]


def _product(heads: list[Needle], tails: list[Needle]) -> list[Needle]:
    """One that is already too long stops growing, or a long pattern would take quadratic time."""
    return [head + tail * (len(head) <= LONGEST_NEEDLE) for head in heads for tail in tails]


def _worth(needles: list[Needle]) -> tuple[float, int, float]:
    commonest = min(map(places.rarity, needles), default=_AMPLE_RARITY)
    return min(commonest, _AMPLE_RARITY), -len(needles), commonest
