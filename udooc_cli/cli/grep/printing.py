"""The text of grep's output: labels, colours, matches and context. It searches nothing.

A search may print millions of lines, so a piece's lines are labelled in bulk by a kernel wherever
they all get the same treatment. The rest go line by line: coloured lines, lines that are not valid
text, and the context at either end of a piece, which depends on the pieces beside it.
"""

from __future__ import annotations

import os
from collections import deque

from udooc_cli.cli.grep.colors import Colors
from udooc_cli.kernels import _native
from udooc_cli.query.matching import runs
from udooc_cli.query.query import SWAP_NUL_AND_NEWLINE, Hits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from udooc_cli.cli.grep.options import GrepOptions

    Row = tuple[int, int, bytes]


class Printer:
    """For all files. Under -z, lines and labels have NUL and newline exchanged until written."""

    def __init__(self, options: GrepOptions, write: Callable[[bytes], object]) -> None:
        self.options, self._write = options, write
        self.colors = Colors(enabled=options.color, invert=options.query.invert)
        self.has_selected = False

    def print_name(self, name: str) -> None:
        end = b"\0" if self.options.null_after_names else b"\n"
        self._write(self.colors.paint("fn", os.fsencode(name)) + end)

    def print_count(self, name: str | None, count: int) -> None:
        self._write(self.name_label(name, b":") + b"%d\n" % count)

    def name_label(self, name: str | None, mark: bytes) -> bytes:
        if name is None:
            return b""
        end = b"\0" if self.options.null_after_names else self.colors.paint("se", mark)
        return self.colors.paint("fn", os.fsencode(name)) + end

    def swapped(self, text: bytes) -> bytes:
        return text.translate(SWAP_NUL_AND_NEWLINE) if self.options.query.null_data else text

    def write_lines(self, text: bytes) -> None:
        self._write(self.swapped(text))


