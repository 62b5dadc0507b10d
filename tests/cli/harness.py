"""What the tests of the executable share: assertions, waiting, and a terminal."""

import fcntl
import os
import pty
import re
import select
import struct
import sys
import termios
import time
from pathlib import Path

import udooc_cli
from support.texts import BOOK

BIN = Path(sys.executable).parent
PACKED_BOOK = udooc_cli.compress(BOOK)
# Reached only when a test fails, so it can be long enough for any load.
DEADLINE = 60
_ESCAPES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


def succeeded(result):
    """The output of a run that must have ended well and in silence."""
    assert (result.returncode, result.stderr) == (0, b""), result.stderr
    return result.stdout


def failed(result, *phrases, status=1):
    """The run must have ended with `status` and one line that holds every phrase."""
    message = result.stderr.decode()
    assert result.returncode == status, (result.returncode, message)
    assert re.fullmatch(r"udz: [^\n]+\n", message), message
    assert all(phrase in message for phrase in phrases), message


def listing(folder):
    """Every file below a folder, hidden ones too."""
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def contents(folder):
    return {name: (folder / name).read_bytes() for name in listing(folder)}


def unpacked(path):
    return udooc_cli.decompress(path.read_bytes())


def wait_for(condition):
    """Its first true value."""
    deadline = time.monotonic() + DEADLINE
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)
    return value


def temporary_file(folder):
    return wait_for(lambda: next(folder.glob(".udz-*"), None))


def read_exactly(pipe, size):
    data = b""
    while len(data) < size:
        assert select.select([pipe], [], [], DEADLINE)[0], "timed out"
        piece = os.read(pipe.fileno(), size - len(data))
        assert piece, f"the output ended after {len(data)} bytes"
        data += piece
    return data


class Terminal:
    """A pseudo-terminal of 80 columns. A process is given `fd`."""

    def __init__(self):
        self._keyboard, self.fd = pty.openpty()
        fcntl.ioctl(self.fd, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        self._received = b""

    def close(self):
        os.close(self._keyboard)
        os.close(self.fd)

    def type(self, keys):
        os.write(self._keyboard, keys)

    def raw(self):
        """All that has been written to it so far."""
        while select.select([self._keyboard], [], [], 0)[0]:
            self._received += os.read(self._keyboard, 1 << 16)
        return self._received

    def text(self):
        return _ESCAPES.sub("", self.raw().decode(errors="replace")).replace("\r\n", "\n")

    def wait_for(self, pattern):
        return wait_for(lambda: re.search(pattern, self.text()))

    def finish(self, process):
        """The exit status. Reading meanwhile keeps the process from blocking on its output."""

        def ended():
            self.raw()
            return process.poll() is not None

        wait_for(ended)
        return process.returncode
