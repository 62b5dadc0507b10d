"""The text of grep's output: labels, colours, matches and context. It searches nothing."""

from __future__ import annotations

import os
from collections import deque

from udooc_cli.cli.grep.colors import Colors
from udooc_cli.kernels import _native
from udooc_cli.searching.query import SWAP_NUL_AND_NEWLINE, Hits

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
        self.find: Callable[[bytes], Iterable[tuple[int, int]]] | None = None
        if options.prints_lines and (options.only_matching or options.color):
            from udooc_cli.searching.matching.occurrences import Occurrences

            self.find = Occurrences(options.query.matcher).within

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
        is_plain = hits.selected_starts is None and self._options.separator is None
        if is_plain and hits.count > most:
            hits.keep_first(most)
        if is_plain and not self._printer.find and self._is_text(hits.text):
            self._printer.write_lines(self._in_bulk(hits))
        else:
            self._printer.write_lines(b"".join(self._line_by_line(hits, most)))

    def _in_bulk(self, hits: Hits) -> bytes:
        form = self._label(self._names[b":"].replace(b"\0", b"\0\0"), b"\0n", b"\0b", b":")
        if not form:
            return hits.text
        arrays = hits.text, hits.runs, hits.numbers
        return _native.label_lines(*arrays, form, hits.number, hits.offset)

    def _label(self, name: bytes, number: bytes, offset: bytes, mark: bytes) -> bytes:
        paint = self._colors.paint
        if self._options.numbers:
            name += paint("ln", number) + paint("se", mark)
        return name + paint("bn", offset) + paint("se", mark) if self._options.offsets else name

    def _line_by_line(self, hits: Hits, most: int) -> Iterable[bytes]:
        query = self._options.query
        for number, offset, line, is_selected in hits.lines():
            self.last_seen = number
            if is_selected and most:
                most -= 1
                rows = [row for row in self._held if row[0] >= number - query.before]
                self._held.clear()
                yield self._separator(rows[0][1] if rows else offset)
                yield from (self._line(row, b"-") for row in rows)
                yield self._line((number, offset, line), b":")
                self._owed_until = number + query.after if query.after else -1
            elif number <= self._owed_until:
                yield self._line((number, offset, line), b"-")
            else:
                self._held.append((number, offset, line))

    def _separator(self, offset: int) -> bytes:
        separator, is_first = self._options.separator, not self._printer.has_selected
        self._printer.has_selected = True
        if separator is None or is_first or offset == self._printed_to:
            return b""
        return self._printer.swapped(self._colors.paint("se", os.fsencode(separator)) + b"\n")

    def _line(self, row: Row, mark: bytes) -> bytes:
        number, offset, line = row
        find, is_selected = self._printer.find, mark == b":"
        spans = find(line) if find and is_selected != self._options.query.invert else ()
        match_color, line_color = ("ms", "sl") if is_selected else ("mc", "cx")
        if self._options.only_matching:
            self._printed_to = offset + len(line) + 1
            return b"".join(self._matches(row, spans, match_color))
        if self._withholds(line):
            return b""
        self._printed_to = offset + len(line) + 1
        label = self._label(self._names[mark], b"%d" % number, b"%d" % offset, mark)
        text = self._painted(line, spans, match_color, line_color) if find else line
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
