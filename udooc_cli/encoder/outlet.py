"""Where a writer's finished records wait until they are written out."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Outlet:
    """This kind only collects: its owner takes the records."""

    def __init__(self) -> None:
        self.records: list[bytes] = []
        # Once a record is lost nothing may follow it, so that the stream reads as truncated.
        self.failure: BaseException | None = None

    def drain(self) -> None:
        """Write the records out. Unless that sets `failure`, it can be repeated after an error."""


class CallbackOutlet(Outlet):
    """Calls `emit` on the caller's thread only, so a failed write is never missed."""

    def __init__(self, emit: Callable[[bytes], object]) -> None:
        super().__init__()
        self._emit = emit

    def drain(self) -> None:
        while self.records:
            record, self.records = self.records[0], self.records[1:]
            try:
                self._emit(record)
            except BaseException as error:
                self.failure = error
                raise
