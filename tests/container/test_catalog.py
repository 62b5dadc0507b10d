"""Lines by block, and how little a range read asks of its source."""

import pickle
from functools import cache

import pytest

import udooc_cli
from support.crafting import stored_block, stream_of
from support.damage import blocks_of, flipped, overwritten, payload_start, stripes_of
from support.kinds import in_phrases
from support.texts import noise, prose
from udooc_cli.archive.seeking.catalog import Catalog
from udooc_cli.archive.seeking.ranges import RangeReader
from udooc_cli.container.source import ViewSource
from udooc_cli.threads.pool import Pool

MIB = 1 << 20


class Watched(ViewSource):
    def __init__(self, file, *, is_remote=False):
        super().__init__(memoryview(file))
        self.reads, self.is_remote = [], is_remote

    def read_at(self, position, size):
        self.reads.append(range(position, position + size))
        return super().read_at(position, size)


@cache
def mixed():
    data = noise(3 * MIB) + prose(MIB) + noise(2 * MIB, 1)
    return data, in_phrases(data, 1, block_size=MIB)


def read(reader, offset, size=4096):
    start, data = reader.read_around(offset, size)
    return data[offset - start :][:size]


@pytest.mark.parametrize("is_finished", [True, False])
def test_lines_before_each_block(is_finished):
    data, file = mixed()
    source = Watched(file if is_finished else file + file[:-30_000])
    catalog = Catalog(source, pytest.fail)
    numbers = range(catalog.block_count() + 1)
    counts = [(data * 2).count(b"\n", 0, catalog.start_of(number)) for number in numbers]
    assert [catalog.lines_before(number) for number in numbers] == counts
    assert len(source.reads) <= 3 or not is_finished


def test_version_1_has_no_line_counts():
    old = stream_of(stored_block(b"b\n", 1), version=1)
    new = stream_of(stored_block(b"a\n\n"))
    for file in (new + old + new, new + old + new[:-1]):
        catalog = Catalog(Watched(file), pytest.fail)
        assert catalog.block_count() == 3
        assert [catalog.lines_in(number) for number in range(3)] == [2, None, 2]
        assert [catalog.lines_before(number) for number in range(4)] == [0, 2, None, None]


@pytest.mark.parametrize("offset", [9, 3 * MIB + 500_000, 6 * MIB - 4096])
def test_a_cold_remote_read_takes_three_requests(offset):
    data, file = mixed()
    source = Watched(file, is_remote=True)
    assert read(RangeReader(source, Pool(1), pytest.fail), offset) == data[offset:][:4096]
    assert len(source.reads) == 3 and sum(map(len, source.reads)) < 700_000


def test_a_remote_read_repairs_too():
    data, file = mixed()
    block, repairs = blocks_of(file)[3], []
    for start in (block.position - 99, block.position + 99, payload_start(block)):
        source = Watched(overwritten(file, start, bytes(4096)), is_remote=True)
        reader = RangeReader(source, Pool(1), repairs.append)
        assert read(reader, block.start + 9) == data[block.start + 9 :][:4096]
        assert repairs.pop()


def test_an_intact_file_is_read_without_its_parity():
    data, file = mixed()
    source, stripe = Watched(file), stripes_of(file)[0]
    reader = RangeReader(source, Pool(1), pytest.fail)
    assert b"".join(read(reader, n * MIB, MIB) for n in range(6)) == data
    assert not any(stripe.parity_position + 99 in done for done in source.reads)


def test_a_listing_saves_a_task_the_indexes():
    data, file = mixed()
    small = udooc_cli.compress(b"appended\n")
    whole = flipped(small * 50 + file, 8 * (50 * len(small) + 9))
    listing = Catalog(Watched(whole), print).listing(450 + MIB + 5, 450 + 2 * MIB)
    assert list(listing.starts) == [450 + MIB, 450 + 2 * MIB]
    source = Watched(whole, is_remote=True)
    reader = RangeReader(source, Pool(1), print, listing=pickle.loads(pickle.dumps(listing)))
    assert read(reader, 450 + MIB + 5) == data[MIB + 5 :][:4096]
    assert len(source.reads) == 2
    assert read(reader, 9, 9) == b"appended\n"
    assert read(reader, 450 + 6 * MIB) == b""
