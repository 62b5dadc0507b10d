"""What is left of a file once parity has done its work, and what may be missing from it."""

from __future__ import annotations

from bisect import bisect_left

from udooc_cli.container.foreign import START_SIZE, foreign_format, mangled_start
from udooc_cli.container.headers import END, HEADER_SIZE, MAGIC, STREAM_HEADER_SIZE, Header
from udooc_cli.container.source import Source
from udooc_cli.container.versions import VERSIONS
from udooc_cli.damage.line_ends import with_line_ends_restored
from udooc_cli.damage.medium import Disk, Medium
from udooc_cli.damage.mended import Mending, ParitySighting, likely_shape
from udooc_cli.damage.survey import (
    FoundStream,
    Sighting,
    has_stream_header,
    sort_into_streams,
    survey,
)
from udooc_cli.errors import FormatError
from udooc_cli.kinds.contents import Salvage
from udooc_cli.kinds.salvage import Remains

SMALLEST_STREAM = STREAM_HEADER_SIZE + Header(END).record_size
# A parity record this near to an end record is its own: no other stream fits between them.
_SLIDE = SMALLEST_STREAM


class DamagedFile:
    """All positions are those of `medium`, the file as mended."""

    def __init__(self, source: Source) -> None:
        mending = Mending(with_line_ends_restored(Disk(source)))
        self.medium, self.without_guesses = mending.improved, mending.proven
        self._parity = mending.parity
        self.streams = sort_into_streams(self.medium, survey(self.medium))
        if not self.streams and not has_stream_header(self.medium, 0):
            raise _no_records(self.medium.bytes_at(0, START_SIZE))

    def parity_in(self, start: int, stop: int) -> list[ParitySighting]:
        """The parity records that start in this stretch."""
        first, last = (
            bisect_left(self._parity, at, key=lambda parity: parity.room.start)
            for at in (start, stop)
        )
        return self._parity[first:last]

    def could_be_two(self, stream: FoundStream) -> bool:
        """Whether the junk inside it has room for its own end and the start of a twin."""
        if 0 not in stream.blocks:
            return False
        start, stop = stream.first.room.start, stream.last.room.stop
        known = stream.repeated_size + sum(record.header.record_size for record in stream.records())
        junk = stop - start - known - sum(len(p.room) for p in self.parity_in(start, stop))
        return junk >= stream.blocks[0].header.record_size + SMALLEST_STREAM

    def could_hide_data(self, before: FoundStream | None, after: FoundStream | None) -> bool:
        """Whether the stretch between two streams, or at an end of the file, may have held more."""
        if after and after.first.header.offset and 0 not in after.blocks:
            # Its first blocks were here. Nothing says that they were alone.
            return before is not None
        stop = after.first.room.start - STREAM_HEADER_SIZE if after else self.medium.size()
        start = self.end_of(before, stop) if before else 0
        if before and before.end is None:
            return not after or stop - start != self.end_size(before)
        if before and self.stops_short(before, stop):
            return True
        has_start = not after or has_stream_header(self.medium, stop)
        if before and has_start and self.medium.is_zeros(start, stop):
            return False
        if start < stop and MAGIC.startswith(
            self.medium.bytes_at(start, min(start + len(MAGIC), stop))
        ):
            return True  # a stream that was truncated inside its first header
        return stop - start > (SMALLEST_STREAM if after else 0)

    def stops_short(self, stream: FoundStream, limit: int) -> bool:
        """Whether it was truncated at `limit`, inside its end record or the parity after that.

        It has lost no text of its own then, but more streams may have followed.
        """
        if (end := stream.end) is None:
            return False
        if not end.header.parameter:
            # A closing header that lacks only a byte or two is still found, in its old place.
            is_unmoved = end.by_tail in (None, end.by_head)
            return is_unmoved and end.room.start + end.header.record_size > limit
        stop = stream.last.room.stop
        if found := self.parity_in(stop - _SLIDE, stop + _SLIDE):
            return found[0].room.stop > limit
        return self.end_of(stream, limit) == stop

    def is_cleanly_bounded(self, before: FoundStream | None, after: FoundStream) -> bool:
        """Whether both streams are whole where they meet, so what lies between is likely junk."""
        ended = before is None or (before.last is before.end and before.last.by_tail is not None)
        return ended and has_stream_header(self.medium, after.first.room.start - STREAM_HEADER_SIZE)

    def end_of(self, stream: FoundStream, limit: int) -> int:
        """Past its last record, and the parity after that. It is `limit` at most."""
        stop = stream.last.room.stop
        if not (stream.end and stream.end.header.parameter):
            return stop
        if found := self.parity_in(stop - _SLIDE, stop + _SLIDE):
            return min(found[0].room.stop, limit)
        earlier = self.parity_in(stream.first.room.start, stop)
        start = earlier[-1].room.stop if earlier else stream.first.room.start - STREAM_HEADER_SIZE
        return limit if likely_shape(stop - start, limit - stop, first=not earlier) else stop

    def end_size(self, stream: FoundStream) -> int:
        """Of the end record that would follow the records that were found."""
        version = stream.first.header.version
        parity = self.parity_in(stream.first.room.start, stream.last.room.stop)
        index_size = VERSIONS[version].index_entry.size * (len(stream.blocks) + len(parity))
        return Header(END, table_size=index_size, version=version).record_size


def _no_records(start: bytes) -> FormatError:
    if name := foreign_format(start):
        return FormatError(f"not a udz file: it is a {name} file")
    cause = mangled_start(start)
    if cause and "recover" not in cause:
        return FormatError(f"nothing could be recovered: {cause}")
    return FormatError("not a udz file: no record found")


def salvage_block(damaged: DamagedFile, sighting: Sighting) -> Salvage | None:
    """None if nothing can be had."""
    remains = read_remains(damaged.medium, sighting)
    if sighting.header.layout.pieces_are_spans:
        return remains.salvage()
    # The parity's guess at a span's error may spoil a piece that the error itself had spared.
    return remains.salvage(read_remains(damaged.without_guesses, sighting).payloads)


def read_remains(source: Medium, sighting: Sighting) -> Remains:
    starts = [start for start in (sighting.by_head, sighting.by_tail) if start is not None]
    bodies = [_body(source, sighting, start) for start in dict.fromkeys(starts)]
    return Remains(sighting.header, bodies)


def _body(source: Medium, sighting: Sighting, start: int) -> memoryview:
    """The record after its header, were it to start at `start`; zeros where the file has none."""
    first, stop = start + HEADER_SIZE, start + HEADER_SIZE + sighting.header.tail_start
    body = bytearray(stop - first)
    low, high = max(first, sighting.room.start), min(stop, sighting.room.stop)
    if low < high:
        found = source.read_at(low, high - low)
        body[low - first : low - first + len(found)] = found
    return memoryview(body)
