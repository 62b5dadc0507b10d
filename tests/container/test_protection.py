import random

import pytest

from support.texts import noise
from udooc_cli.container.protection import mend_metadata, parity_lanes, protect, seal, unseal


def spoiled(data, places, chance):
    damaged = bytearray(data)
    for place in places:
        damaged[place] ^= chance.randrange(1, 256)
    return bytes(damaged)


def mended(received, size, crc):
    view = memoryview(received)
    return mend_metadata(view[:size], view[size:], crc)


@pytest.mark.parametrize("errors", range(8))
def test_a_seal_mends_two_bytes_and_never_invents(errors):
    chance, fields = random.Random(errors), noise(42)
    for _ in range(200):
        found = unseal(spoiled(seal(fields), chance.sample(range(50), errors), chance))
        assert found == fields or (errors > 2 and found is None)


@pytest.mark.parametrize("size", [1, 8, 247, 248, 5000])
def test_four_bad_bytes_in_every_lane_are_mended(size):
    chance, metadata, lanes = random.Random(size), noise(size), parity_lanes(size, 0)
    parity, crc = protect(metadata, lanes)
    places = range(size + len(parity))
    hit = [place for lane in range(lanes) for place in chance.sample(places[lane::lanes], 4)]
    assert mended(spoiled(metadata + parity, hit, chance), size, crc) == metadata


def test_five_bad_bytes_in_a_lane_are_refused():
    chance, metadata = random.Random(0), noise(200)
    parity, crc = protect(metadata, 1)
    for _ in range(200):
        received = spoiled(metadata + parity, chance.sample(range(200), 5), chance)
        assert mended(received, 200, crc) is None


@pytest.mark.parametrize("size", [500, 4096, 4097, 60_000, 300_000])
def test_the_metadata_of_a_large_record_outlives_a_dead_sector(size):
    chance, metadata = random.Random(size), noise(size)
    parity, crc = protect(metadata, parity_lanes(size, 500_000))
    start = chance.randrange(max(size - 4096, 1))
    received = spoiled(metadata + parity, range(start, min(start + 4096, size)), chance)
    assert mended(received, size, crc) == metadata
