"""Whether a file is intact; and repairing it, which counts only if the result reads back so."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from udooc_cli.archive.reader import Reader
from udooc_cli.archive.sources import FileSource, PipeSource
from udooc_cli.container.source import Source
from udooc_cli.damage.damaged_file import DamagedFile
from udooc_cli.damage.gaps import Change
from udooc_cli.damage.medium import UNREADABLE
from udooc_cli.damage.repair import repaired
from udooc_cli.errors import DamageError, UdzError
from udooc_cli.threads.pool import Pool


class _Flawed(Exception):
    """Ends a check at the first damage. A reader would hold back a UdzError and go on."""


def is_intact(source: Source, pool: Pool) -> bool:
    """Whether every byte can be read and is as it was written, parity included."""

    def stop(_place: str) -> None:
        raise _Flawed

    try:
        reader = Reader(source, pool, stop, check_parity=True)
        while reader.next_data():
            pass
    except (_Flawed, UdzError):
        return False
    except OSError as error:
        if error.errno not in UNREADABLE:
            raise
        return False
    return True


def repair(source: FileSource, write: Callable[[bytes], object], pool: Pool) -> list[Change]:
    """Write the file as it was, but for the changes that are returned. None loses verified data.

    After a UdzError, what has been written is of no use.
    """
    changes: list[Change] = []
    feed = _Feed(repaired(DamagedFile(source), changes), write)
    intact = is_intact(PipeSource(feed.read), pool)
    if feed.error or not intact:
        raise feed.error or DamageError("what could be mended does not decode to the original")
    return changes


class _Feed:
    """Hands each portion to `write`, and then to a reader."""

    def __init__(self, portions: Iterator[bytes], write: Callable[[bytes], object]) -> None:
        self._portions, self._write = filter(None, portions), write
        self._rest = memoryview(b"")
        # Kept from the reader, which would take it for a fault in what it reads.
        self.error: UdzError | None = None

    def read(self, size: int) -> memoryview:
        if not self._rest:
            try:
                portion = next(self._portions, b"")
            except UdzError as error:
                portion, self.error = b"", error
            self._write(portion)
            self._rest = memoryview(portion)
        taken, self._rest = self._rest[:size], self._rest[size:]
        return taken
