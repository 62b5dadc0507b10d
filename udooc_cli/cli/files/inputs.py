"""Opening and reading one input: a named file, or stdin."""

from __future__ import annotations

import os
import stat

from udooc_cli.cli.messages import Failure

STDIN = "-"
_PIPE_SIZE = 1 << 20


def is_ready(fd: int, seconds: float | None, *, writing: bool = False) -> bool:
    """Wait up to `seconds`, or for ever, until reading or writing would not block."""
    import select

    waiting = ([], [fd]) if writing else ([fd], [])
    return any(select.select(*waiting, [], seconds))


def widen_pipe(fd: int) -> None:
    """With a wider pipe the process at the other end can work while this one does."""
    import fcntl

    try:
        fcntl.fcntl(fd, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)
    except (AttributeError, OSError):
        return


class Input:
    """Unbuffered, so that waiting on the descriptor tells the truth."""

    def __init__(self, path: str, *, regular_only: bool = False) -> None:
        self.path = path
        self.name = display_name(path)
        if regular_only:
            _require_regular(path, os.lstat(path))
        # These flags close the gap in which a link or FIFO could take the file's place.
        guard = os.O_NOFOLLOW | os.O_NONBLOCK if regular_only else 0
        self.fd = os.dup(0) if path == STDIN else os.open(path, os.O_RDONLY | os.O_NOCTTY | guard)
        self.status = os.fstat(self.fd)
        self.is_regular = stat.S_ISREG(self.status.st_mode)
        self.bytes_read = 0
        if stat.S_ISDIR(self.status.st_mode) or (regular_only and not self.is_regular):
            os.close(self.fd)
            _require_regular(self.name, self.status)
        if stat.S_ISFIFO(self.status.st_mode):
            widen_pipe(self.fd)

    def __enter__(self) -> Input:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self.fd)

    @property
    def size(self) -> int | None:
        return self.status.st_size if self.is_regular else None

    def read(self, size: int, patience: float | None = None) -> bytes | None:
        """Up to `size` bytes; empty at the end; None if nothing came in `patience` seconds."""
        if not self.is_regular:
            if not is_ready(self.fd, patience):
                return None
            size = min(size, _PIPE_SIZE)
        try:
            data = os.read(self.fd, size)
        except BlockingIOError:
            return None
        self.bytes_read += len(data)
        return data

    def refuse_terminal(self) -> None:
        if os.isatty(self.fd):
            raise Failure(f"{self.name}: is a terminal; name a compressed file, or pipe one in")

    def is_outrunning_us(self) -> bool:
        """Whether all that was there at the start has been read, and the file has grown since."""
        size = self.status.st_size
        return self.is_regular and self.bytes_read >= size > 0 and os.fstat(self.fd).st_size > size

    def remove(self) -> None:
        """Unlink the file, unless the name now stands for anything but what was read."""
        if _fingerprint(os.lstat(self.path)) != _fingerprint(self.status):
            raise Failure(f"{self.name}: changed while being read, so it was not removed")
        os.unlink(self.path)


def display_name(path: str) -> str:
    return "stdin" if path == STDIN else path or "''"


def _fingerprint(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _require_regular(name: str, status: os.stat_result) -> None:
    if stat.S_ISDIR(status.st_mode):
        raise Failure(f"{name}: is a folder")
    if not stat.S_ISREG(status.st_mode):
        what = "a symbolic link" if stat.S_ISLNK(status.st_mode) else "not a regular file"
        raise Failure(f"{name}: is {what}, so it was skipped; -c and -o read it")
