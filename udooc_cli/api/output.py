"""The writing side of UdzFile."""

from __future__ import annotations

import atexit
import os
import threading
import time
import weakref
from contextlib import ExitStack
from typing import IO, TYPE_CHECKING

from udooc_cli.api.common import CallLock
from udooc_cli.api.outlets import outlet_for
from udooc_cli.encoder.writer import Writer
from udooc_cli.threads.crew import start_thread

if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.encoder.settings import Settings
    from udooc_cli.threads.pool import Pool

# The rest of `flush_after` is left for coding the block.
_SHARE_WAITED = 0.9
# At exit, how often to check whether the timer's thread has ended, and when to stop waiting.
_POLL_SECONDS, _LONGEST_EXIT_WAIT = 0.001, 2.0


class Output:
    """`write`, `flush` and `finish` are to be called under `call_lock`."""

    def __init__(self, file: IO[bytes], settings: Settings, pool: Pool) -> None:
        self._outlet, self.call_lock = outlet_for(file), CallLock()
        self._writer = Writer(self._outlet, settings, pool)
        self._finished = False
        # Not a method, to spare each small write a call.
        self.write: Callable[[bytes | memoryview], None] = self._writer.write

    @property
    def size(self) -> int:
        return self._writer.accepted_size

    @property
    def is_over(self) -> bool:
        """Whether there is nothing left that could be written."""
        return self._finished or self._outlet.failure is not None

    def flush(self) -> None:
        if not self._finished:
            self._writer.flush()
            self._outlet.flush()

    def finish(self) -> None:
        if not self._finished:
            self._writer.finish()
            self._outlet.flush(last=True)
            self._finished = True

    def release(self) -> None:
        self._outlet.release()


class TimedOutput(Output):
    """Flushes on a timer's thread, which lives only while some data is waiting."""

    def __init__(self, file: IO[bytes], settings: Settings, pool: Pool, seconds: float) -> None:
        super().__init__(file, settings, pool)
        self._seconds = min(seconds * _SHARE_WAITED, threading.TIMEOUT_MAX)
        self._timer: list[int] = []
        self._timers_begun = self._timers_ended = 0
        self._alarm = threading.Lock()  # released to end the timer's wait early
        self._alarm.acquire()
        self.write = self._write_in_time
        _timed_outputs.add(self)

    def _write_in_time(self, data: bytes | memoryview) -> None:
        if not self._timer and self._seconds and not self.is_over:
            start_thread(self._flush_later, self._timer)
            self._timers_begun += len(self._timer)
        self._writer.write(data)
        if not self._timer:
            super().flush()

    def flush(self) -> None:
        if not self._timer or self._outlet.failure:
            super().flush()

    def release(self) -> None:
        self._timer, self.write = [], self._writer.write
        self._wake_timer()
        super().release()

    def _wake_timer(self) -> None:
        if self._alarm.locked():
            self._alarm.release()

    def _flush_later(self) -> None:
        self._alarm.acquire(timeout=self._seconds)
        try:
            self.call_lock.run(self._flush_now)
        except Exception:
            # A failed output fails the owner's next call. Other work is tried again by it.
            return
        finally:
            self._timers_ended += 1

    def _flush_now(self) -> None:
        if self._timer:
            self._timer = []
            super().flush()

    def flush_at_exit(self) -> None:
        """Before the interpreter stops the timer's thread, perhaps in the middle of its turn.

        That thread must also end first. If it were stopped with the lock, closing would hang.
        """
        self._seconds = 0
        try:
            self.call_lock.run(self._flush_now)
        finally:
            self._wake_timer()
            deadline = time.monotonic() + _LONGEST_EXIT_WAIT
            while self._timers_ended < self._timers_begun and time.monotonic() < deadline:
                time.sleep(_POLL_SECONDS)

    def forget_timer(self) -> None:
        """In a child process, which has no such thread."""
        self.call_lock, self._timer = CallLock(), []
        self._timers_begun = self._timers_ended = 0


_timed_outputs: weakref.WeakSet[TimedOutput] = weakref.WeakSet()


@atexit.register
def _flush_at_exit() -> None:
    with ExitStack() as each:  # one file's error does not cost the others their data
        for output in list(_timed_outputs):
            each.callback(output.flush_at_exit)


def _forget_timers() -> None:
    for output in list(_timed_outputs):
        output.forget_timer()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_timers)


def check_flush_after(seconds: float | None) -> None:
    if seconds is not None and not isinstance(seconds, int | float):
        raise TypeError(f"flush_after must be a number of seconds, not {seconds!r}")
    if seconds is not None and not seconds >= 0:
        raise ValueError(f"flush_after must be 0 or more seconds, not {seconds!r}")
