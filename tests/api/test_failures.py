"""A failure stops the work, and never leaves a stream that looks complete."""

import errno
import io
import itertools
import os

import pytest

import udooc_cli
from api.files import BLOCK, PACKED, TEXT, UNGUARDED, FullOnce, blocks, in_payload, opened, wrecked
from udooc_cli import Compressor, DamageError, TruncatedError, compress, decompress
from udooc_cli.encoder import writer
from udooc_cli.kinds.decode import Block

# Large enough to be given to a worker.
PIECE = TEXT[:40_000]


def fail_once(monkeypatch, module, name, error):
    """Make the second call of a function raise."""
    real, calls = getattr(module, name), itertools.count()

    def failing(*arguments):
        if next(calls) == 1:
            raise error
        return real(*arguments)

    monkeypatch.setattr(module, name, failing)


def assert_cut(packed):
    with pytest.raises(TruncatedError):
        decompress(packed)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("mode", "piece"), [("wb", PIECE), ("wt", "x" * len(PIECE))], ids="bt")
def test_a_failed_write_comes_out_promptly_and_as_itself(mode, piece, threads):
    disk, pieces = FullOnce(good_writes=1), iter([piece] * 50)
    with (
        pytest.raises(OSError) as caught,
        udooc_cli.open(disk, mode, threads=threads, block_size=len(piece)) as file,
    ):
        file.writelines(pieces)
    assert caught.value.errno == errno.ENOSPC
    assert len(list(pieces)) >= 50 - 2 - 2 * threads
    assert file.closed
    assert_cut(disk.getvalue())


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_a_block_that_failed_is_coded_again(monkeypatch, error, threads):
    fail_once(monkeypatch, writer, "encode_blocks", error)
    out, data = io.BytesIO(), PIECE * 9
    with udooc_cli.open(out, "w", threads=threads, block_size=len(PIECE)) as file:
        with pytest.raises(error):
            file.write(data)
        file.write(data[file.tell() :])
    assert out.getvalue() == compress(data, block_size=len(PIECE))


def test_a_failed_output_fails_every_later_call():
    disk = FullOnce(good_writes=1)
    file = udooc_cli.open(disk, "w", threads=1, block_size=len(PIECE))
    for call in (lambda: file.write(PIECE * 6), lambda: file.write(b"x"), file.flush, file.close):
        with pytest.raises(OSError, match="full"):
            call()
    assert file.closed
    assert_cut(disk.getvalue())


def test_a_block_that_cannot_be_coded_leaves_no_end_record(monkeypatch):
    def no_memory(*_):
        raise MemoryError

    compressor = Compressor(threads=2, block_size=len(PIECE))
    monkeypatch.setattr(writer, "encode_blocks", no_memory)
    for call in (lambda: compressor.compress(PIECE * 6), compressor.flush):
        with pytest.raises(MemoryError):
            call()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_reported_by_close():
    file = udooc_cli.open("/dev/full", "w")
    file.write(b"little")
    with pytest.raises(OSError, match="No space"):
        file.close()
    assert file.closed


def test_a_file_that_would_block_is_an_error():
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    os.set_blocking(writing, False)
    with io.FileIO(reading) as source, io.FileIO(writing, "w") as sink:
        with pytest.raises(BlockingIOError), udooc_cli.open(source) as file:
            file.read()
        with pytest.raises(BlockingIOError), udooc_cli.open(sink, "w") as file:
            file.write(TEXT)


def test_closing_in_the_middle_of_a_write_as_a_signal_handler_may(monkeypatch):
    out, encode = io.BytesIO(), writer.encode_blocks
    file = udooc_cli.open(out, "w", threads=1, block_size=len(PIECE))
    handlers = [file.close]

    def interrupted_once(*job):
        while handlers:
            handlers.pop()()
        return encode(*job)

    monkeypatch.setattr(writer, "encode_blocks", interrupted_once)
    with pytest.raises(RuntimeError, match="reentrant"):
        file.write(PIECE)
    file.close()
    assert decompress(out.getvalue()) == PIECE


@pytest.mark.parametrize("threads", [1, 2])
def test_a_decoding_workers_error_reaches_the_caller(monkeypatch, threads):
    fail_once(monkeypatch, Block, "decode_into", ZeroDivisionError)
    with pytest.raises(ZeroDivisionError):
        decompress(PACKED, threads=threads)


@pytest.mark.parametrize("threads", [1, 3])
def test_reading_gives_the_good_blocks_and_then_keeps_failing(threads):
    with opened(wrecked(UNGUARDED, in_payload(blocks(UNGUARDED)[1], 0.5)), threads=threads) as file:
        assert file.read(BLOCK) == TEXT[:BLOCK]
        for _ in range(2):
            with pytest.raises(DamageError, match="udz recover"):
                file.read(1)
        file.seek(2 * BLOCK)
        assert file.read() == TEXT[2 * BLOCK :]
