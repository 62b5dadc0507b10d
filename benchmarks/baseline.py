"""The last release's library, in a process of its own, since two versions cannot share one."""

import os
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

NAME = "release 2"
# UDZ_BASELINE names the release's udz command, which has its Python beside it.
_PYTHON = Path(os.environ.get("UDZ_BASELINE", "")).parent / "python"
AVAILABLE = Path(os.environ.get("UDZ_BASELINE", "")).is_file() and _PYTHON.is_file()
# It is given the text once. Then each line that it reads is a level, and it answers with a size.
_WORKER = """import sys, udooc_cli
from udooc_cli.paper.bench.heap import level_the_heap
level_the_heap()
data = sys.stdin.buffer.read(int(sys.argv[1]))
print(0, flush=True)
for level in sys.stdin.buffer:
    print(len(udooc_cli.compress(data, int(level), threads=1)), flush=True)"""


@contextmanager
def holding(data: bytes) -> Iterator[Callable[[int], int]]:
    """Gives a function that compresses `data` at a level, and returns the size.

    A call sends only a line each way, so it can be timed beside work in this process.
    """
    # With -I the working folder is not searched, where this checkout's udooc_cli would be found.
    command = [str(_PYTHON), "-I", "-c", _WORKER, str(len(data))]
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
        yield lambda level: ask(b"%d\n" % level)
