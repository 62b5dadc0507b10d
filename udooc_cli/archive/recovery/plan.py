"""Sorting the records that were found into streams."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from udooc_cli.archive.recovery.medium import Medium
from udooc_cli.archive.recovery.survey import Sighting, has_stream_header
from udooc_cli.container.headers import STREAM_HEADER_SIZE
from udooc_cli.kernels import _native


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

    def records(self) -> list[Sighting]:
        return [*self.in_order(), *filter(None, [self.end])]

    def is_spliced(self) -> bool:
        """Whether its blocks, sound as each may be, cannot all come from one original."""
        size, digest, complete = 0, 0, True
        for header in (block.header for block in self.in_order()):
            if header.offset < size:
                return True
            complete &= header.offset == size
            size = header.offset + header.data_size
            digest = _native.join_crc32(digest, header.data_crc, header.data_size)
        if self.end is None or size < self.end.header.offset:
            return False
        return size > self.end.header.offset or (complete and digest != self.end.header.data_crc)


def sort_into_streams(source: Medium, sightings: Iterable[Sighting]) -> list[Stream]:
    streams: list[Stream] = []
    latest_by_tag: dict[int, Stream] = {}
    for sighting in sightings:
        header = sighting.header
        stream = latest_by_tag.get(header.tag)
        if stream is None or _opens_stream(source, stream, sighting):
            stream = latest_by_tag[header.tag] = Stream(header.tag, sighting, sighting)
            streams.append(stream)
        stream.last = sighting
        if header.is_end:
            stream.end = sighting
        elif (known := stream.blocks.setdefault(header.offset, sighting)).by_tail is None:
            known.by_tail = sighting.by_tail
            known.room = range(known.room.start, sighting.room.stop)
        elif known is not sighting:
            stream.repeated_size += header.record_size
    return streams


def _opens_stream(source: Medium, stream: Stream, sighting: Sighting) -> bool:
    """Streams that begin alike share a tag: a new one shows by its header or a repeated offset."""
    header, start = sighting.header, sighting.room.start
    if has_stream_header(source, start - STREAM_HEADER_SIZE):
        return True
    known = stream.end if header.is_end else stream.blocks.get(header.offset)
    if known is None:
        return stream.end is not None and header.offset >= stream.end.header.offset
    if not header.same_as(known.header):
        return True
    other_half = known.by_tail is None and sighting.by_head is None and stream.end is None
    stutter = stream.last.by_tail is not None and stream.last.room.stop == start
    return not other_half and not stutter
