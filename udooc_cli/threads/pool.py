"""Running jobs on at most so many threads. They end with the work, so nothing needs closing."""

from __future__ import annotations

import sys
from _thread import allocate_lock

from udooc_cli.threads.crew import Crew
from udooc_cli.threads.limits import address_space, control_groups, usable_cores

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
# Less text than this is decoded or searched faster than a thread starts.
QUICK_SIZE = 1 << 18
# Memory: for the interpreter, and the least that is allowed for a thread's work.
_BASE_SIZE = 32 << 20
_JOB_SIZE = 48 << 20
# The address space that a thread takes besides: its stack, and a heap of its own in glibc.
_RESERVED_SIZE = 72 << 20
# A thread may die as it starts, for lack of memory. So a waiter looks this often for signs of life.
_PATIENCE_SECONDS = 1.0


def thread_count(threads: int | None, job_size: int = _JOB_SIZE) -> int:
    """None or 0 means as many as this process has cores and memory for."""
    if threads is not None and (not isinstance(threads, int) or not 0 <= threads <= MAX_THREADS):
        raise ValueError(f"threads must be 0 to {MAX_THREADS}, not {threads!r}")
    affordable = (control_groups().memory - _BASE_SIZE) // job_size
    return threads or max(min(usable_cores(), affordable, MAX_THREADS), 1)


class Job(Generic[T]):
    """Work that is safe to repeat. If no thread has done it, `result` does."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._work = work
        self._finished = allocate_lock()
        self._finished.acquire()
        self._error: BaseException | None = None
        self._pool: Pool | None = None
        self.crew: Crew | None = None  # that has taken it
        self.done = self._has_run = False

    @property
    def is_settled(self) -> bool:
        """False while a thread might yet do the work over again, and so read what it reads."""
        return self._pool is None or self._has_run

    def run(self, kept: type[BaseException] = BaseException) -> None:
        """An error of the `kept` kind waits for `result`."""
        try:
            self._value = self._work()
        except kept as error:
            self._error = error
        self.done = self._has_run = True
        self._finished.release()

    def result(self) -> T:
        """An error is raised once; a later call does the work again."""
        self._wait()
        if self._error is not None:
            self._raise_unless_worth_repeating()
        if not self.done:
            self._value, self.done = self._work(), True
        return self._value

    def _wait(self) -> None:
        while (crew := self.crew) and not self.done and not crew.is_lost:
            self._finished.acquire(timeout=_PATIENCE_SECONDS)
            if not crew.is_serving and not self.done:
                crew.most, self.crew = 0, None

    def _raise_unless_worth_repeating(self) -> None:
        crew, error = self.crew, self._error
        self.crew, self._error, self.done = None, None, False
        if error is not None and not (isinstance(error, MemoryError) and crew):
            raise error
        del error  # its traceback holds the failed attempt's memory
        if self._pool:
            self._pool.retreat()


class Pool:
    def __init__(self, threads: int | None, *, keep_caller_free: bool = False) -> None:
        """`keep_caller_free` uses a worker even for one thread, so that signals are answered."""
        self._asked, self._keep_caller_free = threads, keep_caller_free
        self.threads = MAX_THREADS
        self._crew = Crew(MAX_THREADS)
        self.fit(_JOB_SIZE)

    @property
    def window(self) -> int:
        """More jobs than threads, so that none idles while the caller reads or writes."""
        workers = self._crew.most
        return workers + min(workers, 2) or 1

    def fit(self, job_size: int) -> None:
        """Use no more threads than there is memory for, if each job takes `job_size` bytes."""
        job_size = max(job_size, _JOB_SIZE)
        addressable = (address_space() - _BASE_SIZE) // (job_size + _RESERVED_SIZE)
        self._limit_workers(min(thread_count(self._asked, job_size), addressable))

    def retreat(self) -> None:
        """After a MemoryError: halve the threads, and wait for them to end."""
        self._limit_workers(self._crew.most // 2)
        self._crew.wait_until_idle()

    def submit(self, work: Callable[[], T], *, quick: bool = False) -> Job[T]:
        """`quick` work is done at once: a thread would cost more than it saves."""
        job = Job(work)
        if quick or not self.start(job):
            job.run(Exception)
        return job

    def start(self, job: Job[T]) -> bool:
        """False if no thread can take it."""
        job._pool = self
        if self._delegate(job.run):
            job.crew = self._crew
        else:
            job._pool = None
        return job.crew is not None

    def share(self, work: Sequence[Callable[[], T]]) -> list[T]:
        """For a job that has pieces: do them on its thread, and on any that come free meanwhile."""
        pieces = [Job(piece) for piece in work]
        unclaimed = pieces[::-1]

        def drain(kept: type[BaseException] = BaseException) -> None:
            while unclaimed:
                try:
                    piece = unclaimed.pop()
                except IndexError:
                    return
                piece.run(kept)

        for _ in range(min(self.threads, len(pieces)) - 1):
            self._delegate(drain)
        for piece in pieces:
            piece.crew = self._crew
        drain(Exception)
        return [piece.result() for piece in pieces]

    def _limit_workers(self, most: int) -> None:
        most = min(most, self._crew.most)
        self.threads = max(most, 1)
        self._crew.most = most if most > 1 or (most == 1 and self._keep_caller_free) else 0

    def _delegate(self, work: Callable[[], None]) -> bool:
        if not self._crew.most or sys.is_finalizing():
            return False
        if self._crew.is_lost:
            self._crew = Crew(self._crew.most)
        return self._crew.take(work)
