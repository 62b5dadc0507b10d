"""All the patterns of one search."""

from __future__ import annotations

from udooc_cli.searching.patterns import tree
from udooc_cli.searching.patterns.alphabet import Alphabet
from udooc_cli.searching.patterns.parser import parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

SYNTAXES = ("basic", "extended", "fixed")


class Pattern:
    """A line matches if any of `branches` does. PatternError if one is invalid."""

    def __init__(
        self,
        texts: Iterable[bytes],
        syntax: str,
        alphabet: Alphabet,
        *,
        whole_words: bool = False,
        whole_lines: bool = False,
    ) -> None:
        """Each line of each of `texts` is a pattern."""
        if syntax not in SYNTAXES:
            raise ValueError(f"syntax must be one of {', '.join(SYNTAXES)}, not {syntax!r}")
        self.alphabet = alphabet
        lines = dict.fromkeys(line for text in texts for line in text.split(b"\n"))
        parsed = (parse(alphabet.decode(line), syntax, alphabet) for line in lines)
        self.branches = [branch for node in parsed for branch in tree.options(node)]
        self._edges: tuple[tree.Node, tree.Node] = tree.EMPTY, tree.EMPTY
        if whole_lines:
            self._edges = tree.LINE_START, tree.LINE_END
        elif whole_words:
            self._edges = tree.NO_WORD_BEFORE, tree.NO_WORD_AFTER

    def enclosed(self, node: tree.Node) -> tree.Node:
        """With what -w or -x demands around it."""
        return tree.sequence([self._edges[0], node, self._edges[1]])
