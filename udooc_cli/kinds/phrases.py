"""Blocks of phrases or of groups: a table of symbols, and a codeword for each in the text."""

from __future__ import annotations

import struct
from itertools import accumulate

from udooc_cli.container.headers import SPAN_SIZE, Header
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.kinds.contents import SpanContents


class PhraseContents(SpanContents):
    """A span's extent holds the size of its text, and its phase: the bit at which it is entered."""

    def __init__(self, header: Header, metadata: memoryview) -> None:
        super().__init__(header, metadata)
        self._extents = self._span_list(1)
        extents = struct.unpack(f"<{header.span_count}I", self._extents)
        self.starts = list(accumulate([extent & 0xFFFFFF for extent in extents], initial=0))
        if self.starts[-1] != header.data_size:
            raise FormatError("the spans' lengths do not add up to their block's")
        self._unpacked: _native.Table | None = None

    @property
    def in_strips(self) -> bool:
        """Whether the table is laid out in strips, and not in rows."""
        return self.header.parameter == 1

    def unpack(self) -> None:
        self._table()

    def spans_under(self, pieces: range) -> range:
        # A span's last symbol ends in the next.
        return range(pieces.start, min(pieces.stop + 1, self.header.span_count))

    def decode_into(self, payload: memoryview, pieces: range, out: bytes, offset: int) -> int:
        extents, size = self._extents[4 * pieces.start : 4 * pieces.stop], self.size_of(pieces)
        try:
            return _native.decode_into(self._table(), payload, extents, out, offset, size)
        except ValueError as error:
            raise FormatError(str(error)) from None

    def describe(self, symbol_count: int) -> dict[str, object]:
        """Symbols go by the length of their codewords; the table keeps no order within a length."""
        table = self._table()
        ranks = range(_native.symbol_count(table))
        top = [_native.symbol(table, rank) for rank in ranks[:symbol_count]]
        return {"symbols": len(ranks), "top_symbols": top}

    def verdicts(self, payload: memoryview, needles: bytes, steps: int) -> bytes | None:
        try:
            return _native.filter_spans(self._table(), payload, self._extents, needles, steps)
        except ValueError as error:
            raise FormatError(str(error)) from None

    def accepts_guess(self, window: memoryview, span: int) -> bool:
        text, faults, _ = self._good_symbols(window, span)
        return not faults and len(text) == self.size_of(range(span, span + 1))

    def salvage_span(self, window: memoryview, span: int) -> tuple[bytes, int]:
        text, _, suspect = self._good_symbols(window, span)
        own_text = self._good_symbols(window[:SPAN_SIZE], span)[0]
        if not self.bad_spans(window[:SPAN_SIZE], span):
            suspect = len(own_text)
        return _fitted(text, self.size_of(range(span, span + 1)), suspect), len(own_text)

    def _good_symbols(self, window: memoryview, span: int) -> tuple[bytes, int, int]:
        """With the span's number of faults, and where in the text damage most likely is."""
        return _native.salvage(self._table(), window, self._extents[4 * span + 3])

    def _table(self) -> _native.Table:
        if self._unpacked is None:
            uw, size = self.header.uw, self.header.data_size
            try:
                self._unpacked = _native.read_table(self.packed_table, uw, size, self.in_strips)
            except ValueError as error:
                raise FormatError(str(error)) from None
        return self._unpacked


class GroupContents(PhraseContents):
    """The paper's scheme. The header's parameter is the size of a group."""

    @property
    def in_strips(self) -> bool:
        return False

    def describe(self, symbol_count: int) -> dict[str, object]:
        return {**super().describe(symbol_count), "group": self.header.parameter}


def _fitted(text: bytes, size: int, suspect: int) -> bytes:
    """Pad or trim at the likeliest damage, so that the text on both sides keeps its offset."""
    before = text[: min(suspect, size)]
    after = text[max(suspect, len(text) - (size - len(before))) :]
    return before.ljust(size - len(after), b"\0") + after
