"""`flush_after`, `tell`, and the manual's recipes for logs."""

import io
import logging
import logging.handlers
import re
import time

import pytest

import udooc_cli
from api.files import FullOnce, blocks, no_threads
from support.texts import LOG, ROOT
from udooc_cli import TruncatedError, compress, decompress

LINES = LOG.decode().splitlines()
LOGGED = "".join(f"{line}\n" for line in LINES).encode()


def readable_so_far(packed):
    return udooc_cli.Decompressor().decompress(packed)


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def log_through(handler, lines=LINES):
    for line in lines:
        handler.handle(logging.makeLogRecord({"msg": line}))


def test_flushing_each_line_costs_nothing(path):
    with udooc_cli.open(path, "wt", encoding="utf-8", flush_after=3600) as file:
        log_through(logging.StreamHandler(file))
    assert path.read_bytes() == compress(LOGGED)


@pytest.mark.parametrize("flushes", [False, True])
@pytest.mark.parametrize(("mode", "line"), [("wb", b"line\n"), ("wt", "line\n")])
def test_idle_data_is_written_with_no_further_call(path, mode, line, flushes):
    with path.open("wb") as out, udooc_cli.open(out, mode, flush_after=0.02) as file:
        for count in (1, 2):
            file.write(line)
            if flushes:
                file.flush()
            eventually(lambda n=count: readable_so_far(path.read_bytes()) == b"line\n" * n)
    assert decompress(path.read_bytes()) == b"line\n" * 2


def test_steady_writing_does_not_put_the_timer_off(path):
    with udooc_cli.open(path, "w", flush_after=0.05) as file:
        eventually(lambda: file.write(b"x") and path.stat().st_size)


@pytest.mark.parametrize("seconds", [0, 3600])
def test_with_no_time_or_no_thread_each_write_goes_out_at_once(path, seconds):
    with no_threads(), udooc_cli.open(path, "w", flush_after=seconds) as file:
        file.write(b"line\n")
        assert readable_so_far(path.read_bytes()) == b"line\n"


def test_the_timers_failure_reaches_the_owner():
    disk = FullOnce(good_writes=0)
    file = udooc_cli.open(disk, "w", flush_after=0.01)
    with pytest.raises(OSError, match="full"):
        eventually(lambda: not file.write(b"x"))
    with pytest.raises(OSError, match="full"):
        file.close()
    with pytest.raises(TruncatedError):
        decompress(disk.getvalue())


def test_exit_neither_waits_for_the_timer_nor_loses_its_data(python, path):
    python("""
        import logging, udooc_cli
        log = udooc_cli.open("data.udz", "at", flush_after=float("inf"))
        logging.basicConfig(stream=log, format="%(message)s")
        logging.error("last words")
    """)
    assert readable_so_far(path.read_bytes()) == b"last words\n"


def test_no_timer_is_left_to_be_stopped_while_it_holds_the_lock(python):
    left = python("""
        import atexit, sys, time
        # Registered first, so it runs after udz's own work at exit.
        atexit.register(lambda: time.sleep(0.2) or print(len(sys._current_frames())))
        import udooc_cli
        log = udooc_cli.open("data.udz", "at", flush_after=1000)
        print("last words", file=log, flush=True)
    """)
    assert left == "1\n"


def test_a_child_that_takes_over_has_a_timer_of_its_own(python, path):
    python("""
        import os, time, udooc_cli
        log = udooc_cli.open("data.udz", "w", flush_after=1)
        log.write(b"parent ")
        if os.fork():
            os._exit(0)
        log.write(b"child")
        while b"child" not in udooc_cli.Decompressor().decompress(open("data.udz", "rb").read()):
            time.sleep(0.02)
        os._exit(0)
    """)
    assert readable_so_far(path.read_bytes()) == b"parent child"


@pytest.mark.parametrize(
    ("value", "error"), [(-1, ValueError), (float("nan"), ValueError), ("1", TypeError)]
)
def test_a_bad_time_leaves_the_file_alone(path, value, error):
    with pytest.raises(error, match="flush_after"):
        udooc_cli.open(path, "w", flush_after=value)
    assert not path.exists()


def test_tell_ends_no_block(path):
    with udooc_cli.open(path, "wt", encoding="utf-8") as file:
        for count in range(1, 50):
            file.write("é\n")
            assert file.tell() == file.seek(0, io.SEEK_END) == 3 * count
        with pytest.raises(io.UnsupportedOperation):
            file.seek(0)
    assert len(blocks(path.read_bytes())) == 1


def recipe(word):
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    (code,) = (
        code for code in re.findall(r"```python\n(.*?)```", manual, re.DOTALL) if word in code
    )
    return code


def test_the_recipe_for_a_live_log(python, tmp_path):
    for _ in range(2):
        python(recipe("StreamHandler") + f"for line in {LINES}: logging.error('%s', line)")
    packed = (tmp_path / "app.log.udz").read_bytes()
    assert decompress(packed) == LOGGED * 2
    assert len(blocks(packed)) < 10


def test_the_recipe_for_rotation(python, tmp_path):
    smaller = f"handler.maxBytes = {len(LOGGED) // 3}\n"
    python(recipe("Rotating") + smaller + f"for line in {LINES}: logging.error('%s', line)")
    rotated = sorted(tmp_path.glob("app.log.*.udz"), reverse=True)
    assert len(rotated) >= 2
    texts = [decompress(file.read_bytes()) for file in rotated]
    assert b"".join(texts) + (tmp_path / "app.log").read_bytes() == LOGGED
