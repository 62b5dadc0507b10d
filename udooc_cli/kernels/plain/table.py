"""The twin of table_read.c."""

from dataclasses import dataclass
from enum import IntEnum

from udooc_cli.code import Code
from udooc_cli.kernels.plain.bits import BitReader

MAX_SYMBOLS = 1 << 22
MAX_SYMBOL_BYTES = 255
MAX_CODEWORD_BITS = 254
_MAX_PREFIX_BITS = 11
_CONTEXTS = _ESCAPE = 256
_NUMBER_BUCKETS = 44
_NO_VALUE = 511

_BAD_COUNTS = "the table's counts are past the limits"
_BAD_PREFIX_CODE = "the table has an invalid prefix code"
_BAD_LITERAL = "the table has an invalid literal"
_BAD_PART = "a phrase refers to a symbol that is not yet defined"
_BAD_SIZE = "the table's symbols are not of the sizes allowed"

Field = IntEnum(
    "Field",
    "SHARED STEP BYTE LITERAL_TIER FIRST SECOND SECOND_STEP PAIR_TIER MORE_PARTS PART LONG_TIER",
)
# Values by (length, bits).
_PrefixCode = dict[tuple[int, int], int]


@dataclass(frozen=True)
class Table:
    code: Code
    symbols: list[bytes]  # those that have codewords, by rank from 0
    longest: int  # bits in the longest codeword


def read_table(packed: bytes | memoryview, uw: str, data_bytes: int) -> Table:
    return _Unpacker(packed, uw, data_bytes).table


def _require(condition: bool, cause: str) -> None:
    if not condition:
        raise ValueError(cause)


def _read_prefix_code(reader: BitReader) -> _PrefixCode:
    size, value, length, entries = reader.count(), -1, 0, []
    _require(size <= _ESCAPE + 1, _BAD_PREFIX_CODE)
    for _ in range(size):
        value += 1 + reader.count()
        change = reader.count()
        length += (change + 1) // 2 if change % 2 else -change // 2
        _require(value <= _ESCAPE and 0 <= length <= _MAX_PREFIX_BITS, _BAD_PREFIX_CODE)
        entries.append((length, value))
    _require(not size or sum(2.0**-length for length, _ in entries) == 1, _BAD_PREFIX_CODE)
    code, bits, last_length = {}, 0, 0
    for length, value in sorted(entries):
        bits <<= length - last_length
        code[length, bits] = value
        bits, last_length = bits + 1, length
    return code or {(0, 0): _NO_VALUE}


def _read_field_codes(reader: BitReader) -> list[_PrefixCode]:
    codes, context = [_read_prefix_code(reader)] * _CONTEXTS, -1
    for _ in range(reader.count()):
        context += 1 + reader.count()
        _require(context < _CONTEXTS, _BAD_PREFIX_CODE)
        codes[context] = _read_prefix_code(reader)
    return codes


class _Unpacker:
    def __init__(self, packed: bytes | memoryview, uw: str, data_bytes: int) -> None:
        reader = self._reader = BitReader(packed)
        coded, uncoded, literals, self._longest_literal, self._bytes_left = (
            reader.count() for _ in range(5)
        )
        total, code = coded + uncoded, Code(uw)
        _require(
            0 < coded <= code.count_up_to(MAX_CODEWORD_BITS)
            and literals <= total <= min(MAX_SYMBOLS, 32 * len(packed), data_bytes + 256)
            and self._longest_literal <= MAX_SYMBOL_BYTES
            and self._bytes_left <= 2 * data_bytes + 4096,
            _BAD_COUNTS,
        )
        longest = code.length(coded)
        ends = [0, *(min(code.count_up_to(n), coded) for n in range(longest + 1))]
        # The ranks still free in each tier: first those without a codeword, then longest to null.
        self._free = [iter(range(coded, total))]
        self._free += [iter(range(ends[n], ends[n + 1])) for n in range(longest, -1, -1)]
        self._codes = {field: _read_field_codes(reader) for field in Field}
        self._symbols: dict[int, bytes] = {}
        self._read_symbols(literals, total)
        _require(self._bytes_left == 0, _BAD_SIZE)
        ended = (reader.position + 7) // 8 == len(packed)
        _require(ended, "the table does not end with its last symbol")
        self.table = Table(code, [self._symbols[rank] for rank in range(coded)], longest)

    def _read_symbols(self, literals: int, total: int) -> None:
        text = b""
        for _ in range(literals):
            text = self._read_literal(text)
            self._define(text, self._value(Field.LITERAL_TIER, len(text)))
        while len(self._symbols) < total:
            run = self._reader.count() + 1
            _require(len(self._symbols) + run <= total, _BAD_COUNTS)
            self._read_run(run)

    def _value(self, field: Field, context: int) -> int:
        code, length, bits = self._codes[field][context], 0, 0
        while (length, bits) not in code:
            length, bits = length + 1, bits << 1 | self._reader.bit()
        return code[length, bits]

    def _number(self, field: Field, context: int) -> int:
        bucket = self._value(field, context)
        if bucket >= _NUMBER_BUCKETS:
            return MAX_SYMBOLS
        low_bits = max(bucket // 2 - 1, 0)
        return (bucket - 2 * low_bits) << low_bits | self._reader.integer(low_bits)

    def _define(self, text: bytes, tier: int) -> None:
        rank = next(self._free[tier], None) if tier < len(self._free) else None
        if rank is None:
            raise ValueError("the table has too many codewords of one length")
        self._bytes_left -= len(text)
        _require(self._bytes_left >= 0, _BAD_SIZE)
        self._symbols[rank] = text

    def _read_literal(self, previous: bytes) -> bytes:
        shared = self._value(Field.SHARED, len(previous))
        _require(shared <= len(previous) and shared < self._longest_literal, _BAD_LITERAL)
        text = bytearray(previous[:shared])
        if shared < len(previous):
            byte = previous[shared] + 1 + self._value(Field.STEP, previous[shared])
        else:
            byte = self._value(Field.BYTE, text[-1] if text else 0)
        _require(byte < _ESCAPE, _BAD_LITERAL)
        while byte < _ESCAPE:
            text.append(byte)
            byte = self._value(Field.BYTE, byte) if len(text) < self._longest_literal else _ESCAPE
        _require(byte == _ESCAPE, _BAD_LITERAL)
        return bytes(text)

    def _extended(self, text: bytes, part: int) -> bytes:
        _require(part in self._symbols, _BAD_PART)
        text += self._symbols[part]
        _require(len(text) <= MAX_SYMBOL_BYTES, _BAD_SIZE)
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
            if tier == _ESCAPE:
                text = self._with_more_parts(text, second)
                tier = self._value(Field.LONG_TIER, 0)
            self._define(text, tier)

    def _with_more_parts(self, text: bytes, part: int) -> bytes:
        more = self._value(Field.MORE_PARTS, 0)
        _require(more <= MAX_SYMBOL_BYTES, _BAD_PART)
        for _ in range(more + 1):
            part = self._number(Field.PART, part.bit_length())
            text = self._extended(text, part)
        return text
