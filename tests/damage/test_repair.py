"""Repair gives the very bytes that a file had, or nothing."""

import errno
import io
import random

import pytest

import udooc_cli
from damage.harm import KINDS, FailingDisk, repaired, sample, several_stripes
from support.damage import blocks_of, flipped, overwritten, payload_start, recover
from support.texts import ROOT, noise, prose, read_golden
from udooc_cli.archive.checking import is_intact
from udooc_cli.archive.sources import FileSource
from udooc_cli.container.stripes import find_stripes
from udooc_cli.damage.gaps import DroppedJunk
from udooc_cli.damage.recover import MISSING, Recovery
from udooc_cli.paper.bench.damage import flip_at_a_rate
from udooc_cli.threads.pool import Pool

GOLDEN = ROOT / "tests" / "golden"
SECTOR = 4096


def stripes_of(file):
    return list(find_stripes(FileSource(io.BytesIO(file))))


def assert_exact(damaged, file, data):
    assert damaged != file
    assert not is_intact(FileSource(io.BytesIO(damaged)), Pool(1))
    assert repaired(damaged) == (file, [])
    assert recover(damaged) == (data, [])


@pytest.mark.parametrize("kind", KINDS)
def test_a_dead_run_anywhere(kind):
    data, file = sample(kind)
    chance, last, (stripe,) = random.Random(kind), len(file) - SECTOR, stripes_of(file)
    edges = [0, 1, last, last - 1, stripe.parity_position - 2000, stripe.parity_position]
    for start in edges + [chance.randrange(last) for _ in range(4)]:
        for fill in (bytes(SECTOR), noise(SECTOR, start + 1)):
            assert_exact(overwritten(file, start, fill), file, data)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("parity", "rate"), [(None, 1e-4), (10, 1e-3)])
def test_scattered_bits(kind, parity, rate):
    data, file = sample(kind, parity)
    damaged = bytearray(file)
    flip_at_a_rate(damaged, random.Random(kind), rate)
    assert_exact(bytes(damaged), file, data)


def test_a_dead_run_in_each_stripe():
    data, file = several_stripes()
    damaged, stripes = file, stripes_of(file)
    assert len(stripes) > 1
    for number, stripe in enumerate(stripes):
        damaged = overwritten(damaged, stripe.start + 30_000 * number, noise(SECTOR, 9))
    assert_exact(damaged, file, data)


def test_a_parity_record_that_is_wholly_dead_is_made_again():
    data, file = several_stripes()
    for stripe in stripes_of(file):
        dead = noise(stripe.header.record_size, 9)
        assert_exact(overwritten(file, stripe.parity_position, dead), file, data)


def test_a_file_without_its_first_bytes():
    data, file = sample("phrases")
    assert_exact(file[1000:], file, data)


def test_an_insertion_is_taken_out():
    data, file = sample("many blocks")
    at = payload_start(blocks_of(file)[1]) + 5000
    assert_exact(file[:at] + b"inserted" + file[at:], file, data)


@pytest.mark.parametrize("change", [b"", bytes(900)], ids=["removed", "inserted"])
def test_parity_mends_a_change_of_length_near_the_start_of_a_stripe(change):
    data, file = sample("phrases")
    assert_exact(file[:1000] + change + file[1500:], file, data)


def test_joined_streams_keep_their_versions_and_their_padding():
    (data, new), old = sample("phrases"), (GOLDEN / "intact" / "phrases-book.udz").read_bytes()
    file = old + bytes(300) + new + old + udooc_cli.compress(b"") + bytes(7)
    damaged = overwritten(
        flipped(file, 8 * 2000, 8 * len(file) - 9000), len(old) + 300, noise(3000)
    )
    book = udooc_cli.decompress(old)
    assert_exact(damaged, file, book + data + book)


