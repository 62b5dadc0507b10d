"""Tables in strips: the C against the reference decoder, and against the same table in rows."""

import random
from functools import cache

import pytest

import udooc_cli
from support.causes import outcome
from support.damage import flipped
from support.texts import BOOK, SCRIPTS, prose
from udooc_cli.encoder import tuning
from udooc_cli.encoder.blocks import encode_blocks
from udooc_cli.encoder.phrases import learn_phrases
from udooc_cli.encoder.settings import Settings
from udooc_cli.kernels import _native
from udooc_cli.reference.tables import read_table

# Every form of one word, words on either side of what fits an entry, and long phrases.
FORMS = b"".join(
    b"%s %s.%s %s\n" % (word, word, word.title(), word.title())
    for word in (b"abcdefghijklmnopqrstuvwxyzabcdefgh"[:size] for size in range(1, 35))
)
TEXTS = {
    "one byte": b"a",
    "spaces": b"  a A   ",
    "forms": FORMS,
    "prose": prose(30_000) + BOOK[:900] * 5 + SCRIPTS + bytes(700),
}


@cache
def sections(name, in_strips=True):
    grammar = learn_phrases(memoryview(TEXTS[name]), 5, "001")
    return _native.encode(grammar, "001", 1 << 30, in_strips)[1:]


def native_symbols(table, size, in_strips=True):
    unpacked = _native.read_table(table, "001", size, in_strips)
    return [_native.symbol(unpacked, rank) for rank in range(_native.symbol_count(unpacked))]


def reference_symbols(table, size):
    ranking = read_table(table, "001", size, in_strips=True)
    return [ranking.symbols[rank] for rank in range(ranking.coded)]


@pytest.mark.parametrize("name", TEXTS)
def test_strips_hold_what_rows_do(cpu, name):
    (table, extents, payload), size = sections(name), len(TEXTS[name])
    symbols, out = native_symbols(table, size), _native.blank(size)
    assert symbols == reference_symbols(table, size)
    assert sorted(symbols) == sorted(native_symbols(sections(name, False)[0], size, False))
    _native.decode_into(
        _native.read_table(table, "001", size, True), payload, extents, out, 0, size
    )
    assert out == TEXTS[name]


def test_damaged_strips_are_refused_or_read_alike(cpu):
    data, chance, verdicts = BOOK[:900] * 2 + FORMS[:600], random.Random(5), set()
    table = _native.encode(learn_phrases(memoryview(data), 5, "001"), "001", 1 << 30, True)[1]
    for _ in range(200):
        damaged = flipped(table, chance.randrange(8 * len(table)) >> chance.choice([0, 0, 0, 6]))
        verdict = outcome(native_symbols, damaged, len(data))
        other = outcome(reference_symbols, damaged, len(data))
        assert verdict == other or (isinstance(verdict, str) and isinstance(other, str))
        verdicts.add(verdict if isinstance(verdict, str) else "accepted")
    assert len(verdicts) >= 6


def test_only_a_large_table_takes_strips():
    chance = random.Random(1)
    words = [bytes(chance.choices(b"abcdefgh", k=9)) for _ in range(25_000)]
    text = b" ".join(chance.choices(words, k=150_000))
    for data, in_strips in ((text, True), (BOOK, False)):
        (draft,) = encode_blocks(memoryview(data), Settings(1))
        assert draft.header.parameter == in_strips
        assert udooc_cli.decompress(udooc_cli.compress(data, 1)) == data


def test_strips_need_a_byte_that_no_word_has():
    grammar = _native.groups(b"".join(b"." + bytes([byte]) for byte in range(256)), 1, tuning, 2)
    with pytest.raises(OverflowError):
        _native.encode(grammar, "001", 1 << 30, True)
