"""Writing records to a file exactly once, wherever a signal handler raises."""

from __future__ import annotations

import io
import threading
from contextvars import copy_context
from typing import IO, TYPE_CHECKING

from udooc_cli.encoder.outlet import Outlet
from udooc_cli.threads.crew import came_from_handler
from udooc_cli.threads.pool import Pool

if TYPE_CHECKING:
    from collections.abc import Callable


def outlet_for(file: IO[bytes]) -> FileOutlet:
    return FileOutlet(file) if type(file) in (io.FileIO, io.BytesIO) else ShieldedOutlet(file)


class FileOutlet(Outlet):
    """For a file whose `write` is one step of C: it says how much it took, or it took nothing."""

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__()
        self._file = file
        self._counts: list[int | None] = []  # of a write that `records` does not show yet

    def drain(self) -> None:
        while self.records:
            self._write_once()

    def flush(self, *, last: bool = False) -> None:
        """These files hold nothing back."""

    def release(self) -> None:
        vars(self).pop("_file", None)

    def _write_once(self) -> None:
        if not self._counts:
            try:
                # Not a plain call, whose result is lost if a handler raises as it returns.
                self._counts.extend(map(self._file.write, self.records[:1]))
            except BaseException as error:
                if not came_from_handler(error):
                    self.failure = error
                raise
        (count,) = self._counts
        # None from a raw file means that it took nothing; from any other, that it does not count.
        if count == 0 or (count is None and isinstance(self._file, io.RawIOBase)):
            self.failure = BlockingIOError("the underlying file takes no more data")
            raise self.failure
        rest = b"" if count is None else self.records[0][count:]
        self.records, self._counts = [rest] * bool(rest) + self.records[1:], []


class ShieldedOutlet(FileOutlet):
    """For any other file. If its `write` were interrupted, nobody would know how much it took.

    Handlers run only on the main thread, so that thread has another do the writing, and waits.
    """

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(file)
        self._helper: Pool | None = Pool(1, keep_caller_free=True)
        self._busy = threading.RLock()
        self._has_written = False

    def drain(self) -> None:
        if self.records:
            self._do(self._write_all, fatal=True)

    def flush(self, *, last: bool = False) -> None:
        if flush := getattr(self._file, "flush", None):
            self._do(flush, fatal=last)

    def _write_all(self) -> None:
        while self.records:
            self._write_once()
            self._has_written = True

    def _do(self, work: Callable[[], None], *, fatal: bool) -> None:
        caller, context = threading.get_ident(), copy_context()
        if self._helper and caller == threading.main_thread().ident:
            job = self._helper.submit(lambda: context.run(self._attempt, work, fatal, caller))
            if job.result():
                return
        self._attempt(work, fatal, caller)

    def _attempt(self, work: Callable[[], None], fatal: bool, caller: int) -> bool:
        """False if the file turns out to be tied to its own thread, as one in SQLite is."""
        with self._busy:
            if self.failure:
                raise self.failure
            try:
                work()
            except BaseException as error:
                is_first_away = not self._has_written and threading.get_ident() != caller
                if is_first_away and not isinstance(error, OSError):
                    self._helper = self.failure = None
                    return False
                if fatal:
                    self.failure = error
                raise
        return True
