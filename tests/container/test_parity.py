"""Damage that parity must undo exactly, however the file is read."""

import random
import tracemalloc
from functools import cache

import pytest

import udooc_cli
from support.crafting import resealed, stored_block, stream_of
from support.damage import blocks_of, flipped, overwritten, payload_start, scattered, stripes_of
from support.kinds import in_phrases
from support.readers import READERS, from_file, from_pipe
from support.texts import LOG, noise, prose
from udooc_cli.archive.blocks import Blocks, LostBlock
from udooc_cli.archive.sources import PipeSource
from udooc_cli.container.mending import improve_stripe, mend_stripe
from udooc_cli.container.parity import PARITY_HEADER_SIZE
from udooc_cli.container.source import ViewSource
from udooc_cli.errors import DamageError, FormatError

MIB = 1 << 20
SECTOR = 4096
_STRIDES = {"tiny blocks": 7, "groups": 3, "nested": 2, "stored": 2}
readers = pytest.mark.parametrize("read", READERS)


def numbered_log(lines):
    chance, rows = random.Random(0), LOG.splitlines()
    return b"".join(
        b"%d %x %s\n" % (1000 + 3 * n, chance.getrandbits(64), chance.choice(rows))
        for n in range(lines)
    )


@cache
def sample(name, parity=None):
    data, options = {
        "phrases": lambda: (prose(480_000), {"block_size": 200_000}),
        "groups": lambda: (prose(200_000), {"group": 2}),
        "log": lambda: (numbered_log(14_000), {}),
        "stored": lambda: (noise(100_000), {}),
        "sparse": lambda: (b"".join(noise(3000, n) + bytes(2500) for n in range(30)), None),
        "tiny blocks": lambda: (prose(70_000), {"block_size": 200}),
        "nested": lambda: (sample("phrases")[1], None),
        "small": lambda: (prose(50_000), {}),
        "long": lambda: (noise(5 * MIB + 9), {"block_size": MIB}),
    }[name]()
    if options is None:
        return data, stream_of(stored_block(data), parity=parity)
    compress = udooc_cli.compress if name in ("log", "groups") else in_phrases
    return data, compress(data, 2, parity=parity, threads=1, **options)


def sector_starts(file, chance):
    """Those that take the headers at each edge, in whole and in part, and some others."""
    blocks, stripe = blocks_of(file), stripes_of(file)[-1]
    edges = [0, blocks[-1].position, stripe.parity_position, stripe.stop]
    shifts = (
        -SECTOR - 1,
        -SECTOR,
        1 - SECTOR,
        3 - SECTOR,
        30 - SECTOR,
        -2000,
        -25,
        -1,
        0,
        1,
        5,
        20,
    )
    starts = {edge + shift for edge in edges for shift in shifts}
    starts |= {chance.randrange(len(file)) for _ in range(12)}
    return sorted(start for start in starts if 0 <= start < len(file))


def assert_exact(read, file, data):
    found, _, error = read(file)
    assert (error, found == data) == (None, True)


@pytest.mark.parametrize(
    "name", ["phrases", "groups", "log", "stored", "sparse", "tiny blocks", "nested"]
)
def test_any_dead_sector(name):
    chance, (data, file) = random.Random(name), sample(name)
    assert len(file) >= 100_000
    header = stripes_of(file)[0].header
    for start in sector_starts(file, chance)[:: _STRIDES.get(name, 1)]:
        for run in (bytes(SECTOR), chance.randbytes(SECTOR)):
            damaged = overwritten(file, start, run)
            assert mend_stripe(damaged, header) == file
            assert_exact(chance.choice(READERS), damaged, data)


@readers
def test_a_dead_sector_where_streams_meet(read):
    chance, (data, file) = random.Random(0), sample("stored")
    for back in (SECTOR, 2000, 26, 1, 0):
        for run in (bytes(SECTOR), chance.randbytes(SECTOR)):
            assert_exact(read, overwritten(file * 2, len(file) - back, run), data * 2)


