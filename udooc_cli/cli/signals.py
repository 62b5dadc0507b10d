"""Dying by a signal as a shell expects, with nothing half-written left behind."""

from __future__ import annotations

import os
import time

from udooc_cli.cli.messages import Failure, say

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
    from collections.abc import Callable
    from typing import NoReturn
else:
    # The wrapper module builds enums, which the filter's start-up cannot afford.
    import _signal as signal

# What must be undone if the process is killed now. Each is safe to call at any moment.
cleanups: list[Callable[[], None]] = []


# QUIT is left alone, as the way to stop at once with a core.
_DEADLY = (
    signal.SIGINT,
    signal.SIGTERM,
    signal.SIGHUP,
    signal.SIGXCPU,
    signal.SIGALRM,
    signal.SIGUSR1,
    signal.SIGUSR2,
)
# timeout(1) and closing terminals send a signal twice, so one this soon is not insistence.
_ECHO_SECONDS = 1


def install_handlers() -> None:
    _handle_all(_die_by)


def _handle_all(handler: Callable[[int], object]) -> None:
    for number in _DEADLY:
        # One that is ignored, as under nohup, stays so.
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, _frame: handler(number))


class DeferredSignals:
    """Within it a signal only sets `is_due` and makes `alarm` readable. Death comes at its end.

    A later signal kills at once, since finishing may hang on an output that nobody reads.
    """

    def __enter__(self) -> DeferredSignals:
        self._first: tuple[int, float] | None = None
        self.alarm, self._bell = os.pipe()
        os.set_blocking(self._bell, False)
        signal.set_wakeup_fd(self._bell, warn_on_full_buffer=False)
        _handle_all(self._receive)
        return self

    def __exit__(self, _type: object, error: BaseException | None, _trace: object) -> None:
        install_handlers()
        signal.set_wakeup_fd(-1)
        os.close(self.alarm)
        os.close(self._bell)
        if self._first:
            if isinstance(error, Failure):
                say(str(error))
            _die_by(self._first[0])

    @property
    def is_due(self) -> bool:
        return self._first is not None

    def _receive(self, number: int) -> None:
        if self._first is None:
            self._first = number, time.monotonic()
        elif time.monotonic() > self._first[1] + _ECHO_SECONDS:
            _die_by(number)


def die_of_closed_pipe() -> NoReturn:
    _die_by(signal.SIGPIPE)


def _die_by(number: int) -> NoReturn:
    for cleanup in reversed(cleanups):
        cleanup()
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)
    os._exit(128 + number)
