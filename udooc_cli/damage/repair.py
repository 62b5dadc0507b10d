"""Writing a damaged file again as the very bytes that it had, and closing what a crash left open.

Each record is packed again from its verified parts, and the parity is computed afresh. That gives
the original bytes, because the format leaves a writer no choice in them. The result replaces its
owner's file, so a repair keeps all verified data or is refused.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from udooc_cli.container.headers import (
    HEADER_SIZE,
    MAGIC,
    MARKER,
    STREAM_HEADER_SIZE,
    STREAM_HEADERS,
    Header,
    stream_version,
)
from udooc_cli.container.packer import Packer
from udooc_cli.container.parity import (
    LEAST_ROWS,
    MAX_STRIPE_SIZE,
    STRIPE_REACH,
    parity_record,
    parity_shape,
)
from udooc_cli.container.protection import protect
from udooc_cli.container.versions import NEWEST_VERSION, VERSIONS
from udooc_cli.damage.damaged_file import DamagedFile, read_remains, salvage_block
from udooc_cli.damage.gaps import Change, ClosedStream, as_junk, beyond_repair, is_leftover
from udooc_cli.damage.medium import Medium
from udooc_cli.damage.mended import likely_shape, share_of
from udooc_cli.damage.survey import FoundStream, Sighting
from udooc_cli.encoder.settings import Settings
from udooc_cli.encoder.writer import Writer
from udooc_cli.threads.pool import Pool


def repaired(damaged: DamagedFile, changes: list[Change]) -> Iterator[bytes]:
    """The new file, in portions. What was not restored exactly is added to `changes`."""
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
        rebuild = _Rebuild(damaged, stream, limit)
        yield from rebuild.portions()
        changes += rebuild.changes
        gap = range(rebuild.stop, limit)
        if medium.is_zeros(gap.start, gap.stop):
            yield from medium.chunks(gap.start, gap.stop)
        elif is_leftover(medium, gap, MAGIC):  # a stream that stops inside its first header
            changes.append(ClosedStream(gap.start, len(gap)))
        else:
            changes.append(as_junk(medium, gap, after_end=True))


class _Rebuild:
    """After `portions`, `stop` is where the stream ended, and `changes` says what was not exact."""

    def __init__(self, damaged: DamagedFile, stream: FoundStream, limit: int) -> None:
        """The next stream starts at `limit`, or the file ends there."""
        self._damaged, self._medium, self._stream, self._limit = (
            damaged,
            damaged.medium,
            stream,
            limit,
        )
        self._version = stream.first.header.version
        self._parity = deque(damaged.parity_in(stream.first.room.start, limit))
        self._rows = self._parity[0].header.rows if self._parity else None
        # With no share a packer holds no records, and serves only to make the index.
        self._packer = Packer(0 if stream.end else self._closing_share(), self._version)
        self._stripe: list[bytes] = []
        self._stripe_size, self._is_first_stripe = 0, True
        self.stop = stream.first.room.start
        self.changes: list[Change] = []
        self._kept_text = b""  # of a half-written block

    def portions(self) -> Iterator[bytes]:
        stream = self._stream
        if self._damaged.could_be_two(stream) or stream.last.room.start >= self._limit:
            raise beyond_repair(f"the stream at byte {stream.first.room.start}")
        records, unsent = stream.records(), self._in_stripe(STREAM_HEADERS[self._version])
        for block, after in zip(stream.in_order(), [*records[1:], None], strict=False):
            if (record := self._block(block)) is None:
                break
            yield unsent + record
            unsent = b""
            yield self._inner_parity(after)
        if stream.end:
            yield unsent + self._end_record(stream.end)
            yield self._last_parity(stream.end)
            if not self.changes and self._damaged.stops_short(stream, self._limit):
                self.changes.append(ClosedStream(self._limit, 0))
        else:
            yield from self._closing()

    def _block(self, block: Sighting) -> bytes | None:
        """None for one that a crash left half written."""
        header, start = block.header, block.room.start
        if header.offset != self._packer.data_size:
            raise beyond_repair(f"the data before the block at byte {start}")
        if original := _original_block(self._medium, block):
            self._packer = self._packer.after_block(header, *original)
            self.stop = min(block.room.stop, self._limit)
            return self._in_stripe(original[0])
        overruns = block.by_tail is None and start + header.record_size >= self._limit
        if self._stream.end or not overruns or self._medium.holes_in(start, self._limit):
            raise beyond_repair(f"the block at byte {start}")
        self._kept_text = _verified_beginning(self._damaged, block)
        kept = len(self._kept_text)
        self.changes.append(ClosedStream(start, self._limit - start, header.data_size - kept, kept))
        return None

    def _inner_parity(self, after: Sighting | None) -> bytes:
        shape = self._stated_shape()
        if after and not shape and VERSIONS[self._version].has_parity:
            shape = self._shape_that_fills(after.room.start)
        if not shape:
            return b""
        record = self._parity_record(shape)
        self._packer = self._packer.after_parity(len(record))
        self.stop = min(self.stop + len(record), self._limit)
        return record

    def _end_record(self, end: Sighting) -> bytes:
        index = self._packer.finish()[HEADER_SIZE:][: end.header.table_size]
        if (record := _original_end(self._medium, end, index)) is None:
            raise beyond_repair(f"the end record at byte {end.room.start}")
        self.stop = min(self._stream.last.room.stop, self._limit)
        return self._in_stripe(record)

    def _last_parity(self, end: Sighting) -> bytes:
        if not end.header.parameter:
            return b""
        if shape := self._stated_shape() or self._shape_that_fills(self._limit):
            self.stop = self._damaged.end_of(self._stream, self._limit)
            return self._parity_record(shape)
        self._close_over_leftovers()
        share = share_of(self._rows or LEAST_ROWS)
        return self._parity_record(
            parity_shape(self._stripe_size, share, first=self._is_first_stripe)
        )

    def _closing(self) -> Iterator[bytes]:
        if not self.changes and not self._has_room_for_just_its_end():
            last = self._stream.last
            # Zeros that start inside a record are a dead sector, which may hide more blocks.
            if last.by_tail is None and self.stop < self._limit:
                raise beyond_repair(f"the end of the stream at byte {self.stop}")
            self._close_over_leftovers()
        self.stop = self._limit
        if self._packer.data_size or not self._kept_text:
            yield self._packer.finish()
        if self._kept_text:
            # A stream of its own, since the old one may be of a version that is no longer written.
            records: list[bytes] = []
            settings = Settings(parity=self._closing_share(), format_version=max(self._version, 2))
            writer = Writer(records.append, settings, Pool(1))
            writer.write(self._kept_text)
            writer.finish()
            yield from records

    def _close_over_leftovers(self) -> None:
        gap = range(self.stop, self._limit)
        if is_leftover(self._medium, gap, MARKER):
            self.changes.append(ClosedStream(gap.start, len(gap)))
        else:
            junk = as_junk(self._medium, gap, after_end=False)
            self.changes += [ClosedStream(gap.start, 0), junk]
        self.stop = gap.stop

    def _has_room_for_just_its_end(self) -> bool:
        room = self._limit - self._stream.last.room.stop
        return not self._rows and room == self._damaged.end_size(self._stream)

    def _closing_share(self) -> float | None:
        """As its earlier stripes have it. With none, the default, unless one was overdue."""
        if self._rows:
            return share_of(self._rows)
        start = self._stream.first.room.start - len(STREAM_HEADERS[self._version])
        overdue = self._stream.last.room.start - start >= STRIPE_REACH
        return 0 if overdue or self._has_room_for_just_its_end() else None

    def _stated_shape(self) -> tuple[int, int] | None:
        if not self._parity or self._parity[0].header.stripe_size != self._stripe_size:
            return None
        header = self._parity.popleft().header
        return header.rows, header.lanes

    def _shape_that_fills(self, stop: int) -> tuple[int, int] | None:
        """For a parity record that has lost both its headers."""
        size = stop - self.stop
        return likely_shape(self._stripe_size, size, first=self._is_first_stripe, rows=self._rows)

    def _in_stripe(self, record: bytes) -> bytes:
        self._stripe_size += len(record)
        self._stripe.append(record)
        if self._stripe_size > MAX_STRIPE_SIZE or not self._may_have_parity:
            self._stripe.clear()
        return record

    @property
    def _may_have_parity(self) -> bool:
        end = self._stream.end
        return bool(end.header.parameter) if end else VERSIONS[self._version].has_parity

    def _parity_record(self, shape: tuple[int, int] | None) -> bytes:
        stripe, self._stripe = b"".join(self._stripe), []
        if shape is None or len(stripe) != self._stripe_size:
            raise beyond_repair(f"the parity record at byte {self.stop}")
        self._stripe_size, self._is_first_stripe = 0, False
        return parity_record(stripe, *shape)


def _original_block(medium: Medium, sighting: Sighting) -> tuple[bytes, int] | None:
    """The record and its number of newlines. None unless its checksums prove it."""
    if (original := read_remains(medium, sighting).original()) is None:
        return None
    metadata, contents, payload = original
    return _record(sighting.header, metadata, payload), (contents.lines_before() or [0])[-1]


def _verified_beginning(damaged: DamagedFile, sighting: Sighting) -> bytes:
    """Of a half-written block. Raises if sound text follows a gap in it, which no file can hold."""
    salvage = salvage_block(damaged, sighting)
    if salvage and any(part.start for part in salvage.verified()):
        raise beyond_repair(f"the block at byte {sighting.room.start}")
    return salvage.beginning() if salvage else b""


def _original_end(medium: Medium, sighting: Sighting, index: bytes) -> bytes | None:
    """`index` is what the records before it call for, in case its own is beyond repair."""
    header, stored = sighting.header, read_remains(medium, sighting).metadata
    if stored is None and protect(index, header.lanes, header.rows)[1] != header.metadata_crc:
        return None
    return _record(header, index if stored is None else stored, b"")


def _record(header: Header, metadata: bytes | memoryview, payload: bytes | memoryview) -> bytes:
    head = header.pack()
    return b"".join(
        (head, metadata, payload, protect(metadata, header.lanes, header.rows)[0], head[::-1])
    )