@readers
def test_a_dead_sector_in_each_stripe(read):
    chance, (data, file) = random.Random(1), sample("long")
    stripes = stripes_of(file)
    assert len(stripes) == 3
    for place in (
        lambda stripe: stripe.start,
        lambda stripe: stripe.parity_position - 2000,
        lambda stripe: stripe.stop - SECTOR,
        lambda stripe: chance.randrange(stripe.start, stripe.stop - SECTOR),
    ):
        damaged = file
        for stripe in stripes:
            damaged = overwritten(damaged, place(stripe), chance.randbytes(SECTOR))
        assert_exact(read, damaged, data)


def test_two_dead_sectors_in_the_same_lanes_of_a_full_stripe():
    _, file = sample("long")
    stripe = stripes_of(file)[0]
    damaged = file = file[: stripe.stop]
    for row in (20, 200):
        damaged = overwritten(damaged, row * stripe.header.lanes, noise(SECTOR, row))
    assert mend_stripe(damaged, stripe.header) == file


def test_holes_that_are_known_go_further():
    _, file = sample("groups")
    header = stripes_of(file)[0].header
    holes = [range(start, start + 300) for start in (100, 100 + 9 * header.lanes)]
    holes.append(range(50_000, 50_001))
    damaged = file
    for hole in holes:
        damaged = overwritten(damaged, hole.start, noise(len(hole), hole.start))
    assert mend_stripe(damaged, header) is None
    assert mend_stripe(damaged, header, holes) == file


@pytest.mark.parametrize(
    ("name", "parity", "rate"),
    [(name, None, 1e-4) for name in ("small", "phrases", "log", "stored", "tiny blocks")]
    + [("small", 10, 1e-3), ("log", 10, 1e-3)],
)
def test_scattered_bits(name, parity, rate):
    chance, (data, file) = random.Random(name), sample(name, parity)
    results = [chance.choice(READERS)(scattered(file, rate, chance)) for _ in range(20)]
    assert all(
        found == data if error is None else data.startswith(found) for found, _, error in results
    )
    assert sum(error is None for *_, error in results) >= 19


def test_scattered_bits_in_many_stripes():
    data, file = sample("long")
    assert_exact(from_pipe, scattered(file, 1e-4, random.Random(0)), data)


@pytest.mark.parametrize("rows_apart", [[(0, 5, 9)], [(0, 5), (2, 9)]], ids=["3", "2+2"])
def test_bits_that_share_a_span_and_lanes(rows_apart):
    file = stream_of(stored_block(noise(20_000)), parity=None)
    header = stripes_of(file)[0].header
    bits = [
        8 * (5000 + lane + row * header.lanes) + row % 8
        for lane, rows in enumerate(rows_apart)
        for row in rows
    ]
    assert mend_stripe(flipped(file, *bits), header) == file


def test_a_byte_with_two_bad_bits_that_holds_up_two_spans():
    _, file = sample("long")
    stripe = stripes_of(file)[0]
    lanes, size = stripe.header.lanes, stripe.header.stripe_size
    first = payload_start(blocks_of(file)[0]) + 100
    other = first + 40 * lanes
    in_parity = [size + PARITY_HEADER_SIZE + (first + step - size) % lanes for step in (9, 20)]
    places = [first, first + 9, first + 20, other, *in_parity]
    bits = [8 * place + number for number, place in enumerate(places)]
    damaged = flipped(file[: stripe.stop], *bits, 8 * (other + 50), 8 * (other + 50) + 3)
    damaged = scattered(damaged, 1e-4, random.Random(0))
    assert mend_stripe(damaged, stripe.header) == file[: stripe.stop]


def test_a_run_of_64_kib_at_10_percent_even_in_a_short_last_stripe():
    data = noise(4 * MIB + 100_000)
    file = udooc_cli.compress(data, parity=10)
    first, last = stripes_of(file)
    for start in (0, last.start):
        assert_exact(from_pipe, overwritten(file, start, noise(1 << 16, 1)), data)
    assert_exact(from_file, overwritten(file, first.parity_position - 999, bytes(1 << 16)), data)


