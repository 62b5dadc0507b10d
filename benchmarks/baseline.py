"""The last release: its command, and its library in a process of its own.

Two versions of the package cannot share a process.
"""

import os
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

NAME = "release 2.1"
# UDZ_BASELINE names the release's udz command, which has its Python beside it.
UDZ = str(Path(os.environ.get("UDZ_BASELINE", "")).absolute())
_PYTHON = Path(UDZ).with_name("python")
AVAILABLE = Path(UDZ).is_file() and _PYTHON.is_file()
_HEAP_MODULE = "udooc_cli.analysis.bench.heap"
# It is given the text once. Then each line that it reads is a request, and it answers a number.
_WORKER = """import importlib, io, sys, time, udooc_cli
importlib.import_module(sys.argv[2]).level_the_heap()
data = sys.stdin.buffer.read(int(sys.argv[1]))
def compress(level):
    global packed
    packed = udooc_cli.compress(data, int(level), threads=1)
    return len(packed)
def decompress():
    return len(udooc_cli.decompress(packed, threads=1))
def read(offset, size, path):
    start = time.perf_counter_ns()
    with udooc_cli.open(path, threads=1) as file:
        file.seek(int(offset))
        file.read(int(size))
    return time.perf_counter_ns() - start
print(0, flush=True)
for line in sys.stdin.buffer:
    job, *words = line.decode().rstrip("\\n").split(" ", 3)
    print(globals()[job](*words), flush=True)"""


@contextmanager
def holding(data: bytes) -> Iterator[Callable[[str], int]]:
    """Gives a function that takes a request, and returns the answer.

    compress LEVEL          The size of `data` at that level.
    decompress              The size of the text in what was last compressed.
    read OFFSET SIZE PATH   The nanoseconds that it takes to open a file and read there.

    A call sends only a line each way, so it can be timed beside work in this process.
    """
    # With -I the working folder is not searched, where this checkout's udooc_cli would be found.
    command = [str(_PYTHON), "-I", "-c", _WORKER, str(len(data)), _HEAP_MODULE]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:

        def ask(message: bytes) -> int:
            assert worker.stdin and worker.stdout
            try:
                worker.stdin.write(message)
                worker.stdin.flush()
                return int(worker.stdout.readline())
            except (BrokenPipeError, ValueError):
                raise SystemExit(f"{_PYTHON}: could not run {NAME}") from None

        ask(data)
        yield lambda request: ask(f"{request}\n".encode())


def compress(data: bytes) -> bytes:
    return subprocess.check_output([UDZ, "-c"], input=data)


def package() -> Path:
    script = "import udooc_cli; print(udooc_cli.__path__[0])"
    return Path(subprocess.check_output([_PYTHON, "-I", "-c", script], text=True).rstrip("\n"))
