"""Running jobs on at most so many threads. They end with the work, so nothing needs closing."""

from __future__ import annotations

import os
import sys
from _thread import allocate_lock, start_new_thread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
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


class _Crew:
    """Threads that take jobs in order, and end when none is left.

    A thread that goes straight on to the next job keeps its core; a new one may wait for one.
    """

    def __init__(self, most: int) -> None:
        self.process = os.getpid()
        self._vacancies, self._most = most, most
        self._queue: list[Callable[[], None]] = []
        self._lock = allocate_lock()

    def take(self, work: Callable[[], None]) -> bool:
        """False if there is no thread, and the system has none to give."""
        with self._lock:
            if self._vacancies:
                try:
                    start_new_thread(self._serve, ())
                    self._vacancies -= 1
                except RuntimeError:
                    if self._vacancies == self._most:
                        return False
            self._queue.append(work)
        return True

    def _serve(self) -> None:
        while True:
            with self._lock:
                if not self._queue:
                    self._vacancies += 1
                    return
                work = self._queue.pop(0)
            work()


class Pool:
    def __init__(self, threads: int | None, *, keep_caller_free: bool = False) -> None:
        """`keep_caller_free` uses a worker even for one thread, so that signals are answered."""
        self.threads = thread_count(threads)
        self._threaded = self.threads > 1 or keep_caller_free
        # More jobs than threads, so that none idles while the caller reads or writes.
        self.window = self.threads + min(self.threads, 2) if self._threaded else 1
        self._crew = _Crew(self.threads)

    def submit(self, work: Callable[[], T], *, quick: bool = False) -> Job[T]:
        """`quick` work is done at once: a thread would cost more than it saves."""
        job = Job(work)
        if quick or not self._delegate(job.run):
            job.run()
            if not isinstance(job._error, Exception | None):
                raise job._error
        return job

    def share(self, work: Sequence[Callable[[], T]]) -> list[T]:
        """For a job that has pieces: do them on its thread, and on any that come free meanwhile."""
        pieces = [Job(piece) for piece in work]
        unclaimed = pieces[::-1]

        def drain() -> None:
            while True:
                try:
                    piece = unclaimed.pop()
                except IndexError:
                    return
                piece.run()

        for _ in range(min(self.threads, len(pieces)) - 1):
            self._delegate(drain)
        drain()
        return [piece.result() for piece in pieces]

    def _delegate(self, work: Callable[[], None]) -> bool:
        if not self._threaded or sys.is_finalizing():
            return False
        if self._crew.process != os.getpid():
            self._crew = _Crew(self.threads)
        return self._crew.take(work)
