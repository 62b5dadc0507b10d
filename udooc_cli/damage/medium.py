"""A damaged file as recovery reads it: with sectors that cannot be read, and with corrections."""

from __future__ import annotations

import errno
import tempfile
import weakref
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from udooc_cli.container.source import Source

# What a disk answers for a dead sector, and some file systems for a failed checksum.
UNREADABLE = (errno.EIO, errno.EBADMSG)
_SECTOR = 512
_CHUNK_SIZE = 1 << 20
_SPOOLED_IN_MEMORY = 8 << 20


class Medium(Source):
    """Bytes that cannot be read are zeros, and are known as holes once they have been tried."""

    def size(self) -> int:
        raise NotImplementedError

    def holes_in(self, start: int, stop: int) -> list[range]:
        """Counted from `start`."""
        raise NotImplementedError

    def bytes_at(self, start: int, stop: int) -> bytes:
        return bytes(self.read_at(start, stop - start))

    def chunks(self, start: int, stop: int) -> Iterator[bytes]:
        for at in range(start, stop, _CHUNK_SIZE):
            yield self.bytes_at(at, min(at + _CHUNK_SIZE, stop))

    def is_zeros(self, start: int, stop: int) -> bool:
        zeros = all(chunk.count(0) == len(chunk) for chunk in self.chunks(start, stop))
        return zeros and not self.holes_in(start, stop)


class Disk(Medium):
    def __init__(self, source: Source) -> None:
        self._source, self._size = source, source.size() or 0
        # In order. A failing read can take seconds, so none is tried twice.
        self._holes: list[range] = []

    def size(self) -> int:
        return self._size

    def holes_in(self, start: int, stop: int) -> list[range]:
        first = bisect_right(self._holes, start, key=lambda hole: hole.stop)
        last = bisect_left(self._holes, stop, key=lambda hole: hole.start)
        holes = self._holes[first:last]
        return [
            range(max(hole.start, start) - start, min(hole.stop, stop) - start) for hole in holes
        ]

    def read_at(self, position: int, size: int) -> memoryview:
        stop = min(position + size, self._size)
        if stop <= position:
            return memoryview(b"")
        if not self._holes or not self.holes_in(position, stop):
            try:
                return self._source.read_at(position, stop - position)
            except OSError as error:
                if error.errno not in UNREADABLE:
                    raise
        return memoryview(self._read_around_holes(position, stop))

    def _read_around_holes(self, start: int, stop: int) -> bytes:
        first, last = start // _SECTOR, (stop - 1) // _SECTOR
        if first < last:
            middle = (first + last + 1) // 2 * _SECTOR
            return self.bytes_at(start, middle) + self.bytes_at(middle, stop)
        if not self.holes_in(start, stop):
            self._add_hole(range(first * _SECTOR, (first + 1) * _SECTOR))
        return bytes(stop - start)

    def _add_hole(self, sector: range) -> None:
        index = bisect_left(self._holes, sector.start, key=lambda hole: hole.start)
        if index and self._holes[index - 1].stop == sector.start:
            self._holes[index - 1] = range(self._holes[index - 1].start, sector.stop)
        else:
            self._holes.insert(index, sector)


class _Piece(NamedTuple):
    """It runs from `start` to the next piece."""

    start: int
    origin: int
    is_spooled: bool


class Edited(Medium):
    """Another medium with stretches replaced. What replaces them waits in a temporary file."""

    def __init__(self, base: Medium) -> None:
        self._base = base
        self._pieces = [_Piece(0, 0, False)]
        self._spool = tempfile.SpooledTemporaryFile(_SPOOLED_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._spool.close)

    @property
    def growth(self) -> int:
        """How far the edits have moved all that follows them."""
        return self._pieces[-1].start - self._pieces[-1].origin

    def replace(self, start: int, stop: int, data: bytes | memoryview) -> None:
        """Positions are the base's. Edits are made from front to back, and do not overlap."""
        position, origin = start + self.growth, self._spool.seek(0, 2)
        self._spool.write(data)
        self._pieces += [_Piece(position, origin, True), _Piece(position + len(data), stop, False)]

    def size(self) -> int:
        return self._base.size() + self.growth

    def holes_in(self, start: int, stop: int) -> list[range]:
        return [
            range(hole.start + part.start - start, hole.stop + part.start - start)
            for part, size in self._parts(start, stop)
            if not part.is_spooled
            for hole in self._base.holes_in(part.origin, part.origin + size)
        ]

    def read_at(self, position: int, size: int) -> memoryview:
        parts = [self._read(*part) for part in self._parts(position, position + size)]
        return memoryview(parts[0] if len(parts) == 1 else b"".join(parts))

    def _read(self, part: _Piece, size: int) -> bytes | memoryview:
        if not part.is_spooled:
            return self._base.read_at(part.origin, size)
        self._spool.seek(part.origin)
        return self._spool.read(size)

    def _parts(self, start: int, stop: int) -> Iterator[tuple[_Piece, int]]:
        index = bisect_right(self._pieces, start, key=lambda piece: piece.start)
        while start < stop:
            piece = self._pieces[index - 1]
            end = min(self._pieces[index].start, stop) if index < len(self._pieces) else stop
            if end > start:
                yield (
                    _Piece(start, piece.origin + start - piece.start, piece.is_spooled),
                    end - start,
                )
            start, index = end, index + 1
