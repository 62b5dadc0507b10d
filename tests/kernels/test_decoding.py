"""The C decoder against the reference decoder, on sound input and on damaged."""

import random
import struct
import zlib
from functools import cache

import pytest

from support.causes import assert_alike, outcome
from support.crafting import packed, payload_of, table_bits
from support.damage import flipped
from support.plain_repair import salvage
from support.texts import BOOK, LOG, noise, prose
from udooc_cli.code import Code
from udooc_cli.encoder.groups import seed_groups
from udooc_cli.encoder.phrases import learn_phrases
from udooc_cli.kernels import _native
from udooc_cli.reference.spans import decode_span
from udooc_cli.reference.tables import read_table

TUNED = ["0" * zeros + "1" for zeros in (1, 2, 3, 4, 5, 8, 15)]
OTHERS = ["00", "10", "111", "010", "0101", "1110", "0010111", "0" * 16, "01" * 8]
TEXT = prose(16_000) + LOG[:6000] + b"=" * 3000 + BOOK[:600] * 4


@cache
def sections(uw, data=TEXT):
    return _native.encode(learn_phrases(memoryview(data), 7, uw), uw, 1 << 30)[1:]


def reference_symbols(table, uw, size):
    ranking = read_table(table, uw, size)
    return [ranking.symbols[rank] for rank in range(ranking.coded)]


def reference_decode(table, payload, extents):
    return b"".join(
        decode_span(table, payload[4096 * span :], extent & 0xFFFFFF, extent >> 24)
        for span, (extent,) in enumerate(struct.iter_unpack("<I", extents))
    )


def native_symbols(table, uw, size):
    unpacked = _native.read_table(table, uw, size)
    return [_native.symbol(unpacked, rank) for rank in range(_native.symbol_count(unpacked))]


def native_decode(table, payload, extents):
    size = sum(int.from_bytes(extents[at : at + 3], "little") for at in range(0, len(extents), 4))
    out = _native.blank(size)
    crc = _native.decode_into(table, payload, extents, out, 0, size)
    assert crc == zlib.crc32(out)
    return out


@pytest.mark.parametrize("uw", TUNED + OTHERS)
def test_spans_decode_together_and_each_alone(cpu, uw):
    table, extents, payload = sections(uw)
    native = _native.read_table(table, uw, len(TEXT))
    assert len(payload) > 4096
    assert native_decode(native, payload, extents) == TEXT
    alone = (
        native_decode(native, payload[at * 1024 :], extents[at : at + 4])
        for at in range(0, len(extents), 4)
    )
    assert b"".join(alone) == TEXT


@pytest.mark.parametrize("uw", TUNED + OTHERS)
def test_the_reference_reads_the_same(uw):
    table, extents, payload = sections(uw)
    assert reference_symbols(table, uw, len(TEXT)) == native_symbols(table, uw, len(TEXT))
    assert reference_decode(read_table(table, uw, len(TEXT)), payload, extents) == TEXT


@pytest.mark.parametrize("uw", ["00", "0000", "0101", "111"])
def test_a_run_of_null_codewords_across_spans_keeps_its_phase(cpu, uw):
    for lead in range(1, 9):
        data = b"b" * lead + b"a" * 20_000 + b"bc" * 9
        _, table, extents, payload = _native.encode(seed_groups(data, 1), uw, 1 << 30)
        assert native_decode(_native.read_table(table, uw, len(data)), payload, extents) == data


@cache
def every_rank(uw, size):
    """A payload that uses each of `size` codewords, which stand for their own ranks."""
    code, longest = Code(uw), Code(uw).length(size)
    texts = [rank.to_bytes(3, "big") for rank in range(size)]
    tiers = {text: longest + 1 - code.length(rank) for rank, text in enumerate(texts, 1)}
    ranks = random.Random(uw).sample(range(size), size)
    return packed(table_bits(tiers)), payload_of(ranks, uw), b"".join(texts[r] for r in ranks)


@pytest.mark.parametrize(("uw", "size"), [("01", 2500), ("001", 20_000), ("0001", 9000)])
def test_every_rank_is_found(cpu, uw, size):
    table, payload, expected = every_rank(uw, size)
    native = _native.read_table(table, uw, len(expected))
    found = [_native.salvage(native, payload[at:], 0) for at in range(0, len(payload), 4096)]
    assert b"".join(text for text, _, _ in found) == expected
    assert not any(faults for _, faults, _ in found)


@cache
def many_symbols(uw):
    data = random.Random(uw).randbytes(3 * 150_000)
    return data, _native.encode(seed_groups(data, 3), uw, 1 << 30)


@pytest.mark.parametrize("uw", ["001", "0001", "00001", "0" * 15 + "1"])
def test_the_longest_codewords_of_a_large_table(cpu, uw):
    data, (_, table, extents, payload) = many_symbols(uw)
    assert native_decode(_native.read_table(table, uw, len(data)), payload, extents) == data


def test_damaged_tables_get_the_same_verdict(cpu):
    chance, data, verdicts = random.Random(2), BOOK[:700] + LOG[:900], set()
    table = sections("001", data)[0]
    for _ in range(150):
        damaged = flipped(table, chance.randrange(8 * len(table)) >> chance.choice([0, 0, 5]))
        verdict = outcome(native_symbols, damaged, "001", len(data))
        assert_alike(verdict, outcome(reference_symbols, damaged, "001", len(data)))
        verdicts.add(verdict if isinstance(verdict, str) else "accepted")
    assert len(verdicts) >= 6


@pytest.mark.parametrize("uw", ["01", "001", "0001", "000001", "00", "0110"])
def test_damaged_spans_salvage_alike(cpu, uw):
    chance = random.Random(uw)
    table, extents, payload = sections(uw)
    native, plain = _native.read_table(table, uw, len(TEXT)), read_table(table, uw, len(TEXT))
    windows = [b"", bytes(500), b"\xff" * 4200, noise(4200), payload[:300] + bytes(4000)]
    windows += [flipped(payload[:4200], *chance.sample(range(33_600), 9)) for _ in range(2)]
    for window in windows:
        phase = chance.choice([0, 1, 255])
        assert _native.salvage(native, window, phase) == salvage(plain, window, phase)
        strict = outcome(native_decode, native, window, extents[:4])
        twin = outcome(reference_decode, plain, window, extents[:4])
        assert strict == twin or (isinstance(strict, str) and isinstance(twin, str))


def test_unmasking(cpu):
    data, out = noise(1000), _native.blank(1003)
    expected = bytes(byte ^ 0x5A for byte in data)
    assert _native.unmask_into(data, 0x5A, out, 3) == zlib.crc32(expected)
    assert out[3:] == expected


@pytest.mark.parametrize(("offset", "size"), [(0, 11), (5, 6), (-1, 1), (11, 0), (0, -1)])
def test_output_outside_the_buffer_is_refused(offset, size):
    table, extents, payload = sections("001")
    native = _native.read_table(table, "001", len(TEXT))
    with pytest.raises(TypeError, match="too small"):
        _native.decode_into(native, payload, extents, _native.blank(10), offset, size)