@pytest.mark.parametrize("parity", [0.1, 1, 3, 25])
def test_a_dead_sector_at_any_share(parity):
    data, file = sample("stored", parity)
    for start in (0, 50_000, stripes_of(file)[0].parity_position - 99, len(file) - SECTOR):
        assert_exact(from_pipe, overwritten(file, start, noise(SECTOR, 1)), data)


@readers
@pytest.mark.parametrize("parity", [0, None])
def test_more_than_parity_can_mend_is_an_error_after_the_sound_data(read, parity):
    data, file = sample("phrases", parity)
    second = blocks_of(file)[1]
    found, _, error = read(overwritten(file, second.position + 999, noise(20_000, 1)))
    assert type(error) is DamageError and str(second) in str(error)
    assert found == data[: second.start]


def test_reading_goes_on_after_a_lost_block():
    data, file = sample("phrases")
    lost, last = blocks_of(file)[1:]
    damaged = overwritten(file, lost.position + 999, noise(20_000, 1))
    blocks = Blocks(ViewSource(memoryview(damaged)), pytest.fail)
    assert blocks.next_block().decode() == data[: lost.start]
    with pytest.raises(LostBlock) as caught:
        blocks.next_block()
    assert caught.value.record.start == lost.start
    assert blocks.next_block().decode() == data[last.start :]
    assert blocks.next_block() is None


def test_a_stripe_beyond_repair_is_improved_and_nothing_made_worse():
    _, file = sample("stored", 5)
    header = stripes_of(file)[0].header
    damaged = scattered(file, 2e-3, random.Random(0))
    improved = improve_stripe(flipped(damaged, 8 * 9), header)
    assert all(new in (old, true) for new, old, true in zip(improved, damaged, file, strict=True))
    assert sum(map(int.__ne__, improved, file)) < sum(map(int.__ne__, damaged, file))


@pytest.mark.parametrize("read", [from_file, from_pipe])
def test_parity_is_checked_only_on_request(read):
    data, file = sample("phrases")
    damaged = flipped(file, 8 * (len(file) - 999))
    assert read(file, check_parity=True) == read(damaged) == (data, [], None)
    place = f"the parity record at byte {stripes_of(file)[0].parity_position}"
    assert read(damaged, check_parity=True) == (data, [place], None)


@pytest.mark.filterwarnings("ignore::udooc_cli.DamageWarning")
@pytest.mark.parametrize("start", [0, 50_000, -SECTOR])
def test_a_decompressor_ends_where_the_stream_does(start):
    data, file = sample("stored")
    given = overwritten(file, start % len(file), bytes(SECTOR)) + b"rest" * 999
    decompressor, found, taken = udooc_cli.Decompressor(), b"", 0
    while not decompressor.eof and taken < len(given):
        found += decompressor.decompress(given[taken : taken + 7000])
        taken += 7000
    assert found == data and decompressor.eof
    assert decompressor.unused_data + given[taken:] == b"rest" * 999


@pytest.mark.parametrize("parity", [0, None])
def test_a_pipe_holds_no_more_than_a_stripe(parity):
    file = memoryview(stream_of(*[stored_block(bytes(MIB // 4))] * 100, parity=parity))
    position = 0

    def read(size):
        nonlocal position
        position += size
        return file[position - size : position]

    tracemalloc.start()
    blocks = Blocks(PipeSource(read), pytest.fail)
    count = sum(1 for _ in iter(blocks.next_block, None))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 100 and peak < 6 * MIB


@pytest.mark.parametrize(
    "change", [{5: b"\1"}, {5: b"\x41"}, {6: bytes(4)}, {9: b"\1"}, {13: b"\7"}]
)
def test_a_parity_record_of_an_impossible_shape_is_refused(change):
    _, file = sample("stored")
    invalid = resealed(file, stripes_of(file)[0].parity_position, PARITY_HEADER_SIZE, change)
    with pytest.raises(FormatError, match="sizes that the format does not allow"):
        udooc_cli.decompress(invalid)
