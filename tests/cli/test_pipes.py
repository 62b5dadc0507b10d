"""Data that arrives, or is taken, a little at a time."""

import os
import select

import pytest

import udooc_cli
from cli.harness import DEADLINE, PACKED_BOOK, read_exactly, succeeded, wait_for
from support.texts import BOOK, noise


@pytest.mark.parametrize("command", ["compress", "compress -", "compress -c", "-o -"])
def test_stdin_goes_to_stdout(udz, command):
    assert succeeded(udz(*command.split(), input=BOOK)) == PACKED_BOOK


def test_empty_input_makes_a_round_trip(udz):
    assert succeeded(udz("decompress", input=succeeded(udz("compress")))) == b""


def test_short_reads_and_writes_change_nothing(udz, hook):
    hook("short_transfers")
    assert succeeded(udz(input=BOOK)) == PACKED_BOOK
    assert succeeded(udz("-d", input=PACKED_BOOK)) == BOOK


def test_a_full_pipe_that_does_not_block_is_waited_for(start, tmp_path):
    data = noise(3 << 20)
    (tmp_path / "big.udz").write_bytes(udooc_cli.compress(data))
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with open(reader, "rb") as source, open(writer, "wb") as sink:
        process = start("udz", "-dc", "big.udz", stdout=sink)
        wait_for(lambda: not select.select([], [sink], [], 0)[1])
        assert read_exactly(source, len(data)) == data
    assert process.wait(DEADLINE) == 0


def test_an_empty_pipe_that_does_not_block_is_not_the_end(start):
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    with open(reader, "rb") as source, open(writer, "wb", buffering=0) as sink:
        process = start("udz", "-d", stdin=source)
        for _ in range(2):
            sink.write(PACKED_BOOK)
            assert read_exactly(process.stdout, len(BOOK)) == BOOK
    assert process.wait(DEADLINE) == 0


@pytest.fixture
def live(start):
    """The two ends of `udz compress --flush-after 0.1 | udz decompress`."""
    packer = start("udz", "compress", "--flush-after", "0.1")
    return packer.stdin, start("udz", "decompress", stdin=packer.stdout).stdout


def test_flush_after_delivers_each_line_while_the_pipe_is_open(live):
    sink, source = live
    for line in BOOK.splitlines(keepends=True)[:3]:
        sink.write(line)
        assert read_exactly(source, len(line)) == line


def test_flush_after_is_not_put_off_by_a_steady_trickle(live):
    sink, source = live
    wait_for(lambda: sink.write(b"x") and select.select([source], [], [], 0)[0])
    assert read_exactly(source, 1) == b"x"


def test_a_full_block_is_written_without_waiting_for_more(start):
    block = BOOK * 10
    packer = start("udz", "--block-size", str(len(block)))
    unpacker = start("udz", "-d", stdin=packer.stdout)
    packer.stdin.write(block)
    assert read_exactly(unpacker.stdout, len(block)) == block
