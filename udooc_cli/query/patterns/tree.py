"""A parsed pattern. It matches within one line: no set of characters holds a newline."""

from __future__ import annotations

from udooc_cli.query.patterns.ranges import Ranges

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator


class PatternError(ValueError):
    """The pattern is invalid, or past a limit."""


class Node:
    parts: tuple[Node, ...] = ()


class Chars(Node):
    """Any one character of a set."""

    def __init__(self, ranges: Ranges) -> None:
        self.ranges = ranges


class Sequence(Node):
    def __init__(self, parts: Iterable[Node]) -> None:
        self.parts = tuple(parts)


class Choice(Node):
    def __init__(self, parts: Iterable[Node]) -> None:
        self.parts = tuple(parts)


class Repeat(Node):
    def __init__(self, body: Node, least: int, most: int | None) -> None:
        self.body, self.parts, self.least, self.most = body, (body,), least, most


class Capture(Node):
    """A subpattern that a back-reference names. Other parentheses leave no node of their own."""

    def __init__(self, body: Node) -> None:
        self.body, self.parts = body, (body,)


class Backreference(Node):
    def __init__(self, capture: Capture) -> None:
        self.capture = capture


class Assertion(Node):
    """A condition on the characters at either side of a place. There is one object of each kind."""


LINE_START, LINE_END = Assertion(), Assertion()
WORD_START, WORD_END, WORD_EDGE, NO_WORD_EDGE = Assertion(), Assertion(), Assertion(), Assertion()
# What -w asks for at the two ends of a match.
NO_WORD_BEFORE, NO_WORD_AFTER = Assertion(), Assertion()

EMPTY = Sequence(())
NEVER = Chars(())


def sequence(parts: Iterable[Node]) -> Node:
    flat = [item for part in parts for item in items(part)]
    return flat[0] if len(flat) == 1 else Sequence(flat) if flat else EMPTY


def choice(parts: Iterable[Node]) -> Node:
    flat = [option for part in parts for option in options(part)]
    return flat[0] if len(flat) == 1 else Choice(flat) if flat else NEVER


def repeat(body: Node, least: int, most: int | None) -> Node:
    """Nested repeats are joined where that is exact, which makes both engines faster."""
    if body is EMPTY or (least, most) == (1, 1):
        return body
    if isinstance(body, Assertion):
        return body if least else EMPTY
    if isinstance(body, Repeat) and body.least <= 1 and most != 0 and body.most != 0:
        both_most = None if most is None or body.most is None else most * body.most
        return Repeat(body.body, least * body.least, both_most)
    return Repeat(body, least, most)


def items(node: Node) -> tuple[Node, ...]:
    return node.parts if isinstance(node, Sequence) else (node,)


def options(node: Node) -> tuple[Node, ...]:
    return node.parts if isinstance(node, Choice) else (node,)


def walk(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting += node.parts


def written_out(node: Node) -> int:
    """How many leaves it has once each counted repeat is replaced by copies of its body."""
    if isinstance(node, Repeat):
        return written_out(node.body) * max(node.least, node.most or 1)
    return sum(map(written_out, node.parts)) or 1
