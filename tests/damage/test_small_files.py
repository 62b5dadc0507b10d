"""Every bit, every byte and every truncation of small files that hold each kind of record."""

import random

import pytest

import udooc_cli
from support.crafting import coded_block, packed, payload_of, stored_block, stream_of, table_bits
from support.damage import (
    blocks_of,
    decode,
    flipped,
    overwritten,
    recover,
    recover_honestly,
    stripes_of,
)
from support.readers import from_file
from support.texts import ROOT, noise
from udooc_cli import reference
from udooc_cli.container.headers import FIELDS, GROUPS, PHRASES, STORED, STREAM_HEADER_SIZE
from udooc_cli.container.parity import PARITY_KIND

INTACT = ROOT / "tests" / "golden" / "intact"


def _golden(name):
    return (INTACT / f"{name}.udz").read_bytes()


def _phrases():
    table = packed(table_bits({b"a": 2, b"b": 1}, [((0, 1), 1)], symbol_bytes=4))
    return coded_block(table, payload_of([0, 2, 1, 0, 2] * 9, "01"), b"aabbaab" * 9)


# Each file with the kinds of its blocks and parity records. The encoder chooses none of them.
CASES = {
    "empty": (stream_of(), []),
    "stored": (stream_of(stored_block(noise(30))), [STORED]),
    "groups": (udooc_cli.compress(b"abracadabra" * 12, group=1, uw="00"), [GROUPS]),
    "phrases, then stored": (stream_of(_phrases(), stored_block(b"end")), [PHRASES, STORED]),
    "fields": (_golden("v2-fields-operations"), [FIELDS]),
    "parity": (_golden("v2-example-parity"), [STORED, PARITY_KIND]),
}


@pytest.fixture(params=CASES)
def case(request):
    file, kinds = CASES[request.param]
    found = [block.header.kind for block in blocks_of(file)]
    assert found + [PARITY_KIND] * len(stripes_of(file)) == kinds
    return reference.decode(file), file


def assert_repaired_and_reported(damaged, data, what):
    """The rows of a parity record are read only on request."""
    found, repairs, error = from_file(damaged, check_parity=True)
    assert (found, bool(repairs), error) == (data, True, None), what
    assert recover(damaged) == (data, []), what


def test_any_one_bit_is_repaired_and_reported(case):
    data, file = case
    for bit in range(8 * len(file)):
        assert_repaired_and_reported(flipped(file, bit), data, bit)


def test_any_one_byte_is_repaired_and_reported(case):
    data, file = case
    chance = random.Random(0)
    for at in range(len(file)):
        for byte in {0, 255, chance.randrange(256)} - {file[at]}:
            assert_repaired_and_reported(overwritten(file, at, bytes([byte])), data, (at, byte))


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
        if size >= STREAM_HEADER_SIZE:
            output, _ = recover_honestly(file[:size], data)
            untouched = max((stop for end, stop in whole.items() if end <= size), default=0)
            assert output[:untouched] == data[:untouched]


def test_any_byte_removed_or_inserted_never_gives_wrong_data(case):
    data, file = case
    for at in range(len(file)):
        recover_honestly(file[:at] + file[at + 1 :], data)
        recover_honestly(file[:at] + b"\x55" + file[at:], data)
