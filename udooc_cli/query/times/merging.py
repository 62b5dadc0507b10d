"""Several logs as one, in order of time. text/merge.h defines entries, keys and batches.

This is a k-way merge in which a log is opened only when the output reaches its first time, so of a
thousand rotated files one or two are open at once. If too many overlap, those that are open are
merged to their ends into a temporary file, as in an external sort, which then takes their place.
"""

from __future__ import annotations

import os
import struct

from udooc_cli.kernels import _native
from udooc_cli.query.matching.runs import everything
from udooc_cli.query.times.excerpts import kept_pieces
from udooc_cli.query.times.stamps import STAMP
from udooc_cli.query.times.survey import survey_of
from udooc_cli.threads.pool import Pool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import IO

    from udooc_cli.query.times.bounds import TimeRange
    from udooc_cli.query.times.log import Log

    Key = tuple[int, int, int]
    Batch = tuple[bytearray, bytearray]
    # A log's first key, and its batches, which hold nothing open until they are begun.
    Feed = tuple[Key, Iterator[Batch]]

_ENTRY = struct.Struct("QqII")
_SIZES = struct.Struct("QQ")
_FIRST_KEY, _LAST_KEY = (-(1 << 62), 0, 0), (1 << 62, 0, 0)
# Each open log holds a decoded block or two.
_MOST_OPEN = 16
_OUTPUT_SIZE, _SPILLED_SIZE = 1 << 18, 1 << 16


def first_key(log: Log, wanted: TimeRange, warn: Callable[[str], None], rank: int) -> Key | None:
    """None if the log is empty. Raises TimesError."""
    if not (survey := survey_of(log, wanted, warn, may_bisect=False)):
        return None
    stamp = STAMP.pack(0, *STAMP.unpack(survey.first_stamp)[1:])
    key = (*_FIRST_KEY[:2], rank)
    return _last_key(_native.gather_entries(b"\n", 0, everything(b"\n"), b"", key, stamp))


def batches_of(
    log: Log, wanted: TimeRange, warn: Callable[[str], None], key: Key, label: bytes, skipped: int
) -> Iterator[Batch]:
    """`key` is the log's first. Each line gets `label` before it, and a newline if it lacks one."""
    for piece in kept_pieces(log, wanted, warn, skipped):
        batch = _native.gather_entries(
            piece.data, piece.start, piece.kept, label, key, piece.stamps
        )
        key = _last_key(batch)
        yield batch


def _last_key(batch: Batch) -> Key:
    _, seconds, nanoseconds, rank = _ENTRY.unpack(batch[1][-_ENTRY.size :])
    return seconds, nanoseconds, rank


class SharedPool(Pool):
    """A pool's threads, for logs that are read side by side, and so must each read less ahead."""

    def __init__(self, pool: Pool) -> None:
        self.__dict__ = pool.__dict__.copy()
        self.readers = 0

    @property
    def window(self) -> int:
        whole, readers = super().window, max(self.readers, 1)
        return max(whole // readers, 2 if readers <= whole else 1)


class _Stream:
    """Batches, and the place in the one at hand."""

    def __init__(self, batches: Iterator[Batch], *, is_spilled: bool = False) -> None:
        self._batches, self.is_spilled = batches, is_spilled
        self.text, self.entries, self.next = bytearray(), bytearray(), 0

    def has_more(self) -> bool:
        while self.next * _ENTRY.size == len(self.entries):
            self.text, self.entries, self.next = bytearray(), bytearray(), 0
            if not (batch := next(self._batches, None)):
                return False
            self.text, self.entries = batch
        return True


def merged(feeds: list[Feed]) -> Iterator[bytearray]:
    streams: list[_Stream] = []
    spill = _Spill()
    try:
        for key, batches in sorted(feeds, key=lambda feed: feed[0]):
            yield from (text for text, _ in _merged_up_to(streams, key, _OUTPUT_SIZE))
            opened = [stream for stream in streams if not stream.is_spilled]
            if len(opened) >= _MOST_OPEN:
                streams = [stream for stream in streams if stream.is_spilled]
                kept = spill.keep(_merged_up_to(opened, _LAST_KEY, _SPILLED_SIZE), bool(streams))
                streams.append(_Stream(kept, is_spilled=True))
            streams.append(_Stream(batches))
        yield from (text for text, _ in _merged_up_to(streams, _LAST_KEY, _OUTPUT_SIZE))
    finally:
        spill.close()


def _merged_up_to(streams: list[_Stream], limit: Key, size: int) -> Iterator[Batch]:
    """All entries before `limit`. Streams that end are taken off the list."""
    while True:
        streams[:] = filter(_Stream.has_more, streams)
        heads = tuple((stream.text, stream.entries, stream.next) for stream in streams)
        batch, nexts = _native.merge_entries(heads, limit, size)
        del heads
        if not batch[1]:
            return
        for stream, next in zip(streams, nexts, strict=True):
            stream.next = next
        yield batch


class _Spill:
    """One temporary file for all that is merged ahead of its time."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None

    def keep(self, batches: Iterator[Batch], is_in_use: bool) -> Iterator[Batch]:
        from tempfile import TemporaryFile

        self._file = file = self._file or TemporaryFile()  # noqa: SIM115
        start = file.seek(0, os.SEEK_END) if is_in_use else file.seek(0)
        for text, entries in batches:
            file.writelines((_SIZES.pack(len(text), len(entries)), text, entries))
        file.truncate()
        return _read_back(file, start, file.tell())

    def close(self) -> None:
        if self._file:
            self._file.close()


def _read_back(file: IO[bytes], offset: int, stop: int) -> Iterator[Batch]:
    while offset < stop:
        file.seek(offset)
        sizes = _SIZES.unpack(file.read(_SIZES.size))
        offset += _SIZES.size + sum(sizes)
        yield bytearray(file.read(sizes[0])), bytearray(file.read(sizes[1]))
