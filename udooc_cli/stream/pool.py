"""Running jobs on at most so many threads. No thread outlives its job, so nothing needs closing."""

from __future__ import annotations

import os
import sys
from _thread import allocate_lock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from threading import Semaphore
    from typing import Generic, TypeVar

    T = TypeVar("T")
else:
    # Importing typing would add half again to the filter's start-up.
    T = None
    Generic = {T: object}

MAX_THREADS = 256


def thread_count(threads: int | None) -> int:
    """None or 0 means every core that this process may use."""
    if threads is not None and (not isinstance(threads, int) or not 0 <= threads <= MAX_THREADS):
        raise ValueError(f"threads must be 0 to {MAX_THREADS}, not {threads!r}")
    if threads:
        return threads
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


class Job(Generic[T]):
    """Work that is safe to repeat, because a fork or the interpreter's exit takes its thread."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._work = work
        self._process = os.getpid()
        self._running = allocate_lock()
        self._running.acquire()
        self._error: BaseException | None = None
        self.done = False

    def run(self) -> None:
        try:
            self._value = self._work()
        except BaseException as error:
            self._error = error
        self.done = True
        self._running.release()

    def result(self) -> T:
        if not self.done and (self._process != os.getpid() or sys.is_finalizing()):
            return self._work()
        if not self.done:
            with self._running:
                pass
        if self._error is not None:
            raise self._error
        return self._value


class Pool:
    def __init__(self, threads: int | None, *, keep_caller_free: bool = False) -> None:
        """`keep_caller_free` uses a worker even for one thread, so that signals are answered."""
        self.threads = thread_count(threads)
        self._threaded = self.threads > 1 or keep_caller_free
        # One job more than there are threads, so that none idles while the caller reads or writes.
        self.window = self.threads + 1 if self._threaded else 1
        self._slots_by_process: dict[int, Semaphore] = {}

    def submit(self, work: Callable[[], T], *, quick: bool = False) -> Job[T]:
        """`quick` work is done at once: a thread would cost more than it saves."""
        job = Job(work)
        if quick or not self._can_start() or not self._start(job, reserved=False):
            job.run()
            if not isinstance(job._error, Exception | None):
                raise job._error
        return job

    def share(self, work: Sequence[Callable[[], T]]) -> list[T]:
        """For a job that has pieces: do them on its thread, and on any others that are idle."""
        pieces = [Job(piece) for piece in work]
        unclaimed = iter(pieces)

        def drain() -> None:
            for piece in unclaimed:
                piece.run()

        for _ in range(min(self.threads, len(pieces)) - 1):
            if not self._can_start() or not self._slots().acquire(blocking=False):
                break
            if not self._start(Job(drain), reserved=True):
                self._slots().release()
        drain()
        return [piece.result() for piece in pieces]

    def _can_start(self) -> bool:
        # A file left open is closed as the interpreter exits, when a new thread would never run.
        return self._threaded and not sys.is_finalizing()

    def _slots(self) -> Semaphore:
        from threading import Semaphore

        return self._slots_by_process.setdefault(os.getpid(), Semaphore(self.threads))

    def _start(self, job: Job[T], *, reserved: bool) -> bool:
        """False if the system has no thread to give."""
        from threading import Thread

        slots = self._slots()

        def run_in_slot() -> None:
            if not reserved:
                slots.acquire()
            job.run()
            slots.release()

        try:
            Thread(target=run_in_slot, name="udz", daemon=True).start()
        except RuntimeError:
            return False
        return True
