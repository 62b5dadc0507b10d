"""Every allocation in the C is made to fail, with no crash, leak or wrong result.

This needs the build of check-sanitized, which has failing-allocations.c in it. A job is run again
and again, and each run fails one allocation that has not failed before. Allocations are told apart
by the chain of C calls that leads to them, so a large input costs runs only for the paths that the
small ones did not take. The last test checks that the jobs reach every allocation in the source.
"""

import _thread
import ctypes
import gc
import io
import os
import random
import re
import subprocess
import tempfile
import time
from collections import Counter
from contextlib import redirect_stderr
from functools import cache
from pathlib import Path

import pytest

import udooc_cli
from support import field_files, records
from support.column_cases import VALID
from support.texts import noise, prose
from udooc_cli.cli.main import _dispatch
from udooc_cli.cli.messages import Failure
from udooc_cli.encoder.groups import seed_groups
from udooc_cli.kernels import _native

EXTENSION = ctypes.CDLL(_native.__file__)
LIVE_BLOCKS = ctypes.c_long.in_dll(EXTENSION, "live_blocks")
SHOULD_FAIL = ctypes.c_void_p.in_dll(EXTENSION, "should_fail")
ShouldFail = ctypes.CFUNCTYPE(
    ctypes.c_bool, ctypes.POINTER(ctypes.c_size_t), ctypes.c_int, ctypes.c_bool
)
# The allocations that have been failed: the calls, whether a block was growing, and whether the
# same run had been there before. A later visit has more to clean up than the first.
FAILED = set()


def code_of(function):
    """Its offsets in the extension."""
    symbols = subprocess.check_output(["nm", "--print-size", _native.__file__], text=True)
    start, size = (int(n, 16) for n in re.findall(rf"(\w+) (\w+) \w {function}\n", symbols)[0])
    return range(start, start + size)


# Column blocks take thousands of arrays from arenas, and all those fail by the same jump. So they
# are sampled: for each way into the C, the first fails, then the second, the fourth and so on.
ARENA = code_of("take_bytes")


def wait_for_workers():
    """A worker may outlast its job for a moment, and hold its memory until then."""
    while _thread._count():
        time.sleep(0.001)


def run_failing_one(job):
    """The job's result or MemoryError, and whether a new allocation was found to fail."""
    visits, failed_before = Counter(), len(FAILED)

    def should_fail(calls, count, is_growth):
        chain = tuple(calls[:count])
        depth = next((at + 1 for at, call in enumerate(chain) if call in ARENA), 0)
        path = (*chain[:depth], chain[-1]) if depth else chain, is_growth
        allocation = (*path, visits[path].bit_length() if depth else visits[path] > 0)
        visits[path] += 1
        is_new = allocation not in FAILED
        FAILED.add(allocation)
        return is_new

    callback = ShouldFail(should_fail)
    SHOULD_FAIL.value = ctypes.cast(callback, ctypes.c_void_p).value
    try:
        outcome = job()
    except MemoryError:
        outcome = MemoryError
    finally:
        wait_for_workers()
        SHOULD_FAIL.value = None
    return outcome, len(FAILED) > failed_before


def fail_each_allocation(job):
    """Returns the job's result when nothing fails."""
    expected = job()
    wait_for_workers()
    gc.collect()
    # Frozen objects are passed over, which makes the collections below quick.
    gc.freeze()
    live_blocks, has_failed = LIVE_BLOCKS.value, True
    while has_failed:
        outcome, has_failed = run_failing_one(job)
        # Readers may try again when memory runs out, and must then get the same result.
        assert outcome == expected or (has_failed and outcome is MemoryError)
        gc.collect()
        assert LIVE_BLOCKS.value == live_blocks, "memory was leaked"
    return expected


def many_words():
    """So many that the table is written in strips."""
    chance = random.Random(0)
    words = [bytes(chance.choices(b"abcdefghiklmnoprstu", k=6)) for _ in range(24_000)]
    return b" ".join(chance.sample(words * 4, k=4 * len(words)))


