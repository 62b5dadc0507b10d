"""The parity kernels against their plain twins, and against what they must mend."""

import random

import pytest

from support import plain_repair
from udooc_cli.kernels import _native
from udooc_cli.reference import checksums


def any_codeword(chance):
    rows, lanes = chance.choice([2, 2, 3, 4, 8, 9, 23, 64]), chance.randint(1, 9)
    data = chance.randbytes(chance.randint(0, lanes * (255 - rows)) >> chance.choice([0, 3]))
    return data + _native.parity(data, lanes, rows), lanes, rows


def spoiled(word, places, chance):
    damaged = bytearray(word)
    for place in places:
        damaged[place] ^= chance.choice([1 << chance.randrange(8), chance.randrange(1, 256)])
    return damaged


@pytest.mark.parametrize("rows", [1, 2, 3, 9, 23, 51, 64])
def test_parity_agrees_with_its_twin(rows):
    chance = random.Random(rows)
    for size, lanes in [(0, 3), (1, 1), (5, 70), (191, 1), (300, 67), (134, 67)]:
        data = chance.randbytes(size)
        assert _native.parity(data, lanes, rows) == checksums.interleaved(data, lanes, rows)


def test_mending_lanes_agrees_with_its_twin():
    chance, outcomes = random.Random(0), set()
    for _ in range(120):
        word, lanes, rows = any_codeword(chance)
        hit = chance.sample(range(len(word)), chance.randint(0, lanes * rows))
        doubts = bytearray(chance.choices([0, 1, 2], [1, 100, 1], k=len(word)))
        for place in hit[:: chance.randint(1, 3)]:
            doubts[place] = 3
        options = (chance.choice([b"", doubts]), chance.randint(0, 3), chance.random() < 0.5)
        native = spoiled(word, hit, chance)
        plain = native.copy()
        result = _native.mend_lanes(native, lanes, rows, *options)
        assert (result, native) == (plain_repair.mend_lanes(plain, lanes, rows, *options), plain)
        outcomes.add(native == word)
    assert outcomes == {False, True}


def test_a_lane_mends_one_lost_byte_for_each_row_and_one_wrong_byte_for_two():
    chance = random.Random(1)
    for _ in range(200):
        word, lanes, rows = any_codeword(chance)
        doubts, hit = bytearray([1]) * len(word), []
        for lane in range(lanes):
            wrong = chance.randint(0, rows // 2)
            places = chance.sample(range(lane, len(word), lanes), rows - wrong)
            hit += places
            for place in places[wrong:]:
                doubts[place] = 2
        damaged = spoiled(word, hit, chance)
        assert _native.mend_lanes(damaged, lanes, rows, doubts, 2) == (lanes, bytes(lanes))
        assert damaged == word


def test_a_run_is_found_as_by_its_twin():
    chance = random.Random(2)
    for _ in range(40):
        rows, lanes = chance.choice([(2, 20), (3, 11), (9, 3)])
        data = chance.randbytes(chance.randint(1, 400))
        word, size = data + _native.parity(data, lanes, rows), chance.randint(1, lanes * rows - 8)
        start = chance.choice([0, len(data) - 1, chance.randrange(len(data))])
        native = spoiled(word, range(start, start + size), chance)
        plain = native.copy()
        stop = _native.mend_run(native, lanes, rows, b"")
        assert (stop, native) == (plain_repair.mend_run(plain, lanes, rows, b""), plain)
        if start + 8 <= len(data):
            assert (stop, native) == (start + size, word)


@pytest.mark.parametrize("mend", [_native.mend_lanes, _native.mend_run])
@pytest.mark.parametrize(
    ("size", "lanes", "rows", "doubts"),
    [(9, 0, 2, 0), (9, 1, 0, 0), (99, 1, 65, 0), (5, 3, 2, 0), (256, 1, 2, 0), (9, 1, 2, 8)],
)
def test_a_shape_that_does_not_fit_is_refused(mend, size, lanes, rows, doubts):
    with pytest.raises(TypeError, match="shape"):
        mend(bytearray(size), lanes, rows, bytes(doubts))
