"""What default parity promises about sectors of 512 bytes, wherever they lie."""

import random
from functools import cache
from itertools import combinations

import pytest

import udooc_cli
from support import records
from support.crafting import stored_block, stream_of
from support.damage import blocks_of, overwritten, recover, stripes_of
from support.readers import READERS
from support.texts import noise, prose
from udooc_cli.container.headers import HEADER_SIZE
from udooc_cli.container.parity import SECTOR

MIB = 1 << 20


@cache
def sample(name):
    if name == "sparse":
        data = b"".join(noise(3000, n) + bytes(2500) for n in range(20))
        return data, stream_of(stored_block(data), parity=None)
    data, options = {
        "phrases": lambda: (prose(480_000), {"block_size": 200_000}),
        "least": lambda: (noise(99_000), {}),
        "two stripes": lambda: (noise(3 * MIB), {"block_size": MIB}),
    }[name]()
    return data, udooc_cli.compress(data, 2, **options)


def sectors_at_headers(file):
    """Those that hold a header of any record, which takes in the file's two ends."""
    edges = {0, *(block.position + block.header.record_size for block in blocks_of(file))}
    edges |= {edge for each in stripes_of(file) for edge in (each.parity_position, each.stop)}
    near = (edge + shift for edge in edges for shift in (-HEADER_SIZE, HEADER_SIZE))
    return sorted({place - place % SECTOR for place in near if 0 <= place < len(file)})


def zeroed(file, *starts):
    for start in starts:
        file = overwritten(file, start, bytes(SECTOR))
    return file


def assert_repaired(damaged, data, chance, what):
    read = chance.choice([*READERS, None])
    if read:
        found, _, error = read(damaged)
        assert (error, found == data) == (None, True), (what, read.__name__)
    else:
        assert recover(damaged) == (data, []), what


@pytest.mark.parametrize("name", ["phrases", "least", "sparse", "two stripes"])
def test_any_two_zeroed_sectors(name):
    chance, (data, file) = random.Random(name), sample(name)
    assert len(file) >= 100_000
    stripe = stripes_of(file)[0]
    pairs = list(combinations(sectors_at_headers(file), 2))
    # Sectors a whole number of rows apart hit the same lanes, and the parity has no checksum.
    for _ in range(8):
        in_parity = chance.randrange(stripe.parity_position, stripe.stop)
        pairs.append((in_parity - chance.randint(3, 40) * stripe.header.lanes, in_parity))
    for pair in pairs[:: 4 if name == "two stripes" else 1]:
        assert_repaired(zeroed(file, *pair), data, chance, pair)


@pytest.mark.parametrize("name", ["least", "two stripes"])
def test_two_sectors_that_take_both_headers_of_a_parity_record(name):
    """In a file of several streams, sectors fall anywhere within a stream."""
    chance, (data, file) = random.Random(name), sample(name)
    stripe = stripes_of(file)[0]
    for _ in range(30 if name == "least" else 5):
        pair = [edge - chance.randint(26, 486) for edge in (stripe.parity_position, stripe.stop)]
        copies = chance.choice([1, 2])
        assert_repaired(zeroed(file * copies, *pair), data * copies, chance, (pair, copies))


@pytest.mark.parametrize("data", [noise(9900), prose(60_000), records.log(4000)], ids=len)
def test_any_run_of_512_bytes_in_a_small_stream(data):
    chance, file = random.Random(len(data)), udooc_cli.compress(data, 2)
    assert 10_000 <= len(file) < 100_000
    (stripe,) = stripes_of(file)
    edges = (SECTOR, stripe.parity_position, stripe.stop)
    starts = [edge - back for edge in edges for back in (512, 511, 486, 300, 26, 1)]
    for start in starts + chance.sample(range(len(file)), 10):
        for run in (bytes(SECTOR), chance.randbytes(SECTOR)):
            assert_repaired(overwritten(file, start, run), data, chance, start)


def test_a_small_stream_gets_no_more_parity_than_that_needs():
    (stripe,) = stripes_of(udooc_cli.compress(noise(30_000)))
    assert stripe.header.parity_size == 520


def test_repair_restores_the_file_itself(udz, tmp_path):
    _, file = sample("least")
    (stripe,) = stripes_of(file)
    (tmp_path / "a.udz").write_bytes(zeroed(file, stripe.parity_position - 300, len(file) - 200))
    udz("repair", "a.udz")
    assert (tmp_path / "a.udz").read_bytes() == file
