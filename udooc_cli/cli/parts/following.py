"""--follow: reading a regular file as it grows."""

from __future__ import annotations

import io
import os
import select
from collections.abc import Iterator

from udooc_cli.archive.extracts import Extracts
from udooc_cli.archive.parts import Bytes, Lines
from udooc_cli.archive.sources import FileSource
from udooc_cli.cli import signals
from udooc_cli.cli.files.inputs import PIPE_SIZE, Input
from udooc_cli.cli.options import Options
from udooc_cli.container.headers import MAGIC

_POLL_MILLISECONDS = 100


class Shrunk(Exception):
    """The file is not what was being read, as after logrotate's copytruncate."""


class Follower:
    def __init__(self, source: Input, output_fd: int, options: Options) -> None:
        self._source, self._options = source, options
        self._origin = os.lseek(source.fd, 0, os.SEEK_CUR)
        # Asked for no event, poll still tells when nobody reads the output any more.
        self._output = select.poll()
        self._output.register(output_fd, 0)

    def has_start(self) -> bool:
        """Whether there is enough to tell what the file is."""
        start = os.pread(self._source.fd, len(MAGIC), self._origin)
        return start == MAGIC or not MAGIC.startswith(start)

    def wait_for_start(self) -> None:
        while not self.has_start():
            self._pause()

    def plain(self) -> Iterator[bytes]:
        while True:
            while chunk := self._source.wait_for(PIPE_SIZE):
                yield chunk
            self._wait_to_pass(os.lseek(self._source.fd, 0, os.SEEK_CUR))

    def decoded(self, part: Bytes | Lines) -> Iterator[bytes]:
        name, options = self._source.name, self._options
        view = _Snapshot(self._source.fd, self._origin)

        def wait() -> None:
            view.end = self._wait_to_pass(view.end)

        extracts = Extracts(view, options.pool, options.repair_warner(name), wait)
        return extracts.follow(part, lambda error: options.warn(f"{name}: warning: {error}"))

    def _wait_to_pass(self, size: int) -> int:
        """Returns the new size."""
        seen = _last_bytes(self._source.fd, size)
        while (current := os.fstat(self._source.fd).st_size) == size:
            self._pause()
        # Between two looks it may have been emptied and have grown past its old size.
        if current < size or _last_bytes(self._source.fd, size) != seen:
            raise Shrunk
        return current

    def _pause(self) -> None:
        if self._output.poll(_POLL_MILLISECONDS):
            signals.die_of_closed_pipe()


def _last_bytes(fd: int, size: int) -> bytes:
    return os.pread(fd, min(size, 64), max(size - 64, 0))


class _Snapshot(FileSource):
    """A file that ends at `end` until that is moved, so that the parser's reads agree."""

    def __init__(self, fd: int, origin: int) -> None:
        os.lseek(fd, origin, os.SEEK_SET)
        super().__init__(io.FileIO(fd, closefd=False))
        self.end, self._first = os.fstat(fd).st_size, origin

    def size(self) -> int:
        return self.end - self._first

    def read_at(self, position: int, size: int) -> memoryview:
        size = max(min(size, self.size() - position), 0)
        data = super().read_at(position, size)
        if len(data) < size:
            raise Shrunk
        return data
