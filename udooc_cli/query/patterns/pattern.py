"""All the patterns of one search.

grep's three syntaxes are parsed into one kind of tree, in which locale and case are already
settled: a leaf is just a set of characters. So the needles and both engines share one meaning.

A pattern with no operators but dots and bars is kept as strings. Lists of many thousand words or
addresses are common, and making a tree of each would take longer than the search.
"""

from __future__ import annotations

from udooc_cli.query.patterns import tree
from udooc_cli.query.patterns.alphabet import Alphabet
from udooc_cli.query.patterns.parser import ANY_CHARACTER, as_strings, parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

SYNTAXES = ("basic", "extended", "fixed")
# The most that counted repeats may add to the patterns when they are written out, in characters.
# Each takes about 40 bytes for a moment, and 20 for each thread.
MAX_WRITTEN_OUT = 2_000_000
# The DFA numbers its classes of characters in 16 bits, and has a bit for each pair of them.
MAX_DISTINCT_CHARACTERS = 25_000


class Pattern:
    """A line matches if one of `strings` or `trees` does, between the two assertions in `edges`."""

    def __init__(
        self,
        texts: Iterable[bytes],
        syntax: str,
        alphabet: Alphabet,
        *,
        whole_words: bool = False,
        whole_lines: bool = False,
    ) -> None:
        """Each line of each of `texts` is a pattern. PatternError if one is invalid."""
        if syntax not in SYNTAXES:
            raise ValueError(f"syntax must be one of {', '.join(SYNTAXES)}, not {syntax!r}")
        self.alphabet = alphabet
        self.strings: list[str] = []
        self.trees: list[tree.Node] = []
        lines = dict.fromkeys(line for text in texts for line in alphabet.decode(text).split("\n"))
        if syntax == "fixed":
            self.strings += lines
        for line in () if syntax == "fixed" else lines:
            if (strings := as_strings(line, syntax == "extended")) is not None:
                self.strings += strings
            else:
                self.trees += tree.options(parse(line, syntax == "extended", alphabet))
        written = "".join(lines)
        if sum(map(tree.written_out, self.trees)) > len(written) + MAX_WRITTEN_OUT or (
            not written.isascii() and len(set(written)) > MAX_DISTINCT_CHARACTERS
        ):
            raise tree.PatternError("Regular expression too big")
        nodes = tree.walk(tree.Choice(self.trees))
        self.has_backreferences = any(isinstance(node, tree.Backreference) for node in nodes)
        self.edges: tuple[tree.Node, tree.Node] = tree.EMPTY, tree.EMPTY
        if whole_lines:
            self.edges = tree.LINE_START, tree.LINE_END
        elif whole_words:
            self.edges = tree.NO_WORD_BEFORE, tree.NO_WORD_AFTER

    def chars_for(self, char: str) -> tree.Chars:
        """What one character of one of `strings` matches."""
        return self.alphabet.dot if char == ANY_CHARACTER else self.alphabet.literal(char)

    def as_tree(self) -> tree.Node:
        """The whole search as one tree, with what -w or -x demands around it."""
        strings = (tree.sequence(map(self.chars_for, string)) for string in self.strings)
        return tree.sequence([self.edges[0], tree.choice([*self.trees, *strings]), self.edges[1]])
