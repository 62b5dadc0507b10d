"""The twin of table_read.c."""

from dataclasses import dataclass
from enum import IntEnum

from udooc_cli.code import Code
from udooc_cli.kernels.plain.bits import BitReader
from udooc_cli.kernels.plain.values import (
    BAD_COUNTS,
    BAD_END,
    BAD_PART,
    BAD_SIZE,
    ESCAPE,
    Tiers,
    Values,
    require,
)

MAX_SYMBOLS = 1 << 22
MAX_SYMBOL_BYTES = 255
MAX_CODEWORD_BITS = 254
_NUMBER_BUCKETS = 44

_BAD_LITERAL = "the table has an invalid literal"

Field = IntEnum(
    "Field",
    "SHARED STEP BYTE LITERAL_TIER FIRST SECOND SECOND_STEP PAIR_TIER MORE_PARTS PART LONG_TIER",
)


@dataclass(frozen=True)
class Table:
    code: Code
    symbols: list[bytes]  # those that have codewords, by rank from 0
    longest: int  # bits in the longest codeword


def read_table(packed: bytes | memoryview, uw: str, data_bytes: int) -> Table:
    return _Unpacker(packed, uw, data_bytes).table


class _Unpacker:
    def __init__(self, packed: bytes | memoryview, uw: str, data_bytes: int) -> None:
        reader = self._reader = BitReader(packed)
        coded, uncoded, literals, self._longest_literal, self._bytes_left = (
            reader.count() for _ in range(5)
        )
        total, code = coded + uncoded, Code(uw)
        require(
            0 < coded <= code.count_up_to(MAX_CODEWORD_BITS)
            and literals <= total <= min(MAX_SYMBOLS, 32 * len(packed), data_bytes + 256)
            and self._longest_literal <= MAX_SYMBOL_BYTES
            and self._bytes_left <= 2 * data_bytes + 4096,
            BAD_COUNTS,
        )
        self._tiers = Tiers(code, coded, total)
        values = Values(reader, Field, _NUMBER_BUCKETS)
        self._value, self._number = values.value, values.number
        self._symbols: dict[int, bytes] = {}
        self._read_symbols(literals, total)
        require(self._bytes_left == 0, BAD_SIZE)
        require((reader.position + 7) // 8 == len(packed), BAD_END)
        self.table = Table(
            code, [self._symbols[rank] for rank in range(coded)], self._tiers.longest
        )

    def _read_symbols(self, literals: int, total: int) -> None:
        text = b""
        for _ in range(literals):
            text = self._read_literal(text)
            self._define(text, self._value(Field.LITERAL_TIER, len(text)))
        while len(self._symbols) < total:
            run = self._reader.count() + 1
            require(len(self._symbols) + run <= total, BAD_COUNTS)
            self._read_run(run)

    def _define(self, text: bytes, tier: int) -> None:
        rank = self._tiers.take(tier)
        self._bytes_left -= len(text)
        require(self._bytes_left >= 0, BAD_SIZE)
        self._symbols[rank] = text

    def _read_literal(self, previous: bytes) -> bytes:
        shared = self._value(Field.SHARED, len(previous))
        require(shared <= len(previous) and shared < self._longest_literal, _BAD_LITERAL)
        text = bytearray(previous[:shared])
        if shared < len(previous):
            byte = previous[shared] + 1 + self._value(Field.STEP, previous[shared])
        else:
            byte = self._value(Field.BYTE, text[-1] if text else 0)
        require(byte < ESCAPE, _BAD_LITERAL)
        while byte < ESCAPE:
            text.append(byte)
            byte = self._value(Field.BYTE, byte) if len(text) < self._longest_literal else ESCAPE
        require(byte == ESCAPE, _BAD_LITERAL)
        return bytes(text)

    def _extended(self, text: bytes, part: int) -> bytes:
        require(part in self._symbols, BAD_PART)
        text += self._symbols[part]
        require(len(text) <= MAX_SYMBOL_BYTES, BAD_SIZE)
        return text

    def _read_run(self, phrases: int) -> None:
        first = gap = second = 0
        for _ in range(phrases):
            gap = self._number(Field.FIRST, gap.bit_length())
            first += gap
            text = self._extended(b"", first)
            if gap:
                second = self._number(Field.SECOND, first.bit_length())
            else:
                second += self._number(Field.SECOND_STEP, second.bit_length())
            text = self._extended(text, second)
            tier = self._value(Field.PAIR_TIER, max(first, second).bit_length())
            if tier == ESCAPE:
                text = self._with_more_parts(text, second)
                tier = self._value(Field.LONG_TIER, 0)
            self._define(text, tier)

    def _with_more_parts(self, text: bytes, part: int) -> bytes:
        more = self._value(Field.MORE_PARTS, 0)
        require(more <= MAX_SYMBOL_BYTES, BAD_PART)
        for _ in range(more + 1):
            part = self._number(Field.PART, part.bit_length())
            text = self._extended(text, part)
        return text
