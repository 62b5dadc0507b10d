import random

import pytest

import udooc_cli
from support.damage import blocks_of
from support.texts import BOOK, LOG, SCRIPTS, any_data, noise, prose
from udooc_cli import reference
from udooc_cli.container.headers import GROUPS, MARKER, PHRASES, STORED

RUSSIAN, CHINESE = (SCRIPTS.decode().splitlines()[line] + "\n" for line in (4, 9))
KINDS_OF_DATA = {
    "empty": b"",
    "one byte": b"x",
    "zeros": bytes(300_000),
    "noise": noise(300_000),
    "every byte": bytes(range(256)) * 50,
    "markers under every mask": b"".join(bytes(b ^ m for b in MARKER) for m in range(256)),
    "one long word": b"ab" * 50_000,
    "crlf": BOOK.replace(b"\n", b"\r\n"),
    "utf-16 with an odd tail": (BOOK + SCRIPTS).decode().encode("utf-16") + b"!",
    "utf-16-be": (BOOK + SCRIPTS).decode().encode("utf-16-be"),
    "cp1251": (RUSSIAN * 200).encode("cp1251"),
    "gbk": (CHINESE * 200).encode("gbk"),
}


@pytest.mark.parametrize("level", range(1, 10))
@pytest.mark.parametrize("kind", KINDS_OF_DATA)
def test_kinds_of_data(kind, level):
    data = KINDS_OF_DATA[kind]
    assert udooc_cli.decompress(udooc_cli.compress(data, level)) == data


@pytest.mark.parametrize("size", [4095, 4096, 4097, 8191, 8192, 8193, 16_384])
@pytest.mark.parametrize("make", [prose, noise])
def test_sizes_around_block_and_stored_span_edges(make, size):
    file = udooc_cli.compress(make(size), block_size=8192)
    assert len(blocks_of(file)) == -(-size // 8192)
    assert udooc_cli.decompress(file) == reference.decode(file) == make(size)


@pytest.mark.parametrize("uw", ["01", "00", "0001"])
def test_payloads_that_end_around_a_span_edge(uw):
    payload_sizes = set()
    for size in range(32_768 // len(uw) - 16, 32_768 // len(uw) + 8):
        data = b"a" * size + b"b"
        file = udooc_cli.compress(data, group=1, uw=uw)
        payload_sizes.add(blocks_of(file)[0].header.payload_size)
        assert udooc_cli.decompress(file) == data
    assert {4095, 4096, 4097} <= payload_sizes


def in_random_pieces(chance, data, feed):
    cuts = sorted(chance.choices(range(len(data) + 1), k=chance.randint(0, 20)))
    pieces = (data[start:stop] for start, stop in zip([0, *cuts], [*cuts, None], strict=True))
    return b"".join(feed(piece) for piece in pieces if piece)


@pytest.mark.parametrize("seed", range(150))
def test_any_data_with_any_settings(seed):
    chance = random.Random(seed)
    data = any_data(chance, 150_000)
    settings = {
        "level": chance.randint(1, 9),
        "group": chance.choice([None, chance.randint(1, 8)]),
        "uw": chance.choice([None, "".join(chance.choices("01", k=chance.randint(2, 16)))]),
        "block_size": chance.choice([None, len(data) // chance.randint(1, 12) + 1]),
    }
    file = udooc_cli.compress(data, threads=1, **settings)
    assert udooc_cli.decompress(file, threads=chance.randint(1, 4)) == data
    compressor = udooc_cli.Compressor(threads=chance.randint(1, 4), **settings)
    assert in_random_pieces(chance, data, compressor.compress) + compressor.flush() == file
    assert in_random_pieces(chance, file, udooc_cli.Decompressor().decompress) == data
    assert len(data) > 20_000 or reference.decode(file) == data


@pytest.mark.parametrize("uw", [None, "00", "0101", "110"])
def test_workers_share_one_block(uw):
    data = prose(1_500_000)
    file = udooc_cli.compress(data, 1, uw=uw)
    (block,) = blocks_of(file)
    assert block.header.kind == PHRASES and block.header.span_count > 64
    assert udooc_cli.decompress(file, threads=4) == data


def test_the_header_records_the_alphabet_and_the_uw():
    (block,) = blocks_of(udooc_cli.compress(prose(50_000), group=2, uw="110"))
    assert (block.header.kind, block.header.parameter, block.header.uw) == (GROUPS, 2, "110")


def test_a_uw_too_poor_for_words_still_compresses():
    data = prose(1_000_000)
    file = udooc_cli.compress(data, uw="01")
    assert len(file) < 0.8 * len(data) and udooc_cli.decompress(file) == data


def test_a_block_is_cut_where_its_content_changes_and_nowhere_else():
    parts = [prose(300_000), LOG * 20, prose(300_000).upper()]
    file = udooc_cli.compress(b"".join(parts))
    sizes = [block.header.data_size for block in blocks_of(file)]
    assert sizes == pytest.approx([*map(len, parts)], abs=200)
    assert udooc_cli.decompress(file) == b"".join(parts)


def test_words_that_never_repeat_are_not_listed_one_by_one():
    data = noise(1 << 20).translate(b"abcdefghijklmn  " * 16)
    file = udooc_cli.compress(data, 1)
    assert blocks_of(file)[0].header.table_size < 20_000
    assert udooc_cli.decompress(file) == data


def test_noise_between_text_is_stored_apart():
    data = prose(1 << 18) + noise(1 << 18) + prose(1 << 18, 1)
    file = udooc_cli.compress(data)
    assert [block.header.kind for block in blocks_of(file)] == [PHRASES, STORED, PHRASES]
    assert udooc_cli.decompress(file) == data


@pytest.mark.parametrize("size", [0, 1, 100, 1000, 4097, 70_000, 499_000, 500_000, 5_000_000])
def test_incompressible_input_barely_grows(size):
    bare = len(udooc_cli.compress(noise(size), parity=0))
    assert bare <= 1.005 * size + 256
    most_parity = max(0.01 * bare, 5632) if bare >= 100_000 else 0.01 * bare + 150
    assert len(udooc_cli.compress(noise(size))) <= bare + most_parity