TEXTS = {
    "prose": lambda: prose(12_000),
    "log": lambda: records.with_stack_traces(records.log(120)),
    "table": lambda: records.table(300),
    "json": lambda: records.json_lines(300),
    "UTF-16": lambda: records.table(300).decode().encode("utf-16"),
    "addresses": lambda: b"".join(b"%d,/shop/%d/cart/%d\n" % (n, n * n, 7 * n) for n in range(900)),
    "noise": lambda: noise(20_000),
    "ids": lambda: b"".join(b"%032x,%d\n" % (7**n % 2**128, n) for n in range(50, 400)),
    "long log": lambda: records.log(3500),
    "changing": lambda: prose(150_000) + records.json_lines(1200),
    "many words": many_words,
}
text_of = cache(lambda name: TEXTS[name]())
packed_of = cache(lambda name: udooc_cli.compress(text_of(name), parity=5))


def round_trip(text, **options):
    packed = fail_each_allocation(lambda: udooc_cli.compress(text, threads=1, **options))
    assert fail_each_allocation(lambda: udooc_cli.decompress(packed, threads=1)) == text


@pytest.mark.parametrize("level", [1, 6, 9])
@pytest.mark.parametrize("name", ["prose", "noise"])
def test_small_texts(name, level):
    round_trip(text_of(name), level=level)


@pytest.mark.parametrize("name", ["log", "table", "json", "UTF-16", "addresses", "ids"])
def test_column_blocks(name):
    round_trip(text_of(name))


def test_part_of_a_column_block():
    packed, lines = packed_of("ids"), text_of("ids").splitlines(keepends=True)
    found = fail_each_allocation(lambda: [*udooc_cli.search(io.BytesIO(packed), b"abc", threads=1)])
    assert [line.text for line in found] == [line for line in lines if b"abc" in line]
    block, indexes = VALID["directory"][0], bytes(4)
    opened = (block.body, block.strings, block.size)
    assert fail_each_allocation(lambda: _native.column_cells(opened, 44, indexes, 2)) == b"a\n"


@pytest.mark.parametrize(("name", "level"), [("long log", 1), ("changing", 3), ("many words", 1)])
def test_large_texts(name, level):
    """These make lists grow, blocks split and tables go into strips."""
    round_trip(text_of(name), level=level)


def test_pairs_counted_on_a_sample():
    text = prose(40_000)

    def merge():
        grammar = seed_groups(text, 1)
        _native.merge(grammar, 100, 0)
        return _native.sequence_length(grammar)

    assert fail_each_allocation(merge) < len(text)


@pytest.mark.parametrize("name", ["log", "ids-json", "level-9", "wide", "long-frame"])
def test_field_blocks(name):
    packed, text = field_files.packed(name), field_files.text(name)
    assert fail_each_allocation(lambda: udooc_cli.decompress(packed, threads=1)) == text
    found = fail_each_allocation(lambda: [*udooc_cli.search(io.BytesIO(packed), b"99", threads=1)])
    assert len(found) == sum(b"99" in line for line in io.BytesIO(text))


@pytest.mark.parametrize("options", [{"group": 1}, {"group": 3, "uw": "0110"}, {"parity": 10}])
def test_groups_and_parity(options):
    round_trip(text_of("prose"), **options)


@pytest.mark.parametrize("pattern", [b"refused", b"no#such#word", b"th[aeiou].* .n", b"."])
@pytest.mark.parametrize("name", ["prose", "long log"])
def test_searching(name, pattern):
    def search():
        return [*udooc_cli.search(io.BytesIO(packed_of(name)), pattern, threads=1)]

    expected = [line for line in io.BytesIO(text_of(name)) if re.search(pattern, line)]
    assert [line.text for line in fail_each_allocation(search)] == expected


