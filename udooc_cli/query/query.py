"""What is wanted from a text, and the lines that one piece of it gives."""

from __future__ import annotations

from bisect import bisect_left

from udooc_cli.kernels import _native
from udooc_cli.query.matching import runs as line_sets
from udooc_cli.query.matching.matcher import Matcher
from udooc_cli.query.matching.runs import Runs, Text
from udooc_cli.query.patterns.pattern import Pattern
from udooc_cli.query.patterns.places import NUL, pack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

# Everything below the printer knows one line end. For -z the text goes through this, both ways.
SWAP_NUL_AND_NEWLINE = bytes.maketrans(b"\0\n", b"\n\0")


class Hits:
    """Lines from one piece of text: `count` selected ones, and any that may be their context.

    `text` is the lines, and `runs` their places counted from `offset`. `numbers` counts the lines
    before each run from `number`, unless no numbers were asked for.
    """

    def __init__(self, count: int, text: bytes = b"", runs: Runs = b"", numbers: bytes = b""):
        self.count, self.text, self.runs, self.numbers = count, text, runs, numbers
        self.offset, self.number = 0, 1
        # Those of `runs` that are selected. The others are possible context.
        self.selected = runs
        self.is_binary = False

    def keep_first(self, count: int) -> None:
        """Only where there is no context."""
        self.count, self.text = count, self.text[: _native.after_newlines(self.text, count)]
        self.runs = _native.scatter_runs(self.runs, line_sets.everything(self.text))
        self.selected = self.runs

    def divided(self) -> tuple[Hits, Hits, Hits]:
        """The lines before the first selected one, those from it to the last, and those after."""
        edges, selected = memoryview(self.runs).cast("Q"), memoryview(self.selected).cast("Q")
        first = bisect_left(edges[::2], selected[0])
        last = bisect_left(edges[::2], selected[-1])
        start = sum(edges[1 : 2 * first : 2]) - sum(edges[: 2 * first : 2])
        stop = len(self.text) - sum(edges[2 * last + 1 :: 2]) + sum(edges[2 * last :: 2])
        return (
            self._part(0, first, self.text[:start]),
            self._part(first, last, self.text[start:stop], self.selected),
            self._part(last, len(edges) // 2, self.text[stop:]),
        )

    def _part(self, first_run: int, stop_run: int, text: bytes, selected: Runs = b"") -> Hits:
        start, stop = first_run * line_sets.EDGE_SIZE, stop_run * line_sets.EDGE_SIZE
        part = Hits(0, text, self.runs[2 * start : 2 * stop], self.numbers[start:stop])
        part.offset, part.number, part.selected = self.offset, self.number, selected
        return part

    def gathered(self) -> tuple[bytes, bytes, bytes, int, int]:
        """The lines, as the kernels that label them take them."""
        return self.text, self.runs, self.numbers, self.number, self.offset

    def lines(self) -> Iterator[tuple[int, int, bytes, bool]]:
        """Each one's number, offset and text without its newline, and whether it is selected."""
        pairs, at = line_sets.pairs(self.runs), 0
        selected_starts = set(line_sets.edges_of(self.selected)[::2])
        numbers = line_sets.edges_of(self.numbers) or [0] * len(pairs)
        for (start, stop), before in zip(pairs, numbers, strict=False):
            is_selected = start in selected_starts
            offset, lines = self.offset + start, self.text[at : at + stop - start - 1].split(b"\n")
            for number, line in enumerate(lines, self.number + before):
                yield number, offset, line, is_selected
                offset += len(line) + 1
            at += stop - start


class Query:
    """Threads may share one."""

    def __init__(
        self,
        pattern: Pattern,
        *,
        invert: bool = False,
        before: int = 0,
        after: int = 0,
        numbered: bool = False,
        only_count: bool = False,
        detects_binary: bool = False,
    ) -> None:
        """`before` and `after` are lines of context. In binary data a NUL ends a line too."""
        self.matcher, self.invert = Matcher(pattern), invert
        self.before, self.after = (0, 0) if only_count else (before, after)
        self.numbered = not only_count and (numbered or bool(before or after))
        self.only_count = only_count
        self.null_data = pattern.alphabet.null_data
        self.detects_binary = detects_binary and not self.null_data

    def needles_for_skipping(self) -> bytes | None:
        """Lines that hold none of these need not be seen. None if all lines must be."""
        needles = self.matcher.needles.strings
        if self.invert or self.before or self.after or self.null_data:
            return None
        if needles is None or b"" in needles:
            return None
        return pack([*needles, NUL] if self.detects_binary else needles)

    def search(self, text: Text) -> tuple[Hits | None, int]:
        """`text` is whole lines. Also returns how many, if they are to be numbered."""
        selected = self.matcher.select(text)
        selected = line_sets.inverted(text, selected) if self.invert else selected
        shown = selected
        if self.before or self.after:
            shown = _native.add_context(text, selected, self.before, self.after)
        numbers = _native.number_runs(text, shown) if self.numbered else b""
        total = line_sets.edges_of(numbers[-line_sets.EDGE_SIZE :])[0] if numbers else 0
        if not shown:
            return None, total
        lines = _native.gather_runs(text, selected)
        count = _native.newlines_in(lines)
        if self.only_count:
            return Hits(count), total
        if shown is selected:
            return Hits(count, lines, shown, numbers), total
        hits = Hits(count, _native.gather_runs(text, shown), shown, numbers)
        hits.selected = selected
        return hits, total
