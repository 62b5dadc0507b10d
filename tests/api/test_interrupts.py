"""A signal handler's exception reaches the caller, and nothing that was accepted is lost."""

import contextlib
import io
import itertools
import os
import random
import signal
import sqlite3
import sys
import threading

import pytest

import udooc_cli
from support import records
from support.damage import blocks_of
from support.texts import prose
from udooc_cli import Compressor, compress, decompress

TEXT = prose(400_000).decode("ascii", "ignore").encode()
KINDS = [KeyboardInterrupt, TimeoutError, RuntimeError, MemoryError, SystemExit]
# The modules that run on the caller's thread.
INTERRUPTIBLE = tuple(
    f"udooc_cli.{name}"
    for name in ("api", "archive", "threads", "encoder.writer", "encoder.outlet")
)


def cut_up(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


@contextlib.contextmanager
def raising_at_step(step, error):
    """Python runs handlers as a function starts and as a built-in returns; so does this."""
    steps = itertools.count()

    def on_event(frame, event, _):
        name = frame.f_globals["__name__"]
        # The way into `close` lies before anything that it could guard.
        if event == "call" and frame.f_code is udooc_cli.UdzFile.close.__code__:
            return
        is_ours = name.startswith(INTERRUPTIBLE) or name == __name__
        if event in ("call", "c_return") and is_ours and next(steps) == step:
            fired.append(True)
            raise error

    fired = []
    try:
        yield fired, lambda: sys.setprofile(on_event)
    finally:
        sys.setprofile(None)


@contextlib.contextmanager
def raising_after(seconds, error):
    def handler(*_):
        raise error

    before = signal.signal(signal.SIGALRM, handler)
    try:
        yield lambda: signal.setitimer(signal.ITIMER_REAL, seconds)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


class Dribbling:
    """A file written in Python, whose `write` has many steps."""

    def __init__(self, file):
        self._file = file

    def write(self, data):
        for piece in cut_up(data, 4000):
            self._file.write(piece)


@contextlib.contextmanager
def target(kind, path):
    with path.open("wb") as file:
        yield {"path": path, "buffered": file, "python": Dribbling(file)}[kind]


def assert_holds(packed, pieces, accepted):
    """An interrupted write may have been taken too, but only whole."""
    assert decompress(packed) in (b"".join(pieces[:accepted]), b"".join(pieces[: accepted + 1]))


@pytest.mark.parametrize(
    ("mode", "kind", "threads", "block_size"),
    [("wb", "path", 1, 300), ("wt", "python", 1, 300), ("wb", "path", 2, 33_000)],
)
def test_at_every_step_of_writing_flushing_and_closing(path, mode, kind, threads, block_size):
    pieces = cut_up(TEXT[: block_size * 5 // 2], block_size * 2 // 3)
    given = [piece.decode() for piece in pieces] if "t" in mode else pieces
    for step in itertools.count():
        error, accepted, caught = KINDS[step % len(KINDS)](), 0, None
        with target(kind, path) as out, raising_at_step(step, error) as (fired, arm):
            file = udooc_cli.open(out, mode, 1, threads=threads, block_size=block_size)
            try:
                with file:
                    arm()
                    for piece in given:
                        file.write(piece)
                        accepted += 1
                        if accepted == 3:
                            file.flush()
                sys.setprofile(None)
            except BaseException as raised:
                caught = raised
        assert file.closed
        assert_holds(path.read_bytes(), pieces, accepted)
        if not fired:
            break
        assert caught is error, step
    assert (caught, accepted) == (None, len(pieces))
    assert step > 100


@pytest.mark.parametrize("sizes", [(40_000, 40_000, 9000), (65_999, 66_000, 9000)])
def test_at_every_step_of_carrying_a_blocks_last_line_on(sizes):
    """In the second case, what is carried on and the rest of one write fill another block."""
    source = io.BytesIO(records.log(2000))
    pieces = [source.read(size) for size in sizes]
    options = {"threads": 1, "block_size": 66_000}
    for step in itertools.count():
        error, accepted, output = KINDS[step % len(KINDS)](), 0, io.BytesIO()
        with (
            udooc_cli.open(output, "w", 1, **options) as file,
            raising_at_step(step, error) as (fired, arm),
            contextlib.suppress(type(error)),
        ):
            arm()
            for piece in pieces:
                file.write(piece)
                accepted += 1
            sys.setprofile(None)
        assert_holds(output.getvalue(), pieces, accepted)
        if not fired:
            break
    assert output.getvalue() == compress(b"".join(pieces), 1, **options)
    assert blocks_of(output.getvalue())[0].header.data_size < 66_000 and step > 50


def test_a_compressor_at_every_step():
    pieces = cut_up(TEXT[:750], 200)
    for step in itertools.count():
        error, compressor = KINDS[step % len(KINDS)](), Compressor(block_size=300)
        output, accepted, caught = [], 0, None
        with raising_at_step(step, error) as (fired, arm):
            try:
                arm()
                for piece in pieces:
                    output += [compressor.compress(piece)]
                    accepted += 1
                output += [compressor.flush()]
                accepted = None
                sys.setprofile(None)
            except BaseException as raised:
                caught = raised
        if accepted is None:
            break
        assert fired and caught is error
        assert_holds(b"".join(output) + compressor.flush(), pieces, accepted)
    assert b"".join(output) == compress(TEXT[:750], block_size=300)
    assert step > 50


@pytest.mark.parametrize("size", [9, 30_000])
@pytest.mark.parametrize("kind", ["path", "buffered", "python"])
@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_with_timers_at_many_instants(path, mode, kind, size):
    pieces, chance = cut_up(TEXT, size), random.Random(f"{mode} {kind} {size}")
    given = [piece.decode() for piece in pieces] if "t" in mode else pieces
    for attempt in range(int(os.environ.get("UDZ_INTERRUPTS", "15"))):
        error, accepted = KINDS[attempt % len(KINDS)](), 0
        options = {"threads": 1 + attempt % 2, "block_size": 40_000}
        with (
            target(kind, path) as out,
            raising_after(chance.uniform(1e-5, 0.012), error) as arm,
            pytest.raises(type(error)) as caught,
            udooc_cli.open(out, mode, 1, **options) as file,
        ):
            arm()
            for piece in itertools.cycle(given):
                file.write(piece)
                accepted += 1
        assert caught.value is error
        assert_holds(path.read_bytes(), pieces * (accepted // len(pieces) + 1), accepted)


@pytest.mark.parametrize("buffering", [0, -1])
def test_a_write_that_waits_for_a_full_pipe_is_interrupted(buffering):
    reading, writing = os.pipe()
    pieces, accepted, received = cut_up(TEXT, 30_000) * 20, 0, []
    with open(reading, "rb") as source:
        reader = threading.Thread(target=lambda: received.append(source.read()))
        with (
            open(writing, "wb", buffering) as sink,
            udooc_cli.open(sink, "w", 1, block_size=200_000) as file,
        ):
            with raising_after(0.2, TimeoutError()) as arm, pytest.raises(TimeoutError):
                arm()
                for piece in pieces:
                    file.write(piece)
                    accepted += 1
            reader.start()
        reader.join()
    assert_holds(received[0], pieces, accepted)


def test_a_file_that_is_tied_to_its_thread():
    class Table:
        def write(self, data):
            database.execute("insert into parts values (?)", [data])

    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        database.execute("create table parts (data)")
        with udooc_cli.open(Table(), "w", block_size=100_000) as file:
            file.write(TEXT)
        parts = [part for (part,) in database.execute("select data from parts")]
    assert udooc_cli.open(io.BytesIO(b"".join(parts))).read() == TEXT
