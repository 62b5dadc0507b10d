"""Finding every record that still has a readable header at either end."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from udooc_cli.archive.recovery.medium import Medium
from udooc_cli.container.headers import (
    HEADER_SIZE,
    STREAM_HEADER_SIZE,
    Header,
    is_stream_header,
    parse_header,
)
from udooc_cli.container.scanning import Scan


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
