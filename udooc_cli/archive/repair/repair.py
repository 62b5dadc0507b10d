"""Repairing a whole file. What is written is read back as any reader would, and must be intact."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from udooc_cli.archive.reader import Reader
from udooc_cli.archive.recovery.damaged_file import DamagedFile
from udooc_cli.archive.recovery.medium import UNREADABLE
from udooc_cli.archive.repair.gaps import Change, ClosedStream, as_junk, beyond_repair, is_leftover
from udooc_cli.archive.repair.streams import Rebuild
from udooc_cli.archive.sources import FileSource, PipeSource
from udooc_cli.container.headers import MAGIC, STREAM_HEADER_SIZE, stream_version
from udooc_cli.container.packer import Packer
from udooc_cli.container.source import Source
from udooc_cli.container.versions import NEWEST_VERSION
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
    feed = _Feed(_pieces(DamagedFile(source), changes), write)
    intact = is_intact(PipeSource(feed.read), pool)
    if feed.error or not intact:
        raise feed.error or DamageError("what could be mended does not decode to the original")
    return changes


def _pieces(damaged: DamagedFile, changes: list[Change]) -> Iterator[bytes]:
    medium, streams = damaged.medium, damaged.streams
    starts = [max(stream.first.room.start - STREAM_HEADER_SIZE, 0) for stream in streams]
    limits = [*starts, medium.size()]
    if limits[0]:
        # What stands before the first stream is never junk: the file may be an archive, say.
        starts_as_udz = MAGIC.startswith(medium.bytes_at(0, 1))
        if not (starts_as_udz and is_leftover(medium, range(limits[0]), MAGIC)):
            raise beyond_repair(f"what stood before byte {limits[0]}")
        changes.append(ClosedStream(0, limits[0]))
    if not streams:
        yield Packer(
            version=stream_version(medium.bytes_at(0, STREAM_HEADER_SIZE)) or NEWEST_VERSION
        ).finish()
    for stream, limit in zip(streams, limits[1:], strict=True):
        rebuild = Rebuild(damaged, stream, limit)
        yield from rebuild.pieces()
        changes += rebuild.changes
        gap = range(rebuild.stop, limit)
        if medium.is_zeros(gap.start, gap.stop):
            yield from medium.chunks(gap.start, gap.stop)
        elif is_leftover(medium, gap, MAGIC):  # a stream that stops inside its first header
            changes.append(ClosedStream(gap.start, len(gap)))
        else:
            changes.append(as_junk(medium, gap, after_end=True))


class _Feed:
    """Hands each piece to `write`, and then to a reader."""

    def __init__(self, pieces: Iterator[bytes], write: Callable[[bytes], object]) -> None:
        self._pieces, self._write = filter(None, pieces), write
        self._rest = memoryview(b"")
        # Kept from the reader, which would take it for a fault in what it reads.
        self.error: UdzError | None = None

    def read(self, size: int) -> memoryview:
        if not self._rest:
            try:
                piece = next(self._pieces, b"")
            except UdzError as error:
                piece, self.error = b"", error
            self._write(piece)
            self._rest = memoryview(piece)
        taken, self._rest = self._rest[:size], self._rest[size:]
        return taken
