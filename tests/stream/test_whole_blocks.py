"""What holds for every block holds for those of columns and of zstd, which decode only whole."""

import contextlib
import io
import random
import subprocess
import sys

import pytest

import udooc_cli
from damage.harm import log
from support import records
from support.damage import (
    blocks_of,
    decode,
    overwritten,
    payload_start,
    recover_honestly,
    scattered,
)
from support.kinds import echoes, kinds_in
from support.texts import prose
from udooc_cli.container.versions import COLUMNS, ZSTD

BLOCK_SIZE = 200_000


@pytest.fixture(scope="module", params=[COLUMNS, ZSTD], ids=["columns", "zstd"])
def sample(request):
    data = log(1_500_000) if request.param == COLUMNS else echoes(900_000)
    file = udooc_cli.compress(data, block_size=BLOCK_SIZE)
    assert kinds_in(file) == {request.param} and len(file) > 100_000
    return data, file


def test_a_dead_sector_is_repaired_anywhere(sample):
    data, file = sample
    for start in range(0, len(file), len(file) // 4096 // 15 * 4096):
        assert decode(overwritten(file, start, bytes(4096)))[0] == data, start


def test_one_bad_bit_in_10_000_is_repaired(sample, udz, tmp_path):
    data, file = sample
    for seed in range(4):
        damaged = scattered(file, 1e-4, random.Random(seed))
        assert decode(damaged) == (data, True), seed
    (tmp_path / "a.udz").write_bytes(damaged)
    assert udz("repair", "a.udz").returncode == 0 and (tmp_path / "a.udz").read_bytes() == file


def test_damage_beyond_parity_costs_its_block_and_no_other(sample):
    data = sample[0]
    file = udooc_cli.compress(data, block_size=BLOCK_SIZE, parity=0)
    first, second, *_ = blocks_of(file)
    _, damage = recover_honestly(overwritten(file, payload_start(second) + 99, bytes(600)), data)
    lost = [(extent.offset, extent.length) for extent in damage]
    assert lost == [(first.header.data_size, second.header.data_size)]


def test_truncation_costs_the_last_block(sample):
    data, file = sample
    first, second, *_ = blocks_of(file)
    output, _ = recover_honestly(file[: payload_start(second) + 5000], data)
    assert output.rstrip(b"\0") == data[: first.header.data_size]


def test_a_udz_file_inside_a_zstd_block_is_not_taken_for_the_outer_one():
    inner = udooc_cli.compress(prose(60_000, 5), block_size=9000)
    data = (inner + echoes(20_000)) * 2 + echoes(150_000, 1)
    file = udooc_cli.compress(data, block_size=len(data) - 100_000, parity=0)
    assert kinds_in(file) == {ZSTD} and udooc_cli.decompress(file) == data
    first, second = blocks_of(file)
    # With both of its headers gone, a reader has to search the payload for the next block.
    damaged = overwritten(file, 0, bytes(payload_start(first)))
    end = payload_start(first) + first.header.payload_size
    damaged = overwritten(damaged, end, bytes(second.position - end))
    output, _ = recover_honestly(damaged, data)
    assert output.lstrip(b"\0") == data[first.header.data_size :].lstrip(b"\0")


def test_ranges_and_lines(sample):
    (data, file), chance = sample, random.Random(0)
    lines = io.BytesIO(data).readlines()
    with udooc_cli.open(io.BytesIO(file)) as reader:
        assert reader.line_count() == len(lines)
        for _ in range(40):
            start, size = chance.randrange(len(data)), chance.choice([1, 999, 300_000])
            reader.seek(start)
            assert reader.read(size) == data[start : start + size]
            reader.seek_line(number := chance.randint(1, len(lines)))
            assert reader.readline() == lines[number - 1]


def test_full_blocks_of_records_end_with_a_line():
    data, end = records.log(20_000), 0
    for block in blocks_of(udooc_cli.compress(data, block_size=BLOCK_SIZE)):
        end += block.header.data_size
        assert data[end - 1] == ord("\n")


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_the_bytes_depend_on_neither_threads_nor_the_sizes_of_writes(sample, threads):
    (data, file), chance = sample, random.Random(threads)
    assert udooc_cli.decompress(file, threads=threads) == data
    for sizes in ([4096], [BLOCK_SIZE], [1, BLOCK_SIZE - 1, BLOCK_SIZE + 1, 2 * BLOCK_SIZE, 777]):
        source, output = io.BytesIO(data), io.BytesIO()
        with udooc_cli.open(output, "w", threads=threads, block_size=BLOCK_SIZE) as writer:
            while piece := source.read(chance.choice(sizes)):
                writer.write(chance.choice([bytes, bytearray])(piece))
        assert output.getvalue() == file, sizes


def test_a_live_log_gives_all_that_was_flushed(sample, tmp_path):
    data, path = sample[0], tmp_path / "live.udz"
    with udooc_cli.open(path, "w", block_size=BLOCK_SIZE) as writer:
        for start in range(0, 750_000, 250_000):
            writer.write(data[start : start + 250_000])
            writer.flush()
            pieces = []
            with udooc_cli.open(path) as reader, contextlib.suppress(udooc_cli.TruncatedError):
                pieces.extend(iter(reader.read1, b""))
            assert b"".join(pieces) == data[: start + 250_000]
    assert kinds_in(path.read_bytes()) == kinds_in(sample[1])


@pytest.mark.parametrize("block_size", [None, BLOCK_SIZE])
def test_a_file_left_open_at_exit_is_whole(sample, tmp_path, block_size):
    """zstd has not been imported by then, if no block was full."""
    script = f"""import sys, udooc_cli
file = udooc_cli.open("a.udz", "w", block_size={block_size})
file.write(sys.stdin.buffer.read())"""
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, input=sample[0], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (tmp_path / "a.udz").read_bytes() == udooc_cli.compress(sample[0], block_size=block_size)
