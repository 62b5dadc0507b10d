"""Finding every record that still has a readable header at either end, and its stream."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from udooc_cli.container.headers import (
    HEADER_SIZE,
    STREAM_HEADER_SIZE,
    Header,
    is_stream_header,
    parse_header,
)
from udooc_cli.container.scanning import Scan
from udooc_cli.damage.medium import Medium
from udooc_cli.kernels import _native


@dataclass
class Sighting:
    """A record, with where it starts according to each of its headers that was found.

    The two differ when bytes were inserted or removed between them.
    """

    header: Header
    by_head: int | None
    by_tail: int | None
    # The part of the file that can belong to it.
    room: range


def survey(source: Medium) -> Iterator[Sighting]:
    """In file order. Stored blocks are masked, so no marker comes from a .udz inside one."""
    size, position = source.size(), 0
    while position < size:
        if has_stream_header(source, position):
            position += STREAM_HEADER_SIZE
        sighting = _sight_at(source, position, size) or _sight_after(source, position, size)
        if sighting is None:
            return
        yield sighting
        position = sighting.room.stop


def has_stream_header(source: Medium, position: int) -> bool:
    return position >= 0 and is_stream_header(bytes(source.read_at(position, STREAM_HEADER_SIZE)))


def _head_at(source: Medium, position: int) -> Header | None:
    return parse_header(bytes(source.read_at(position, HEADER_SIZE)))


def _tail_before(source: Medium, end: int) -> Header | None:
    if end < HEADER_SIZE:
        return None
    return parse_header(bytes(source.read_at(end - HEADER_SIZE, HEADER_SIZE))[::-1])


def _sight_at(source: Medium, start: int, size: int) -> Sighting | None:
    header = _head_at(source, start)
    if header is None:
        return None
    end = start + header.record_size
    if header.same_as(_tail_before(source, end)):
        return Sighting(header, start, start, range(start, end))
    found = _next_header(source, start + HEADER_SIZE)
    if found is None:
        return Sighting(header, start, None, range(start, min(end, size)))
    other, edge, is_tail = found
    if is_tail and header.same_as(other):
        return Sighting(header, start, edge - header.record_size, range(start, edge))
    return Sighting(header, start, None, range(start, min(end, edge - is_tail * HEADER_SIZE)))


def _sight_after(source: Medium, position: int, size: int) -> Sighting | None:
    found = _next_header(source, position)
    if found is None:
        return None
    header, edge, is_tail = found
    if not is_tail:
        return _sight_at(source, edge, size)
    start = edge - header.record_size
    return Sighting(header, None, start, range(max(start, position), edge))


def _next_header(source: Medium, position: int) -> tuple[Header, int, bool] | None:
    """The first header wholly after `position`, its record's edge, and whether that is the end."""
    for found in Scan(source, position):
        if isinstance(found.header, Header):
            edge = found.stop if found.is_closing else found.position
            return found.header, edge, found.is_closing
    return None


@dataclass
class FoundStream:
    """The records that were found of one stream."""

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


def sort_into_streams(source: Medium, sightings: Iterable[Sighting]) -> list[FoundStream]:
    streams: list[FoundStream] = []
    latest_by_tag: dict[int, FoundStream] = {}
    for sighting in sightings:
        header = sighting.header
        stream = latest_by_tag.get(header.tag)
        if stream is None or _opens_stream(source, stream, sighting):
            stream = latest_by_tag[header.tag] = FoundStream(header.tag, sighting, sighting)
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


def _opens_stream(source: Medium, stream: FoundStream, sighting: Sighting) -> bool:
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
