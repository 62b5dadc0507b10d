"""POSIX's basic and extended regular expressions, with GNU's additions and leniencies."""

from __future__ import annotations

from udooc_cli.query.patterns import tree
from udooc_cli.query.patterns.alphabet import Alphabet
from udooc_cli.query.patterns.brackets import parse_bracket
from udooc_cli.query.patterns.tree import Node, PatternError

MAX_REPEAT = 32767
# Every pass over a tree recurses, and so does the compiler of `re`.
MAX_DEPTH = 100
_TOO_DEEP = f"subpatterns and repeats are nested more than {MAX_DEPTH} deep"

_OPERATORS = frozenset("\\[*^$+?{|()")
# It stands for the dot in the result of `as_strings`. No pattern holds a newline of its own.
ANY_CHARACTER = "\n"
_ASSERTIONS = {
    "<": tree.WORD_START,
    ">": tree.WORD_END,
    "b": tree.WORD_EDGE,
    "B": tree.NO_WORD_EDGE,
    "`": tree.LINE_START,
    "'": tree.LINE_END,
}
_REPEATS = {"*": (0, None), "+": (1, None), "?": (0, 1)}


def as_strings(text: str, extended: bool) -> list[str] | None:
    """A regular expression as strings to look for. None if it has operators besides . and |."""
    strings = []
    for option in text.split("|" if extended else "\\|"):
        between_literal_dots = option.split("\\.")
        if not _OPERATORS.isdisjoint("".join(between_literal_dots)):
            return None
        strings.append(
            ".".join([part.replace(".", ANY_CHARACTER) for part in between_literal_dots])
        )
    return strings


def parse(text: str, extended: bool, alphabet: Alphabet) -> Node:
    """By recursive descent. A basic expression differs mainly in which operators are escaped."""
    node = _Parser(text, extended, alphabet).parse_choice()
    level = [node]
    for _ in range(MAX_DEPTH):
        level = [part for parent in level for part in parent.parts]
    if level:
        raise PatternError(_TOO_DEEP)
    return node


class _Parser:
    def __init__(self, text: str, extended: bool, alphabet: Alphabet) -> None:
        self._text, self._extended, self._alphabet = text, extended, alphabet
        self._at = self._depth = self._subpatterns_opened = 0
        # The captures that a back-reference may name here: closed, and not in another alternative.
        self._captures: dict[int, tree.Capture] = {}

    def parse_choice(self) -> Node:
        before, defined = dict(self._captures), {}
        branches = [self._parse_branch()]
        while self._take("|"):
            defined.update(self._captures)
            self._captures = dict(before)
            branches.append(self._parse_branch())
        self._captures.update(defined)
        return tree.choice(branches)

    def _spelling(self, operator: str) -> str:
        return operator if self._extended or operator == "*" else "\\" + operator

    def _sees(self, operator: str) -> bool:
        return self._text.startswith(self._spelling(operator), self._at)

    def _take(self, operator: str) -> bool:
        seen = self._sees(operator)
        self._at += seen * len(self._spelling(operator))
        return seen

    def _at_branch_end(self) -> bool:
        closes = self._depth > 0 and self._sees(")")
        return self._at == len(self._text) or self._sees("|") or closes

    def _parse_branch(self) -> Node:
        parts: list[Node] = []
        # In a basic expression, a repeat with nothing but assertions before it is a literal.
        may_repeat = self._extended
        while not self._at_branch_end():
            if may_repeat and (bounds := self._parse_bounds()):
                parts.append(tree.repeat(parts.pop() if parts else tree.EMPTY, *bounds))
            else:
                is_subpattern = self._sees("(")
                parts.append(self._parse_atom(first=not parts))
                may_repeat |= is_subpattern or not isinstance(parts[-1], tree.Assertion)
        return tree.sequence(parts)

    def _parse_bounds(self) -> tuple[int, int | None] | None:
        for operator, bounds in _REPEATS.items():
            if self._take(operator):
                return bounds
        return self._parse_interval() if self._sees("{") else None

    def _parse_interval(self) -> tuple[int, int | None] | None:
        """None where an extended expression takes the brace for a literal."""
        start = end = self._at + len(self._spelling("{"))
        while end < len(self._text) and self._text[end] in "0123456789,":
            end += 1
        numbers = self._text[start:end].split(",")
        if len(numbers) <= 2 and not self._text.startswith(self._spelling("}"), end):
            if self._extended:
                return None
            is_closed = self._text.find("\\}", end) >= 0
            raise PatternError("Invalid content of \\{\\}" if is_closed else "Unmatched \\{")
        least, most = _count(numbers[0]) or 0, _count(numbers[:2][-1])
        if numbers == [""] or len(numbers) > 2 or (most is not None and most < least):
            raise PatternError("Invalid content of \\{\\}")
        if max(least, most or 0) > MAX_REPEAT:
            raise PatternError("Regular expression too big")
        self._at = end + len(self._spelling("}"))
        return least, most

    def _parse_atom(self, *, first: bool) -> Node:
        if self._take("("):
            return self._parse_subpattern()
        if not self._extended and self._sees(")"):
            raise PatternError("Unmatched ) or \\)")
        char = self._next_char()
        if char == "\\":
            return self._parse_escape(self._next_char())
        if char == "[":
            node, self._at = parse_bracket(self._text, self._at, self._alphabet)
            return node
        if char == "^" and (self._extended or first):
            return tree.LINE_START
        if char == "$" and (self._extended or self._at_branch_end()):
            return tree.LINE_END
        if char == ".":
            return self._alphabet.dot
        return self._alphabet.literal(char)

    def _next_char(self) -> str:
        if self._at == len(self._text):
            raise PatternError("Trailing backslash")
        self._at += 1
        return self._text[self._at - 1]

    def _parse_subpattern(self) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise PatternError(_TOO_DEEP)
        number = self._subpatterns_opened = self._subpatterns_opened + 1
        body = self.parse_choice()
        if not self._take(")"):
            raise PatternError("Unmatched ( or \\(")
        self._depth -= 1
        if number > 9 or self._text.find(f"\\{number}", self._at) < 0:
            return body
        self._captures[number] = tree.Capture(body)
        return self._captures[number]

    def _parse_escape(self, char: str) -> Node:
        if char in "123456789":
            if int(char) not in self._captures:
                raise PatternError("Invalid back reference")
            return tree.Backreference(self._captures[int(char)])
        if char in "wWsS":
            ranges = self._alphabet.word if char in "wW" else self._alphabet.named("space")
            return self._alphabet.any_of(ranges, negated=char.isupper())
        return _ASSERTIONS.get(char) or self._alphabet.literal(char)


def _count(digits: str) -> int | None:
    """Only nine digits are read, since any longer number is too big anyway."""
    return int(digits.lstrip("0")[:9] or "0") if digits else None
