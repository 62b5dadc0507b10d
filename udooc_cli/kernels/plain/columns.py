"""The twin of columns.c."""

from enum import IntEnum

from udooc_cli.kernels.plain.bits import BitReader
from udooc_cli.kernels.plain.symbols import BAD_LITERAL, MAX_SYMBOL_BYTES, NUMBER_BUCKETS, Symbols
from udooc_cli.kernels.plain.values import BAD_COUNTS, BAD_PART, Values, require

Column = IntEnum("Column", "FORMS SHARED BYTES GAPS PARTS TIERS")
_STREAMS = 8
_FORM_TIERS, _SPACED, _CAPITAL, _SAME_WORD = 32, 32, 64, 128
_AFTER_NEW_FIRST, _AFTER_SAME_FIRST, _FURTHER = range(3)
_MOST_PARTS = 1 << 23
_BAD_COLUMN = "a column of the table does not fill its streams"


def read_columns(
    reader: BitReader, table_bytes: int, symbols: Symbols, literals: int, end_byte: int
) -> None:
    phrases, most = symbols.total - literals, min(literals + symbols.bytes_left, 32 * table_bytes)
    limits = (literals, most, phrases, min(most, _MOST_PARTS))
    counts = [reader.count() for _ in limits]
    require(all(map(int.__le__, counts, limits)), BAD_COUNTS)
    values = Values(reader, Column, NUMBER_BUCKETS)
    sizes = [[reader.count() for _ in range(_STREAMS)] for _ in Column]
    reader.position += -reader.position % 8
    forms, shares, word_bytes, gaps, parts, tiers = (
        _read_column(reader, values, *column)
        for column in zip(Column, [literals, *counts, phrases], sizes, strict=True)
    )
    _define_literals(symbols, forms, shares, word_bytes.split(bytes([end_byte])))
    listed = _list_phrases(values, symbols.total, gaps, parts)
    require(len(listed) == phrases, BAD_PART)
    for ranks, tier in zip(listed, tiers, strict=True):
        text = b""
        for rank in ranks:
            text = symbols.extended(text, rank)
        symbols.define(text, tier)


def _read_column(
    reader: BitReader, values: Values, column: Column, count: int, sizes: list[int]
) -> bytes:
    found = bytearray()
    for size in sizes:
        end, value = reader.position + 8 * size, 0
        for _ in range(-(-count // _STREAMS)):
            value = values.value(column, value)
            require(value <= 255, _BAD_COLUMN)
            found.append(value)
        reader.position += -reader.position % 8
        require(reader.position == end, _BAD_COLUMN)
    return bytes(found[:count])


def _define_literals(symbols: Symbols, forms: bytes, shares: bytes, endings: list[bytes]) -> None:
    new_words = sum(form < _SAME_WORD for form in forms)
    require(endings.pop() == b"" and len(endings) == len(shares) == new_words, BAD_LITERAL)
    word, unread = b"", zip(shares, endings, strict=True)
    for form in forms:
        shared, ending = (len(word), b"") if form & _SAME_WORD else next(unread)
        require(shared <= len(word), BAD_LITERAL)
        word, space = word[:shared] + ending, b" " if form & _SPACED else b""
        require(0 < len(word) <= MAX_SYMBOL_BYTES - len(space), BAD_LITERAL)
        initial = word[0] ^ (0x20 if form & _CAPITAL else 0)
        symbols.define(space + bytes([initial]) + word[1:], form % _FORM_TIERS)


def _list_phrases(values: Values, total: int, gaps: bytes, parts: bytes) -> list[list[int]]:
    firsts = [0]
    for bucket in gaps:
        first = firsts[-1] + 1 + values.number_in(bucket)
        require(first < 2 * total, BAD_PART)
        firsts.append(first % total)
    phrases, used, second = list[list[int]](), 0, 0
    for kind, bucket in (divmod(value, 64) for value in parts):
        rank = values.number_in(bucket) + (second if kind == _AFTER_SAME_FIRST else 0)
        used += kind == _AFTER_NEW_FIRST
        require(rank < total and used < len(firsts) and kind < _FURTHER + bool(phrases), BAD_PART)
        if kind == _FURTHER:
            phrases[-1].append(rank)
        else:
            phrases.append([firsts[used], second := rank])
    require(used == len(gaps), BAD_PART)
    return phrases
