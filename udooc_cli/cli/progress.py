"""A progress bar on stderr that appears only once the work has proved long."""

from __future__ import annotations

import os

from udooc_cli.cli import signals
from udooc_cli.cli.messages import printable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from threading import Timer

    from rich.progress import Progress

_QUIET_SECONDS = 0.5
_LABEL_WIDTH = 24


def _restore_terminal() -> None:
    """Erase the bar and show the cursor, without rich: it may be in mid-draw."""
    try:
        os.write(2, b"\r\x1b[K\x1b[?25h")
    except OSError:
        return


class ProgressBar:
    """Time counts from the first update, since until then a password prompt may be waiting."""

    def __init__(self, label: str, total: int | None, *, wanted: bool, in_bytes: bool = True):
        self._label, self._total, self._in_bytes = printable(label), total, in_bytes
        self._wanted = wanted and os.isatty(2) and os.environ.get("TERM") != "dumb"
        self._completed = 0
        # The caller may be waiting on one slow block when the bar falls due.
        self._timer: Timer | None = None
        self._bar: Progress | None = None

    def __enter__(self) -> ProgressBar:
        return self

    def __exit__(self, *_: object) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer.join()
        if self._bar:
            self._bar.stop()
            signals.cleanups.remove(_restore_terminal)

    def update(self, completed: int, label: str | None = None) -> None:
        self._completed = completed
        if label is not None:
            self._label = printable(label)
        if self._wanted and self._timer is None:
            from threading import Timer

            self._timer = Timer(_QUIET_SECONDS, self._show)
            self._timer.start()
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=completed, description=self._label)

    def _show(self) -> None:
        from rich import progress
        from rich.table import Column

        from udooc_cli.cli.display import console

        label = Column(max_width=_LABEL_WIDTH, no_wrap=True, overflow="ellipsis")
        amount = (
            (progress.DownloadColumn(binary_units=True), progress.TransferSpeedColumn())
            if self._in_bytes
            else (progress.MofNCompleteColumn(),)
        )
        bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False, table_column=label),
            progress.BarColumn(bar_width=18),
            *amount,
            progress.TimeRemainingColumn(compact=True),
            console=console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        bar.add_task(self._label, total=self._total, completed=self._completed)
        self._bar = bar
        signals.cleanups.append(_restore_terminal)
        bar.start()
