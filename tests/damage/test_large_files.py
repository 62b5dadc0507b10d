"""Seeded sectors, error rates, cuts, insertions and moves in files of several blocks.

They have no parity records, so that these tests see what recovery does by itself.
"""

import random
from functools import cache

import pytest

from support.damage import (
    blocks_of,
    decode,
    doubtful_bytes,
    flipped,
    overwritten,
    payload_start,
    recover,
    recover_honestly,
)
from support.kinds import in_phrases
from support.texts import noise, prose
from udooc_cli.container.headers import HEADER_SIZE, STORED
from udooc_cli.kinds.decode import read_contents
from udooc_cli.paper.bench.damage import flip_at_a_rate, surviving_share

TEXT = prose(600_000)
BLOCK_SIZE = 120_000
FILE = in_phrases(TEXT, block_size=BLOCK_SIZE, parity=0)
BLOCKS = blocks_of(FILE)


def end_of(block):
    return block.position + block.header.record_size


def assert_untouched_blocks_survive(damaged, start, stop):
    output, damage = recover_honestly(damaged, TEXT)
    for block in BLOCKS:
        if end_of(block) <= start or block.position >= stop:
            assert output[block.start : block.stop] == TEXT[block.start : block.stop]
            assert not any(
                extent.offset < block.stop and extent.offset + extent.length > block.start
                for extent in damage
            )


@cache
def sector_proof_file():
    data = prose(2_600_000)
    return data, in_phrases(data, 1, parity=0)


def output_under(file, start, stop):
    """What the spans under these bytes decode to, with the symbol that runs into each."""
    total = 0
    for block in blocks_of(file):
        first, size = payload_start(block), block.header.payload_size
        starts = read_contents(block.header, memoryview(file)[block.body_position : first]).starts
        for span, at in enumerate(range(first, first + size, 4096)):
            if at < stop and min(at + 4096, first + size) > start:
                total += starts[span + 1] - starts[span] + 255
    return total


@pytest.mark.parametrize("fill", [bytes(4096), b"\xff" * 4096, noise(4096, 9)], ids="0Fr")
def test_a_dead_sector_costs_only_the_spans_under_it(fill):
    data, file = sector_proof_file()
    chance, starts = random.Random(fill), [0, len(file) - 4096]
    for block in blocks_of(file):
        assert block.header.record_size >= 512 << 10
        parity = block.body_position + block.header.parity_start
        edges = [block.position, payload_start(block), parity, end_of(block)]
        starts += [max(edge - chance.randrange(4096), 0) for edge in edges]
        starts += [block.body_position, chance.randrange(edges[1], parity)]
    for start in starts:
        output, damage = recover_honestly(overwritten(file, start, fill), data)
        assert len(output) == len(data)
        assert doubtful_bytes(damage) <= output_under(file, start, start + 4096), start


@pytest.mark.parametrize("settings", [{}, {"group": 2}, {"uw": "00"}], ids=str)
def test_an_error_rate_of_one_in_ten_thousand(settings):
    damaged = bytearray(in_phrases(TEXT, parity=0, **settings))
    flip_at_a_rate(damaged, random.Random(0))
    output, damage = recover_honestly(bytes(damaged), TEXT)
    assert damage and len(output) == len(TEXT)
    assert surviving_share(TEXT, output) >= 0.97


def test_a_stored_block_outlives_its_span_list_though_nothing_can_vouch_for_it():
    data = noise(100_000)
    output, damage = recover_honestly(
        overwritten(in_phrases(data, parity=0), 64, bytes(4096)), data
    )
    assert output[4096:] == data[4096:] and [extent.kind for extent in damage] == ["unsure"]


def test_two_bits_in_every_span_are_repaired_exactly():
    chance, bits = random.Random(0), []
    for block in BLOCKS:
        payload = range(8 * block.header.payload_size)
        for first in payload[:: 8 * 4096]:
            bits += [
                8 * payload_start(block) + b for b in chance.sample(payload[first:][:32768], 2)
            ]
    assert decode(flipped(FILE, *bits)) == (TEXT, True)


