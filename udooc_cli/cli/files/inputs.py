"""Opening and reading one input: a named file, or stdin."""

from __future__ import annotations

import os
import stat

from udooc_cli.cli.messages import Failure

STDIN = "-"
PIPE_SIZE = 1 << 20


def is_ready(
    fd: int, seconds: float | None, *, writing: bool = False, alarm: int | None = None
) -> bool:
    """Wait up to `seconds`, or for ever, until reading or writing would not block.

    Anything to read on the descriptor `alarm` ends the wait too.
    """
    import select

    # Not select.select, which takes no descriptor above 1023.
    waiting = select.poll()
    waiting.register(fd, select.POLLOUT if writing else select.POLLIN)
    if alarm is not None:
        waiting.register(alarm, select.POLLIN)
    return fd in dict(waiting.poll(None if seconds is None else seconds * 1000))


def widen_pipe(fd: int) -> None:
    """With a wider pipe the process at the other end can work while this one does."""
    import fcntl

    try:
        fcntl.fcntl(fd, fcntl.F_SETPIPE_SZ, PIPE_SIZE)
    except (AttributeError, OSError):
        return


class Input:
    """Unbuffered, so that waiting on the descriptor tells the truth."""

    def __init__(self, path: str, *, regular_only: bool = False, no_terminal: bool = False) -> None:
        self.path = path
        self.name = display_name(path)
        if regular_only:
            _require_regular(path, os.lstat(path))
        # These flags close the gap in which a link or FIFO could take the file's place.
        guard = os.O_NOFOLLOW | os.O_NONBLOCK if regular_only else 0
        self.fd = os.dup(0) if path == STDIN else os.open(path, os.O_RDONLY | os.O_NOCTTY | guard)
        self.status = os.fstat(self.fd)
        self.is_regular = stat.S_ISREG(self.status.st_mode)
        self.is_named_file = self.is_regular and path != STDIN
        self.bytes_read = 0
        self._buffer: memoryview | None = None
        self._unread = b""
        if stat.S_ISDIR(self.status.st_mode) or (regular_only and not self.is_regular):
            os.close(self.fd)
            _require_regular(self.name, self.status)
        if no_terminal and os.isatty(self.fd):
            os.close(self.fd)
            raise self._terminal_failure()
        if stat.S_ISFIFO(self.status.st_mode):
            widen_pipe(self.fd)

    def __enter__(self) -> Input:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self.fd)
        self._buffer = None

    @property
    def size(self) -> int | None:
        return self.status.st_size if self.is_regular else None

    def read(self, size: int, patience: float | None = None) -> bytes | None:
        """Up to `size` bytes; empty at the end; None if nothing came in `patience` seconds."""
        data = self.borrow(size, patience)
        return None if data is None else bytes(data)

    def wait_for(self, size: int) -> bytes:
        """Up to `size` bytes, and empty only at the end."""
        while (data := self.read(size)) is None:
            pass
        return data

    def borrow(self, size: int, patience: float | None = None) -> bytes | memoryview | None:
        """Like `read`, but the next call may overwrite the result."""
        data: bytes | memoryview | None
        if self._unread:
            data, self._unread = self._unread[:size], self._unread[size:]
        else:
            try:
                data = os.read(self.fd, size) if self.is_regular else self._take(size, patience)
            except BlockingIOError:
                return None
        self.bytes_read += len(data or b"")
        return data

    def _take(self, size: int, patience: float | None) -> memoryview | None:
        """A pipe gives less than is asked, and os.read's shrunken results fragment the heap."""
        if not is_ready(self.fd, patience):
            return None
        if self._buffer is None:
            self._buffer = memoryview(bytearray(PIPE_SIZE))
        return self._buffer[: os.readv(self.fd, [self._buffer[:size]])]

    def unread(self, data: bytes) -> None:
        """Put back the bytes that were read last."""
        self.bytes_read -= len(data)
        if self.is_regular:
            os.lseek(self.fd, -len(data), os.SEEK_CUR)
        else:
            self._unread = data + self._unread

    def refuse_terminal(self) -> None:
        if os.isatty(self.fd):
            raise self._terminal_failure()

    def _terminal_failure(self) -> Failure:
        return Failure(f"{self.name}: is a terminal; name a compressed file, or pipe one in")

    def is_outrunning_us(self) -> bool:
        """Whether all that was there at the start has been read, and the file has grown since."""
        size = self.status.st_size
        return self.is_regular and self.bytes_read >= size > 0 and os.fstat(self.fd).st_size > size

    def has_changed(self) -> bool:
        """Whether its name now stands for anything but what was opened."""
        return _fingerprint(os.lstat(self.path)) != _fingerprint(self.status)

    def remove(self) -> None:
        """Unlink the file, unless it has a writer or is no longer what was read."""
        from udooc_cli.cli.files.writers import has_writer

        if self.has_changed():
            raise Failure(f"{self.name}: changed while being read, so it was not removed")
        if has_writer(self.path):
            raise Failure(f"{self.name}: a program is still writing it, so it was not removed")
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
