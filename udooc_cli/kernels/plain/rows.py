"""The twin of rows.c."""

from enum import IntEnum

from udooc_cli.kernels.plain.bits import BitReader
from udooc_cli.kernels.plain.symbols import BAD_LITERAL, MAX_SYMBOL_BYTES, NUMBER_BUCKETS, Symbols
from udooc_cli.kernels.plain.values import BAD_COUNTS, BAD_PART, ESCAPE, Values, require

Field = IntEnum(
    "Field",
    "SHARED STEP BYTE LITERAL_TIER FIRST SECOND SECOND_STEP PAIR_TIER MORE_PARTS PART LONG_TIER",
)


class Rows:
    def __init__(self, reader: BitReader, symbols: Symbols, longest_literal: int) -> None:
        self._reader, self._symbols, self._longest_literal = reader, symbols, longest_literal
        values = Values(reader, Field, NUMBER_BUCKETS)
        self._value, self._number = values.value, values.number

    def read(self, literals: int) -> None:
        text, left = b"", self._symbols.total - literals
        for _ in range(literals):
            text = self._read_literal(text)
            self._symbols.define(text, self._value(Field.LITERAL_TIER, len(text)))
        while left:
            run = self._reader.count() + 1
            require(run <= left, BAD_COUNTS)
            self._read_run(run)
            left -= run

    def _read_literal(self, previous: bytes) -> bytes:
        shared = self._value(Field.SHARED, len(previous))
        require(shared <= len(previous) and shared < self._longest_literal, BAD_LITERAL)
        text = bytearray(previous[:shared])
        if shared < len(previous):
            byte = previous[shared] + 1 + self._value(Field.STEP, previous[shared])
        else:
            byte = self._value(Field.BYTE, text[-1] if text else 0)
        require(byte < ESCAPE, BAD_LITERAL)
        while byte < ESCAPE:
            text.append(byte)
            byte = self._value(Field.BYTE, byte) if len(text) < self._longest_literal else ESCAPE
        require(byte == ESCAPE, BAD_LITERAL)
        return bytes(text)

    def _read_run(self, phrases: int) -> None:
        first = gap = second = 0
        for _ in range(phrases):
            gap = self._number(Field.FIRST, gap.bit_length())
            first += gap
            text = self._symbols.extended(b"", first)
            if gap:
                second = self._number(Field.SECOND, first.bit_length())
            else:
                second += self._number(Field.SECOND_STEP, second.bit_length())
            text = self._symbols.extended(text, second)
            tier = self._value(Field.PAIR_TIER, max(first, second).bit_length())
            if tier == ESCAPE:
                text = self._with_more_parts(text, second)
                tier = self._value(Field.LONG_TIER, 0)
            self._symbols.define(text, tier)

    def _with_more_parts(self, text: bytes, part: int) -> bytes:
        more = self._value(Field.MORE_PARTS, 0)
        require(more <= MAX_SYMBOL_BYTES, BAD_PART)
        for _ in range(more + 1):
            part = self._number(Field.PART, part.bit_length())
            text = self._symbols.extended(text, part)
        return text
