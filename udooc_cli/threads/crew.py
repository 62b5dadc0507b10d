"""Threads that take work in order, and end when none is left."""

from __future__ import annotations

import os
import sys
import time
from _thread import allocate_lock, get_ident, start_new_thread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_POLL_SECONDS = 0.002


def start_thread(work: Callable[[], object], started: list[int]) -> None:
    """Adds to `started` if the system has a thread to give. No signal comes between the two."""
    if sys.is_finalizing():
        return
    try:
        started.extend(map(start_new_thread, [work], [()]))
    except (RuntimeError, MemoryError) as error:
        if came_from_handler(error):
            raise


def came_from_handler(error: BaseException) -> bool:
    """For an error caught straight from a built-in: any deeper frame is a signal handler's."""
    traceback = error.__traceback__
    return not isinstance(error, Exception) or bool(traceback and traceback.tb_next)


class Crew:
    """A thread that goes straight on to the next job keeps its core; a new one may wait for one."""

    def __init__(self, most: int) -> None:
        self.most = most
        self._process = os.getpid()
        self._started: list[int] = []
        self._serving: set[int] = set()
        self._queue: list[Callable[[], None]] = []
        self._lock = allocate_lock()

    @property
    def is_lost(self) -> bool:
        """A fork or the interpreter's exit takes the threads away."""
        return self._process != os.getpid() or sys.is_finalizing()

    @property
    def is_serving(self) -> bool:
        return bool(self._serving)

    def take(self, work: Callable[[], None]) -> bool:
        """False if there is no thread, and the system has none to give."""
        with self._lock:
            if len(self._started) < self.most:
                start_thread(self._serve, self._started)
            if self._started:
                self._queue.append(work)
            return bool(self._started)

    def wait_until_idle(self) -> None:
        while self._serving and get_ident() not in self._serving and not self.is_lost:
            time.sleep(_POLL_SECONDS)

    def _serve(self) -> None:
        try:
            self._serving.add(get_ident())
            while work := self._next_work():
                work()
        finally:
            self._serving.discard(get_ident())

    def _next_work(self) -> Callable[[], None] | None:
        with self._lock:
            if self._queue and len(self._started) <= max(self.most, 1):
                return self._queue.pop(0)
            self._started.pop()
            return None