@pytest.mark.parametrize("path", sorted(GOLDEN.glob("intact/*")), ids=lambda path: path.name)
def test_a_golden_file_with_a_bad_byte_or_a_dead_header(path):
    file = read_golden(path)
    data, chance = udooc_cli.decompress(file), random.Random(path.name)
    assert is_intact(FileSource(io.BytesIO(file)), Pool(1))
    assert_exact(overwritten(file, 0, noise(64)), file, data)
    for block in blocks_of(file)[:3]:
        at = block.position + chance.randrange(block.header.record_size)
        assert_exact(overwritten(file, at, bytes([file[at] ^ 0xA5])), file, data)


@pytest.mark.parametrize("path", sorted(GOLDEN.glob("repairable/*")), ids=lambda path: path.name)
def test_a_repairable_golden_file(path):
    file, closures = repaired(read_golden(path))
    assert not closures and is_intact(FileSource(io.BytesIO(file)), Pool(1))
    assert udooc_cli.decompress(file) == recover(read_golden(path))[0]


def test_a_dead_end_record_of_version_1_is_made_again():
    file = (GOLDEN / "intact" / "many-blocks.udz").read_bytes()
    last = blocks_of(file)[-1]
    end = last.position + last.header.record_size
    for size in (200, len(file) - end):
        assert repaired(overwritten(file, end, noise(size))) == (file, [])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("fill", [bytes(30_000), noise(30_000, 9)], ids=["zeros", "noise"])
def test_more_than_parity_can_mend_is_refused(kind, fill):
    _, file = sample(kind)
    for start in (0, 50_000, len(file) - len(fill)):
        result, error = repaired(overwritten(file, start, fill))
        assert result is None and "beyond repair" in str(error)


def test_bytes_that_are_no_part_of_a_stream_are_not_thrown_away_unreported():
    file = udooc_cli.compress(prose(5000))
    assert repaired(b"HTTP/1.1 200\n\n" + file)[0] is None
    assert repaired(file + b"\nbye\n") == (file, [DroppedJunk(len(file), 5)])


@pytest.mark.parametrize("kind", KINDS)
def test_a_sector_that_cannot_be_read(kind):
    data, file = sample(kind)
    for start in (0, 10 * SECTOR, len(file) // SECTOR * SECTOR - SECTOR):
        disk = FailingDisk(file, range(start, start + SECTOR))
        assert not is_intact(FileSource(disk), Pool(1))
        disk.seek(0)
        assert repaired(disk) == (file, [])
        # Halving down to each of its eight parts, and never again.
        assert disk.failures < 40
        disk.seek(0)
        pieces = []
        assert not Recovery(FileSource(disk)).run(pieces.append) and b"".join(pieces) == data


def test_knowing_where_the_holes_are_mends_more_of_them():
    _, file = sample("stored", 10)
    dead = [range(at, at + 512) for at in range(0, 20 * 6144, 6144)]
    assert repaired(FailingDisk(file, *dead)) == (file, [])


def test_a_hole_beyond_parity_costs_only_what_lies_under_it():
    data, file = sample("stored")
    disk, pieces = FailingDisk(file, range(10 * SECTOR, 14 * SECTOR)), []
    (extent,) = Recovery(FileSource(disk)).run(pieces.append)
    under = slice(extent.offset, extent.offset + extent.length)
    output = bytearray(b"".join(pieces))
    output[under] = data[under]
    assert output == data and extent.length == 5 * SECTOR


def test_a_hole_between_streams_is_not_taken_for_padding():
    stream = udooc_cli.compress(b"text").ljust(SECTOR, b"\0")
    disk = FailingDisk(3 * stream, range(SECTOR, 2 * SECTOR))
    assert MISSING in [extent.kind for extent in Recovery(FileSource(disk)).run(len)]
    disk.seek(0)
    assert repaired(disk)[0] is None


def test_another_read_error_is_no_hole():
    with pytest.raises(PermissionError):
        repaired(FailingDisk(sample("stored")[1], range(512), code=errno.EACCES))
