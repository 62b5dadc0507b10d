"""Bracket expressions, such as [^a-z[:digit:]]."""

from __future__ import annotations

from udooc_cli.query.patterns import ranges as sets
from udooc_cli.query.patterns.alphabet import Alphabet
from udooc_cli.query.patterns.tree import Chars, PatternError

_UNMATCHED = "Unmatched [, [^, [:, [., or [="
_BAD_RANGE = "Invalid range end"


def parse_bracket(text: str, at: int, alphabet: Alphabet) -> tuple[Chars, int]:
    """`at` is just past the opening bracket. Returns the set, and the place after the closing."""
    negated = text.startswith("^", at)
    first = at = at + negated
    found: list[tuple[int, int]] = []
    while at == first or not text.startswith("]", at):
        if at > first and _is_range_dash(text, at):
            raise PatternError(_BAD_RANGE)
        low, at = _element(text, at, alphabet)
        if not isinstance(low, int):
            found += low
        elif _is_range_dash(text, at):
            high, at = _element(text, at + 1, alphabet)
            if not isinstance(high, int) or high < low:
                raise PatternError(_BAD_RANGE)
            found.append((low, high))
        else:
            found.append((low, low))
    _refuse_bare_class(text[first:at])
    return alphabet.any_of(sets.union(found), negated=negated), at + 1


def _is_range_dash(text: str, at: int) -> bool:
    return text.startswith("-", at) and text[at + 1 : at + 2] not in ("]", "")


def _element(text: str, at: int, alphabet: Alphabet) -> tuple[int | sets.Ranges, int]:
    """A character, which may bound a range, or a class, which may not."""
    if at >= len(text):
        raise PatternError(_UNMATCHED)
    if not text.startswith(("[:", "[.", "[="), at):
        return ord(text[at]), at + 1
    kind = text[at + 1]
    end = text.find(kind + "]", at + 2)
    if end < 0:
        raise PatternError(_UNMATCHED)
    name = text[at + 2 : end]
    if kind == ":":
        return alphabet.named(name), end + 2
    if len(name) != 1:
        raise PatternError("Invalid collation character")
    return ord(name) if kind == "." else sets.of_members([ord(name)]), end + 2


def _refuse_bare_class(inside: str) -> None:
    if inside[0] == inside[-1] == ":" and inside.strip(":") and not {"-", "["} & set(inside):
        raise PatternError("character class syntax is [[:space:]], not [:space:]")
