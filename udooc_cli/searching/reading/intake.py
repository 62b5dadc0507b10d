"""The bytes of one input, from its start, with a look ahead."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.stream.sources import FileSource


class Intake:
    def __init__(
        self, read: Callable[[int, float | None], bytes | None], source: FileSource | None = None
    ) -> None:
        """`read(size, seconds)` gives nothing at the end, and None if nothing came in that time.

        `source` is the same input, if that can seek.
        """
        self._read, self.source = read, source
        # False while there are results to deliver, which must not wait for a quiet pipe.
        self.may_wait = True
        self.ahead = b""

    def look_further(self, size: int, patience: float | None = None) -> bool:
        """Add up to `size` bytes to `ahead`. False if none came."""
        more = self._read(size, patience)
        while more is None and patience is None:
            more = self._read(size, None)
        self.ahead += more or b""
        return bool(more)

    def read(self, size: int) -> bytes | None:
        """Empty at the end; None if nothing has arrived."""
        if not self.ahead:
            return self._read(size, None if self.may_wait else 0)
        data, self.ahead = self.ahead[:size], self.ahead[size:]
        return data
