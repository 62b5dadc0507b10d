"""Sorting the records that were found into streams, and judging what may be missing."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from udooc_cli.container.headers import END, STREAM_HEADER, Header
from udooc_cli.container.index import ENTRY, Ledger
from udooc_cli.stream.recovery.survey import Sighting, has_stream_header
from udooc_cli.stream.sources import FileSource

_SMALLEST_STREAM = len(STREAM_HEADER) + Header(END).record_size
_ZERO_CHECK_STEP = 1 << 20


@dataclass
class Stream:
    tag: int
    first: Sighting
    last: Sighting
    blocks: dict[int, Sighting] = field(default_factory=dict)  # by offset
    end: Sighting | None = None
    repeated_size: int = 0  # of whole records that were seen more than once

    def in_order(self) -> list[Sighting]:
        return [self.blocks[offset] for offset in sorted(self.blocks)]

    def data_size(self) -> int:
        headers = [block.header for block in self.blocks.values()]
        ends = [header.offset + header.data_size for header in headers]
        return max([*ends, self.end.header.offset if self.end else 0])

    def could_be_two(self) -> bool:
        """Whether the junk inside it has room for its own end and the start of a twin."""
        if 0 not in self.blocks:
            return False
        records = [*self.blocks.values(), *filter(None, [self.end])]
        known = self.repeated_size + sum(record.header.record_size for record in records)
        junk = self.last.room.stop - self.first.room.start - known
        return junk >= self.blocks[0].header.record_size + _SMALLEST_STREAM

    def is_spliced(self) -> bool:
        """Whether its blocks, sound as each may be, cannot all come from one original."""
        ledger, complete = Ledger(), True
        for block in self.in_order():
            if block.header.offset < ledger.data_size:
                return True
            complete &= block.header.offset == ledger.data_size
            ledger.data_size = block.header.offset
            ledger.add(block.header)
        if self.end is None or ledger.data_size < self.end.header.offset:
            return False
        end = self.end.header
        return ledger.data_size > end.offset or (complete and ledger.digest != end.data_crc)


def group_into_streams(source: FileSource, sightings: Iterable[Sighting]) -> list[Stream]:
    streams: list[Stream] = []
    latest_by_tag: dict[int, Stream] = {}
    for sighting in sightings:
        header = sighting.header
        stream = latest_by_tag.get(header.tag)
        if stream is None or _opens_stream(source, stream, sighting):
            stream = latest_by_tag[header.tag] = Stream(header.tag, sighting, sighting)
            streams.append(stream)
        stream.last = sighting
        if header.kind == END:
            stream.end = sighting
        elif (known := stream.blocks.setdefault(header.offset, sighting)).by_tail is None:
            known.by_tail = sighting.by_tail
            known.room = range(known.room.start, sighting.room.stop)
        elif known is not sighting:
            stream.repeated_size += header.record_size
    return streams


def _opens_stream(source: FileSource, stream: Stream, sighting: Sighting) -> bool:
    """Streams that begin alike share a tag: a new one shows by its header or a repeated offset."""
    header, start = sighting.header, sighting.room.start
    if has_stream_header(source, start - len(STREAM_HEADER)):
        return True
    known = stream.end if header.kind == END else stream.blocks.get(header.offset)
    if known is None:
        return stream.end is not None and header.offset >= stream.end.header.offset
    if not header.same_as(known.header):
        return True
    other_half = known.by_tail is None and sighting.by_head is None and stream.end is None
    stutter = stream.last.by_tail is not None and stream.last.room.stop == start
    return not other_half and not stutter


def could_hide_data(source: FileSource, before: Stream | None, after: Stream | None) -> bool:
    """Whether the stretch between two streams, or at an end of the file, may have held more."""
    start = before.last.room.stop if before else 0
    stop = after.first.room.start if after else source.size()
    unexplained = stop - start
    if after and after.first.header.offset and 0 not in after.blocks:
        # Its first blocks were here. Nothing says that they were alone.
        return before is not None
    if after:
        unexplained, stop = unexplained - len(STREAM_HEADER), stop - len(STREAM_HEADER)
    if before and before.end is None:
        index_size = ENTRY.size * len(before.blocks)
        return not after or unexplained != Header(END, table_size=index_size).record_size
    if before and (not after or has_stream_header(source, stop)) and _all_zero(source, start, stop):
        return False
    return unexplained > (_SMALLEST_STREAM if after else 0)


def is_cleanly_bounded(source: FileSource, before: Stream | None, after: Stream) -> bool:
    """Whether both streams are whole where they meet, so that what lies between is likely junk."""
    ended = before is None or (before.last is before.end and before.last.by_tail is not None)
    return ended and has_stream_header(source, after.first.room.start - len(STREAM_HEADER))


def _all_zero(source: FileSource, start: int, stop: int) -> bool:
    pieces = (
        bytes(source.read_at(at, min(_ZERO_CHECK_STEP, stop - at)))
        for at in range(start, stop, _ZERO_CHECK_STEP)
    )
    return all(piece.count(0) == len(piece) for piece in pieces)
