"""Tight machines: few cores, little memory, no threads, many files."""

import io
import os
import subprocess
import sys
import threading
import tracemalloc

import pytest

import udooc_cli
from api.files import BLOCK, PACKED, TEXT, no_threads
from support.kinds import in_phrases
from support.texts import prose
from udooc_cli import compress, decompress
from udooc_cli.archive.sources import PipeSource
from udooc_cli.encoder import writer
from udooc_cli.threads import crew, limits, pool
from udooc_cli.threads.limits import UNLIMITED, ControlGroups
from udooc_cli.threads.pool import Pool

resource = pytest.importorskip("resource")
MIB = 1 << 20


def control_groups(root, memberships, files):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": memberships, **files}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"{text}\n")
    return ControlGroups(str(root))


VERSION_1 = "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a\n1:cpuset:/\n0::/"
QUOTA, PERIOD = "cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"


@pytest.mark.parametrize(
    ("memberships", "files", "cores", "memory"),
    [
        ("0::/", {"cpu.max": "150000 100000", "memory.max": 999}, 2, 999),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, UNLIMITED, UNLIMITED),
        ("0::/a/b", {"a/cpu.max": "1 9", "a/b/cpu.max": "4 1", "a/b/memory.high": 7}, 1, 7),
        (VERSION_1, {QUOTA: 300, PERIOD: 100, "memory/memory.limit_in_bytes": 5}, 3, 5),
        (
            VERSION_1,
            {QUOTA: -1, PERIOD: 9, "memory/docker/a/memory.limit_in_bytes": 6},
            UNLIMITED,
            6,
        ),
        ("nonsense", {"cpu.max": "1 0"}, UNLIMITED, UNLIMITED),
    ],
)
def test_the_tightest_cgroup_counts(tmp_path, memberships, files, cores, memory):
    found = control_groups(tmp_path, memberships, files)
    assert (found.cores, found.memory) == (cores, memory)


@pytest.fixture
def machine(monkeypatch, tmp_path):
    def make(files):
        monkeypatch.setattr(limits, "_control_groups", control_groups(tmp_path, "0::/", files))

    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("PYTHON_CPU_COUNT", raising=False)
    return make


@pytest.mark.parametrize(
    ("files", "stated", "threads"),
    [
        ({}, "", 64),
        ({}, "default", 64),
        ({}, "3", 3),
        ({"cpu.max": "4 1"}, "", 4),
        ({"cpu.max": "4 1"}, "8", 8),
        ({"memory.max": 256 * MIB}, "8", 4),
        ({"memory.max": MIB}, "", 1),
    ],
)
def test_the_default_number_of_threads(machine, monkeypatch, files, stated, threads):
    machine(files)
    monkeypatch.setenv("PYTHON_CPU_COUNT", stated)
    assert (Pool(None).threads, Pool(5).threads) == (threads, 5)


def test_larger_blocks_get_fewer_threads(machine):
    machine({"memory.max": 512 * MIB})
    workers = Pool(None)
    writer.Writer(print, udooc_cli.encoder.settings.Settings(block_size=16 * MIB), workers)
    assert workers.threads == 2


def test_with_no_thread_to_be_had():
    with no_threads():
        out = io.BufferedWriter(raw := io.BytesIO())
        with udooc_cli.open(out, "w", threads=4, block_size=BLOCK) as file:
            file.write(TEXT)
        assert raw.getvalue() == compress(TEXT, block_size=BLOCK)
        assert decompress(PACKED, threads=4) == TEXT


def test_with_threads_that_die_as_they_start(monkeypatch):
    monkeypatch.setattr(crew, "start_new_thread", lambda *_: 1)
    monkeypatch.setattr(pool, "_PATIENCE_SECONDS", 0.01)
    assert in_phrases(TEXT, threads=4, block_size=BLOCK) == PACKED
    assert decompress(PACKED, threads=4) == TEXT


def test_work_is_done_again_with_fewer_threads_when_memory_runs_out():
    def work(number):
        if threading.current_thread() is not threading.main_thread():
            raise MemoryError
        return number

    workers = Pool(8)
    jobs = [workers.submit(lambda n=number: work(n)) for number in range(9)]
    assert [job.result() for job in jobs] == [*range(9)]
    assert (workers.threads, workers.window) == (1, 1)


@pytest.mark.skipif(sys.platform != "linux", reason="others do not enforce the limit")
@pytest.mark.parametrize("kilobytes", [100_000, 280_000])
def test_under_ulimit_v(kilobytes):
    def udz(flags, data):
        line = f'ulimit -v {kilobytes}; exec "$0" -m udooc_cli -T8 {flags}'
        return subprocess.check_output(["sh", "-c", line, sys.executable], input=data)

    data = prose(MIB) * 12
    assert udz("-d", udz("-1", data)) == data


@pytest.mark.parametrize(("mode", "first"), [("rb", 0), ("rt", 0), ("rb", 999)])
def test_a_file_read_for_one_line_holds_little(path, mode, first):
    data = prose(MIB) * 17
    path.write_bytes(compress(data[:first]) + compress(data[first:], 1, block_size=8 * MIB))
    udooc_cli.open(path, mode).close()
    tracemalloc.start()
    with udooc_cli.open(path, mode, threads=2) as file:
        line = file.readline()
        held, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        rest = file.read()
    assert held < MIB and peak < 4 * MIB
    assert line + rest == (data if mode == "rb" else data.decode())


def test_a_descriptor_above_1023(python):
    if resource.getrlimit(resource.RLIMIT_NOFILE)[1] in range(1200):
        pytest.skip("the system allows too few")
    python("""
        import os, resource, udooc_cli
        resource.setrlimit(resource.RLIMIT_NOFILE, (1200, 1200))
        taken = [os.dup(1) for _ in range(1100)]
        with udooc_cli.open("a.udz", "w", flush_after=1) as file:
            file.write(b"data")
        with udooc_cli.open("a.udz") as file:
            assert file.fileno() > 1023 and file.read() == b"data"
    """)


def test_a_pipe_may_read_into_one_buffer():
    data, buffer = io.BytesIO(TEXT), memoryview(bytearray(1000))
    source = PipeSource(lambda size: buffer[: data.readinto(buffer[:size])])
    ranges = [(0, 10), (5, 5000), (5005, 1000), (9000, 70_000), (78_000, len(TEXT))]
    views = [source.read_at(*each) for each in ranges]
    assert views == [TEXT[start : start + size] for start, size in ranges]
