"""The bytes of one input, in order, with a look ahead and a way back."""

from __future__ import annotations

import time

from udooc_cli.errors import FormatError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from udooc_cli.archive.sources import FileSource

READ_SIZE = 1 << 17


class Intake:
    def __init__(
        self,
        read: Callable[[int, float | None], bytes | None],
        source: FileSource | None = None,
        path: str = "",
        file_time: Callable[[], float] = time.time,
    ) -> None:
        """`read(size, seconds)` gives nothing at the end, and None if nothing came in that time.

        `source` is the same input, if that can seek. `path` is its name, if it has one.
        `file_time` tells when it was last written.
        """
        self._read, self.source, self.path, self.file_time = read, source, path, file_time
        # How many seconds `read` waits for a quiet pipe. None is for ever.
        self.patience: float | None = None
        self.ahead = b""
        self._taken = self._mark = self._most_kept = 0
        self._kept: list[bytes] | None = None  # of a pipe, all that was taken since the mark

    @property
    def position(self) -> int:
        return self._taken - len(self.ahead)

    def read(self, size: int) -> bytes | None:
        """Empty at the end; None if nothing has arrived."""
        return self.read_within(size, self.patience)

    def read_within(self, size: int, patience: float | None) -> bytes | None:
        if not self.ahead:
            return self._take(size, patience)
        data, self.ahead = self.ahead[:size], self.ahead[size:]
        return data

    def unread(self, data: bytes) -> None:
        """Put back the bytes that were read last."""
        self.ahead = data + self.ahead

    def look_further(self, size: int, patience: float | None = None) -> bool:
        """Add up to `size` bytes to `ahead`. False if none came."""
        more = self._take(size, patience)
        while more is None and patience is None:
            more = self._take(size, None)
        self.ahead += more or b""
        return bool(more)

    def fill(self, size: int) -> Generator[None, None, bool]:
        """Get `size` bytes into `ahead`, and yield at each wait. False if the input ends first."""
        while len(self.ahead) < size:
            if (more := self._take(READ_SIZE, self.patience)) is None:
                yield None
            elif more:
                self.ahead += more
            else:
                return False
        return True

    def mark(self, most_kept: int) -> None:
        """Allow a `rewind` to here. A pipe allows it only for its next `most_kept` bytes."""
        self._mark, self._most_kept = self.position, most_kept
        self._kept = None if self.source else [self.ahead]

    def unmark(self) -> None:
        self._kept = None

    @property
    def can_rewind(self) -> bool:
        return self.source is not None or self._kept is not None

    def rewind(self) -> None:
        if self.source:
            self.skip_to(self._mark)
        elif self._kept is None:
            raise FormatError("too much of it would have to be read twice, which a pipe cannot be")
        else:
            self.ahead, self._kept = b"".join(self._kept), None

    def skip_to(self, position: int) -> None:
        """Only for an input that can seek."""
        self.ahead, self._taken = b"", position
        self.resume()

    def resume(self) -> None:
        """Needed after any use of `source`, which moves the file that `read` reads too."""
        if self.source:
            self.source.move_to(self._taken)

    def _take(self, size: int, patience: float | None) -> bytes | None:
        if data := self._read(size, patience):
            self._taken += len(data)
            if self._kept is not None and self._taken - self._mark <= self._most_kept:
                self._kept.append(data)
            else:
                self._kept = None
        return data