@pytest.mark.parametrize("seed", range(20))
def test_a_burst_costs_a_few_words_and_moves_nothing_outside_its_span(seed):
    start = payload_start(BLOCKS[2]) + random.Random(seed).randrange(20_000)
    output, damage = recover_honestly(overwritten(FILE, start, noise(4, seed)), TEXT)
    assert 0 < doubtful_bytes(damage) < 30_000 and len(output) == len(TEXT)
    assert len(set(TEXT.splitlines()) - set(output.splitlines())) <= 4


@pytest.mark.parametrize("seed", range(40))
def test_bytes_removed_inserted_or_overwritten(seed):
    chance = random.Random(seed)
    start, size = chance.randrange(len(FILE)), chance.choice([1, 7, 512, 4096, 60_000])
    junk = chance.choice([bytes(size), noise(size, seed)])
    assert_untouched_blocks_survive(FILE[:start] + FILE[start + size :], start, start + size)
    assert_untouched_blocks_survive(FILE[:start] + junk + FILE[start:], start, start)
    assert_untouched_blocks_survive(overwritten(FILE, start, junk), start, start + size)


def test_an_insertion_in_a_payload_is_undone():
    at = payload_start(BLOCKS[1]) + 10_000
    assert recover(FILE[:at] + noise(777) + FILE[at:]) == (TEXT, [])


def test_a_cut_payload_gives_the_spans_before_the_cut():
    block = BLOCKS[3]
    _, damage = recover_honestly(FILE[: payload_start(block) + 5 * 4096 + 100], TEXT)
    assert damage[0].offset > block.start + 5 * 2 * 4096


@pytest.mark.parametrize("size", [10, 64, 5000, 70_000])
def test_a_file_without_its_start(size):
    assert_untouched_blocks_survive(FILE[size:], 0, size)


def test_a_dead_header_is_read_from_the_other_end():
    for block in BLOCKS:
        assert decode(overwritten(FILE, block.position, noise(HEADER_SIZE))) == (TEXT, True)


@pytest.mark.parametrize("order", [(1, 0, 2, 3, 4), (0, 3, 2, 1, 4), (0, 1, 1, 2, 3, 4)], ids=str)
def test_moved_blocks_are_refused_and_then_put_back(order):
    records = b"".join(FILE[BLOCKS[i].position : end_of(BLOCKS[i])] for i in order)
    damaged = FILE[: BLOCKS[0].position] + records + FILE[end_of(BLOCKS[-1]) :]
    assert decode(damaged)[0] is None
    assert recover(damaged) == (TEXT, [])


def test_a_block_from_another_version_of_the_file_is_not_vouched_for():
    other = in_phrases(overwritten(TEXT, 250_000, b"changed"), block_size=BLOCK_SIZE, parity=0)
    foreign = blocks_of(other)[2]
    damaged = FILE[: foreign.position] + other[foreign.position : end_of(foreign)]
    assert recover_honestly(damaged + FILE[end_of(BLOCKS[2]) :], TEXT)[1]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("parity", [0, None])
def test_concatenated_streams(seed, parity):
    chance = random.Random(seed)
    parts = [TEXT[:200_000], TEXT[:200_000], TEXT[300_000:]]
    file = bytes(seed % 2 * 100).join(
        in_phrases(p, 1, block_size=80_000, parity=parity) for p in parts
    )
    edge = chance.choice(blocks_of(file)).position
    damaged = overwritten(file, max(edge - chance.randrange(400), 0), noise(400, seed))
    output, _ = recover_honestly(damaged, b"".join(parts))
    assert surviving_share(b"".join(parts), output) > 0.75


def test_a_udz_inside_a_udz_is_not_taken_for_the_outer_one():
    outer = in_phrases(FILE, block_size=100_000, parity=0)
    first, second, *_ = blocks_of(outer)
    assert first.header.kind == STORED
    headless = overwritten(outer, 0, bytes(first.body_position))
    assert recover(headless) == (FILE, [])
    lost = overwritten(headless, second.position - HEADER_SIZE, bytes(HEADER_SIZE))
    output, damage = recover_honestly(lost, FILE)
    assert output[100_000:] == FILE[100_000:] and doubtful_bytes(damage) == 100_000