def udz(*arguments):
    """Run a command in this process. Returns its status, its stdout and the file `out`."""
    out, messages, stdout = Path("out"), io.StringIO(), os.dup(1)
    out.unlink(missing_ok=True)
    with tempfile.TemporaryFile() as printed, redirect_stderr(messages):
        os.dup2(printed.fileno(), 1)
        try:
            status = _dispatch([*arguments])
        except Failure as failure:
            status = failure.status
            messages.write(str(failure))
        finally:
            os.dup2(stdout, 1)
            os.close(stdout)
        if status and "out of memory" in messages.getvalue():
            assert not out.exists()
            raise MemoryError
        printed.seek(0)
        return status, printed.read(), out.read_bytes() if out.exists() else None


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path("file.udz")


@pytest.mark.parametrize("flags", ["-n", "-vc", "-C1", "-ob"])
def test_grep(file, flags):
    file.write_bytes(packed_of("log"))
    status, printed, _ = fail_each_allocation(lambda: udz("grep", "-T1", flags, "from", file.name))
    assert status == 0 and printed


def test_a_range_of_time():
    log = b"".join(b"Mar  5 14:%02d:00 host ok\n" % minute for minute in range(60))

    def search():
        return [*udooc_cli.search(io.BytesIO(log), b"ok", since="2000-01-01", presorted=True)]

    assert len(fail_each_allocation(search)) == 60


def test_merging_logs(file):
    log = b"".join(b"2026-03-05 14:%02d:00 ok\n" % minute for minute in range(60))
    file.write_bytes(udooc_cli.compress(log))
    merged = fail_each_allocation(lambda: udz("cat", "--merge", "-T1", file.name, file.name))
    assert merged[:2] == (0, b"".join(2 * line for line in io.BytesIO(log)))


@pytest.mark.parametrize("text", [b"a,b\n" + b"1,2\n" * 99, b'{"b": 2}\n' * 99])
def test_cutting(text):
    cells = fail_each_allocation(lambda: udooc_cli.cut(io.BytesIO(text), "b", threads=1).read())
    assert cells.endswith(b"2\n" * 99)


def with_run_inverted(packed, length):
    start = len(packed) * 2 // 3
    run = bytes(byte ^ 255 for byte in packed[start : start + length])
    return packed[:start] + run + packed[start + length :]


@pytest.mark.parametrize("share", [0.001, 0.04])
@pytest.mark.parametrize("name", ["prose", "long log"])
def test_repair(file, name, share):
    packed = packed_of(name)
    file.write_bytes(with_run_inverted(packed, int(share * len(packed))))
    status, _, out = fail_each_allocation(lambda: udz("repair", "-T1", file.name, "-o", "out"))
    assert (status, out) == (0, packed)


@pytest.mark.parametrize("name", ["prose", "long log"])
def test_recover(file, name):
    file.write_bytes(with_run_inverted(udooc_cli.compress(text_of(name), parity=0, uw="001"), 100))
    _, _, out = fail_each_allocation(lambda: udz("recover", file.name, "-o", "out"))
    assert len(out) > len(text_of(name)) // 2


def test_every_allocation_in_the_source_was_failed():
    """If this fails, add a job or a text above that reaches the lines which it names."""
    calls = "\n".join({hex(call) for calls, *_ in FAILED for call in calls})
    command = ["addr2line", "--inlines", "--exe", _native.__file__]
    found = subprocess.run(command, input=calls, capture_output=True, text=True, check=True).stdout
    reached = set(re.findall(r"kernels/c/(\S+:\d+)", found))
    folder = Path(_native.__file__).with_name("c")
    allocation = re.compile(r"(?<!void \*)\b(malloc|calloc|realloc|allocate|allocate_zeroed)\(")
    in_source = {
        f"{path.relative_to(folder)}:{number}"
        for path in folder.rglob("*.[ch]")
        for number, line in enumerate(path.read_text(encoding="utf-8").split("\n"), 1)
        if allocation.search(line)
    }
    assert in_source and in_source <= reached, " ".join(sorted(in_source - reached))
