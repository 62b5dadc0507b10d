"""A pattern in Hyperscan's syntax, over bytes. What that cannot say is only ever loosened."""

from __future__ import annotations

from udooc_cli.searching.patterns import ranges as sets
from udooc_cli.searching.patterns import tree
from udooc_cli.searching.patterns.pattern import Pattern

_REST_OF_LINE = r"[^\n]*\n"
_ANY_WIDE_CHARACTER = r"[\xc2-\xf4][\x80-\xbf]{1,3}"
# A set with more ranges beyond ASCII, such as a class, would take too long to compile.
_MOST_WIDE_RANGES = 8
# With more branches, giving each a tail, or the edges of -w or -x, takes too long to compile.
_FEW_BRANCHES = 32
_WIDE = sets.difference(sets.UNICODE, sets.ASCII)
_ASCII_WORD = ((48, 57), (65, 90), (95, 95), (97, 122))


class Relaxed:
    """One that is not `wide` is only for text in which each byte is a character.

    Every line that matches the pattern matches one of `expressions`; if `exact`, no other does.
    """

    def __init__(self, pattern: Pattern, *, wide: bool, with_starts: bool = False) -> None:
        """Hyperscan reports each end of a match, so matches run to their line's end if they may."""
        self._wide = wide
        self._narrow = sets.ASCII if pattern.alphabet.utf8 else sets.BYTES
        self._not_word = tree.Chars(sets.difference(self._narrow, ((10, 10), *_ASCII_WORD)))
        self._sets: dict[sets.Ranges, str] = {}
        are_few = len(pattern.branches) <= _FEW_BRANCHES
        once_a_line = are_few and not with_starts
        self.exact = are_few or pattern.enclosed(tree.EMPTY) is tree.EMPTY
        nodes = map(
            self._reachable,
            map(pattern.enclosed, pattern.branches) if are_few else pattern.branches,
        )
        self.expressions = [
            self._to_line_end(node, first=True)
            if once_a_line or not tree.widths(node)[0] or tree.LINE_END in tree.walk(node)
            else self._write(node, first=True)
            for node in nodes
            if node is not tree.NEVER
        ]

    def _loosened(self, node: tree.Node) -> tree.Node:
        self.exact = False
        return node

    def _reachable(self, node: tree.Node) -> tree.Node:
        """Without empty sets and all else that Hyperscan has no words for, anchors apart."""
        if isinstance(node, tree.Chars):
            is_empty = not node.ranges or (
                not self._wide and node.ranges[0][0] > self._narrow[0][1]
            )
            return tree.NEVER if is_empty else node
        if isinstance(node, tree.Backreference):
            return self._loosened(tree.repeat(tree.Chars(sets.BYTES), 0, None))
        if isinstance(node, tree.Repeat):
            body = self._reachable(node.body)
            if body is tree.NEVER or node.most == 0:
                return tree.NEVER if node.least else tree.EMPTY
            return tree.repeat(body, node.least, node.most)
        if isinstance(node, tree.Choice):
            return tree.choice(p for p in map(self._reachable, node.parts) if p is not tree.NEVER)
        if isinstance(node, tree.Group):
            return self._reachable(node.body)
        items = tree.items(node)
        parts = [
            self._assertion(item, items[:at], items[at + 1 :])
            if isinstance(item, tree.Assertion)
            else self._reachable(item)
            for at, item in enumerate(items)
        ]
        return tree.NEVER if tree.NEVER in parts else tree.sequence(parts)

    def _assertion(
        self, node: tree.Node, before: tuple[tree.Node, ...], after: tuple[tree.Node, ...]
    ) -> tree.Node:
        if node in (tree.LINE_START, tree.LINE_END):
            return node
        if self._wide:
            return self._loosened(tree.EMPTY)
        if node in (tree.WORD_START, tree.NO_WORD_BEFORE) and after and self._is_word(after[0]):
            return tree.WORD_EDGE
        if node in (tree.WORD_END, tree.NO_WORD_AFTER) and before and self._is_word(before[-1]):
            return tree.WORD_EDGE
        if node in (tree.NO_WORD_BEFORE, tree.NO_WORD_AFTER):
            anchor = tree.LINE_START if node is tree.NO_WORD_BEFORE else tree.LINE_END
            return tree.choice([anchor, self._not_word])
        return self._loosened(tree.WORD_EDGE) if node in (tree.WORD_START, tree.WORD_END) else node

    def _is_word(self, node: tree.Node) -> bool:
        if isinstance(node, tree.Repeat) and node.least:
            node = node.body
        return isinstance(node, tree.Chars) and not sets.intersection(
            node.ranges, self._not_word.ranges
        )

    def _to_line_end(self, node: tree.Node, *, first: bool) -> str:
        """Here alone can `$` be kept, as the newline itself."""
        if node is tree.LINE_END:
            return r"\n"
        if tree.LINE_END not in tree.walk(node) or isinstance(node, tree.Repeat):
            return self._write(node, first=first) + _REST_OF_LINE
        if isinstance(node, tree.Choice):
            return f"(?:{'|'.join(self._to_line_end(part, first=first) for part in node.parts)})"
        start = tree.sequence(node.parts[:-1])
        rest = self._to_line_end(node.parts[-1], first=first and _only_starts(start))
        return self._write(start, first=first) + rest

    def _write(self, node: tree.Node, *, first: bool) -> str:
        """Hyperscan takes `^` only where nothing can come before it, which `first` says."""
        if isinstance(node, tree.Chars):
            if node.ranges not in self._sets:
                self._sets[node.ranges] = self._write_set(node.ranges)
            return self._sets[node.ranges]
        if node in (tree.WORD_EDGE, tree.NO_WORD_EDGE):
            return r"\b" if node is tree.WORD_EDGE else r"\B"
        if isinstance(node, tree.Assertion):
            is_kept = first and node is tree.LINE_START
            self.exact &= is_kept
            return "^" * is_kept
        if isinstance(node, tree.Repeat):
            body = self._write(node.body, first=False)
            return f"(?:{body}){{{node.least},{'' if node.most is None else node.most}}}"
        if isinstance(node, tree.Choice):
            return f"(?:{'|'.join(self._write(part, first=first) for part in node.parts)})"
        written = []
        for part in node.parts:
            written.append(self._write(part, first=first))
            first = first and _only_starts(part)
        return "".join(written)

    def _write_set(self, ranges: sets.Ranges) -> str:
        if ranges == sets.BYTES:
            return r"[^\n]"
        single = sets.intersection(ranges, self._narrow)
        forms = [_byte_set(single)] if single else []
        if self._wide and sets.intersection(ranges, sets.STRAY_BYTES):
            self.exact = False
            forms.append(r"[\x80-\xff]")
        wide = sets.intersection(ranges, _WIDE) if self._wide else ()
        if len(wide) > _MOST_WIDE_RANGES:
            self.exact = False
            forms.append(_ANY_WIDE_CHARACTER)
        else:
            forms += [form for low, high in wide for form in _utf8_forms(low, high)]
        return forms[0] if len(forms) == 1 else f"(?:{'|'.join(forms)})"


def _only_starts(node: tree.Node) -> bool:
    return all(item is tree.LINE_START for item in tree.items(node))


def _byte_set(ranges: sets.Ranges) -> str:
    if sets.size(ranges) == 1:
        return _byte(ranges[0][0])
    return f"[{''.join(f'{_byte(a)}-{_byte(b)}' if a < b else _byte(a) for a, b in ranges)}]"


def _byte(value: int) -> str:
    return f"\\x{value:02x}"


def _utf8_forms(low: int, high: int) -> list[str]:
    """Splits the range until each part is all that some ranges of bytes spell together."""
    splits = [0x7FF, 0xFFFF]
    for tail in (0x3F, 0xFFF, 0x3FFFF):
        if low | tail < high:
            splits += [low | tail] * bool(low & tail) + [(high & ~tail) - 1] * bool(~high & tail)
    for split in splits:
        if low <= split < high:
            return _utf8_forms(low, split) + _utf8_forms(split + 1, high)
    bounds = zip(chr(low).encode(), chr(high).encode(), strict=True)
    return ["".join(_byte_set((bound,)) for bound in bounds)]