class FilePrinter:
    def __init__(self, printer: Printer, name: str | None) -> None:
        self._printer, self._options, self._colors = printer, printer.options, printer.colors
        query = self._options.query
        self._names = {m: printer.swapped(printer.name_label(name, m)) for m in (b":", b"-")}
        self._checks_text = query.matcher.pattern.alphabet.utf8
        self._checks_text &= self._options.binary_files != "text"
        self._separator = b""
        if (separator := self._options.separator) is not None:
            self._separator = printer.swapped(
                self._colors.paint("se", os.fsencode(separator)) + b"\n"
            )
        self._held: deque[Row] = deque(maxlen=query.before)
        # The last line owed as context, and the offset just past the last line printed.
        self._owed_until, self._printed_to = -1, -1
        self.last_seen = 0
        self.has_withheld = False

    @property
    def owes_context(self) -> bool:
        return self.last_seen < self._owed_until

    def print_hits(self, hits: Hits, most: int) -> None:
        """Only the first `most` selected lines count as such."""
        options = self._options
        if hits.count > most and not (options.query.before or options.query.after):
            hits.keep_first(most)
        output = None
        if 0 < hits.count <= most and options.only_matching:
            output = self._matches_in_bulk(hits)
        elif 0 < hits.count <= most and not options.color and self._is_text(hits.text):
            output = self._lines_in_bulk(hits)
        if output is None:
            output = b"".join(self._line_by_line(hits, most))
        self._printer.write_lines(output)

    def _matches_in_bulk(self, hits: Hits) -> bytes | None:
        """None if they have to go line by line after all."""
        query = self._options.query
        if query.invert or query.before or query.after or self._options.separator is not None:
            return None
        label = self._label_form(b":") + self._colors.start("ms")
        end = self._colors.end("ms") + b"\n"
        output = _native.label_matches(hits.gathered(), query.matcher.find(hits.text), label, end)
        return output if self._is_text(output) else None

    def _lines_in_bulk(self, hits: Hits) -> bytes:
        query = self._options.query
        if self._options.separator is None and not (query.before or query.after):
            return self._labelled(hits) if self._label_form(b":") else hits.text
        head, body, tail = hits.divided()
        edges, numbers = memoryview(body.runs).cast("Q"), memoryview(body.numbers or bytes(8))
        first, last = numbers.cast("Q")[0], numbers.cast("Q")[-1]
        parts = [*self._line_by_line(head, 0)]
        parts += self._lead_up_to(body.number + first, body.offset + edges[0])
        parts.append(self._labelled(body))
        last_run = len(body.text) - (edges[-1] - edges[-2])
        self.last_seen = body.number + last + body.text.count(b"\n", last_run) - 1
        self._printed_to = body.offset + edges[-1]
        self._owe_context()
        return b"".join([*parts, *self._line_by_line(tail, 0)])

    def _labelled(self, hits: Hits) -> bytes:
        labels = self._label_form(b":"), self._label_form(b"-")
        return _native.label_lines(hits.gathered(), hits.selected, *labels, self._separator)

    def _label_form(self, mark: bytes) -> bytes:
        """A label as the kernels take it, with codes in place of the number and the offset."""
        return self._label(self._names[mark].replace(b"\0", b"\0\0"), b"\0n", b"\0b", mark)

    def _label(self, name: bytes, number: bytes, offset: bytes, mark: bytes) -> bytes:
        paint = self._colors.paint
        if self._options.numbers:
            name += paint("ln", number) + paint("se", mark)
        return name + paint("bn", offset) + paint("se", mark) if self._options.offsets else name

    def _line_by_line(self, hits: Hits, most: int) -> Iterable[bytes]:
        for number, offset, line, is_selected in hits.lines():
            follows, self.last_seen = number == self.last_seen + 1, number
            if is_selected and most:
                most -= 1
                yield from self._lead_up_to(number, offset)
                yield self._line((number, offset, line), b":")
                self._owe_context()
            elif number <= self._owed_until:
                yield self._separator * (not follows) + self._line((number, offset, line), b"-")
            else:
                self._held.append((number, offset, line))

    def _lead_up_to(self, number: int, offset: int) -> Iterable[bytes]:
        """What comes before a selected line: a separator if lines were left out, and context."""
        rows = [row for row in self._held if row[0] >= number - self._options.query.before]
        self._held.clear()
        if self._printer.has_selected and (rows[0][1] if rows else offset) != self._printed_to:
            yield self._separator
        self._printer.has_selected = True
        # A range of time can leave lines out of the context too.
        for row, following in zip(rows, [*(row[0] for row in rows), number][1:], strict=True):
            yield self._line(row, b"-") + self._separator * (following > row[0] + 1)

    def _owe_context(self) -> None:
        after = self._options.query.after
        self._owed_until = self.last_seen + after if after else -1

    def _line(self, row: Row, mark: bytes) -> bytes:
        number, offset, line = row
        options, is_selected = self._options, mark == b":"
        spans = []
        if (options.color or options.only_matching) and is_selected != options.query.invert:
            spans = runs.pairs(options.query.matcher.find(line + b"\n"))
        match_color, line_color = ("ms", "sl") if is_selected else ("mc", "cx")
        if self._options.only_matching:
            self._printed_to = offset + len(line) + 1
            return b"".join(self._matches(row, spans, match_color))
        if self._withholds(line):
            return b""
        self._printed_to = offset + len(line) + 1
        label = self._label(self._names[mark], b"%d" % number, b"%d" % offset, mark)
        text = self._painted(line, spans, match_color, line_color) if options.color else line
        return label + text + b"\n"

    def _matches(self, row: Row, spans: Iterable[tuple[int, int]], color: str) -> Iterable[bytes]:
        number, offset, line = row
        mark = b"-" if self._options.query.invert else b":"
        for start, stop in spans:
            if self._withholds(line[start:stop]):
                return
            label = self._label(self._names[mark], b"%d" % number, b"%d" % (offset + start), mark)
            yield label + self._colors.paint(color, line[start:stop]) + b"\n"

    def _painted(
        self, line: bytes, spans: Iterable[tuple[int, int]], match_color: str, line_color: str
    ) -> bytes:
        colors, parts, at = self._colors, [], 0
        for start, stop in spans if colors.start(match_color) else ():
            match = colors.paint(match_color, line[start:stop])
            parts += [colors.start(line_color), line[at:start], match]
            at = stop
        rest = line[at:].removesuffix(b"\r")
        return b"".join([*parts, rest and colors.paint(line_color, rest), line[at + len(rest) :]])

    def _withholds(self, text: bytes) -> bool:
        is_binary = not self._is_text(text)
        self.has_withheld |= is_binary
        return is_binary

    def _is_text(self, text: bytes) -> bool:
        try:
            return not self._checks_text or text.isascii() or text.decode() is not None
        except UnicodeDecodeError:
            return False
