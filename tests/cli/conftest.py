import os
import signal
import subprocess
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from cli.harness import BIN, PACKED_BOOK, Terminal
from support.texts import BOOK


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    """The installed programs on the path, and nothing of the developer's terminal."""
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("TERM", "xterm-256color")
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    for name in (
        "NO_COLOR",
        "FORCE_COLOR",
        "TTY_COMPATIBLE",
        "TTY_INTERACTIVE",
        "UDZ_LEVEL",
        "UDZ_THREADS",
    ):
        monkeypatch.delenv(name, raising=False)
    # Else each of several hundred starts would compile the package again.
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)


@pytest.fixture
def book(tmp_path):
    (path := tmp_path / "book").write_bytes(BOOK)
    return path


@pytest.fixture
def packed(tmp_path):
    (path := tmp_path / "packed.udz").write_bytes(PACKED_BOOK)
    return path


@pytest.fixture
def write(tmp_path):
    def write_files(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(content)

    return write_files


@pytest.fixture
def terminal():
    with closing(Terminal()) as opened:
        yield opened


@pytest.fixture
def start(tmp_path):
    """Start a command with pipes on all three streams. It is killed when the test ends."""
    with ExitStack() as stack:

        def spawn(*command, **options):
            pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
            defaults = {**pipes, "bufsize": 0, "cwd": tmp_path, "preexec_fn": _default_signals}
            process = stack.enter_context(subprocess.Popen(command, **{**defaults, **options}))
            stack.callback(process.kill)
            return process

        yield spawn


def _default_signals():
    """A test run in the background, or under nohup, would hand down ignored signals."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU):
        signal.signal(number, signal.SIG_DFL)


@pytest.fixture
def hook(monkeypatch):
    """Have the executable call one function of hooks/sitecustomize.py as it starts."""

    def install(*call):
        monkeypatch.setenv("PYTHONPATH", str(Path(__file__).with_name("hooks")), os.pathsep)
        monkeypatch.setenv("UDZ_TEST_HOOK", " ".join(call))

    return install
