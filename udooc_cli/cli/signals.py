"""Dying by a signal as a shell expects, with nothing half-written left behind."""

from __future__ import annotations

import os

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


def install_handlers() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # One that is ignored, as under nohup, stays so.
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, _frame: _die_by(number))


def die_of_closed_pipe() -> NoReturn:
    _die_by(signal.SIGPIPE)


def _die_by(number: int) -> NoReturn:
    for cleanup in reversed(cleanups):
        cleanup()
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)
    os._exit(128 + number)
