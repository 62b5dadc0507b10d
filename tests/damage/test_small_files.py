"""Every bit, every byte and every cut of a small file of each kind."""

import random

import pytest

import udooc_cli
from support.damage import blocks_of, decode, flipped, overwritten, recover, recover_honestly
from support.texts import BOOK, noise
from udooc_cli.container.headers import GROUPS, PHRASES, STORED, STREAM_HEADER

TEXT = BOOK[140:260] * 3
CASES = {
    "empty": (b"", {}, []),
    "stored": (noise(30), {}, [STORED]),
    "groups": (b"abracadabra" * 12, {"group": 1, "uw": "00"}, [GROUPS]),
    "phrases, then stored": (TEXT + b"end", {"block_size": len(TEXT)}, [PHRASES, STORED]),
}


@pytest.fixture(params=CASES)
def case(request):
    data, settings, kinds = CASES[request.param]
    file = udooc_cli.compress(data, **settings)
    assert [block.header.kind for block in blocks_of(file)] == kinds
    return data, file


def test_any_one_bit_is_repaired_and_reported(case):
    data, file = case
    for bit in range(8 * len(file)):
        damaged = flipped(file, bit)
        assert decode(damaged) == (data, True), bit
        assert recover(damaged) == (data, []), bit


def test_any_one_byte_is_repaired_and_reported(case):
    data, file = case
    chance = random.Random(0)
    for at in range(len(file)):
        for byte in {0, 255, chance.randrange(256)} - {file[at]}:
            damaged = overwritten(file, at, bytes([byte]))
            assert decode(damaged) == (data, True), (at, byte)
            assert recover(damaged) == (data, []), (at, byte)


def test_any_one_bit_between_concatenated_streams_is_repaired():
    first = udooc_cli.compress(b"one")
    file = first + udooc_cli.compress(b"two")
    for bit in range(8 * len(first) - 80, 8 * len(first) + 160):
        assert decode(flipped(file, bit)) == (b"onetwo", True), bit
        assert recover(flipped(file, bit)) == (b"onetwo", []), bit


def test_a_dead_header_is_repaired_once_however_slowly_the_file_arrives(case):
    data, file = case
    decompressor, damaged = udooc_cli.Decompressor(), overwritten(file, 14, bytes(50))
    with pytest.warns(udooc_cli.DamageWarning) as caught:
        assert b"".join(decompressor.decompress(bytes([byte])) for byte in damaged) == data
    assert decompressor.eof and len(caught) == 1


def test_a_stream_is_not_mended_with_the_blocks_of_its_twin():
    file = udooc_cli.compress(b"twin")
    output, damage = recover_honestly(file[-60:] + file, b"twintwin")
    assert output == b"\0\0\0\0twin" and len(damage) == 1


def test_twin_streams_joined_by_damage_do_not_pass_for_one():
    data = noise(300)
    file = udooc_cli.compress(data)
    for start in range(0, len(file), 7):
        recover_honestly(overwritten(file * 2, start, b"\xff" * len(file)), data * 2)


def test_every_truncation_is_an_error(case):
    data, file = case
    whole = {block.position + block.header.record_size: block.stop for block in blocks_of(file)}
    for size in range(len(file)):
        with pytest.raises(udooc_cli.TruncatedError):
            udooc_cli.decompress(file[:size])
        if size >= len(STREAM_HEADER):
            output, _ = recover_honestly(file[:size], data)
            untouched = max((stop for end, stop in whole.items() if end <= size), default=0)
            assert output[:untouched] == data[:untouched]


def test_any_byte_removed_or_inserted_never_gives_wrong_data(case):
    data, file = case
    for at in range(len(file)):
        recover_honestly(file[:at] + file[at + 1 :], data)
        recover_honestly(file[:at] + b"\x55" + file[at:], data)
