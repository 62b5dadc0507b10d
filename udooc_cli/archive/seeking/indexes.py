"""Listing a file's blocks from its streams' indexes, read from the last back to the first."""

from __future__ import annotations

from udooc_cli.archive.seeking.listing import NO_STRIPE, UNCOUNTED, Listing
from udooc_cli.container.headers import (
    END,
    HEADER_SIZE,
    STREAM_HEADER_SIZE,
    Header,
    is_stream_header,
    parse_header,
)
from udooc_cli.container.parity import PARITY_HEADER_SIZE, parse_parity_header
from udooc_cli.container.protection import metadata_crc
from udooc_cli.container.versions import VERSIONS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.container.source import Source

_STEP, _REMOTE_STEP = 1 << 12, 1 << 16


class _Backward:
    """Takes more than is asked for, from before it, where the next read is likely to be."""

    def __init__(self, source: Source) -> None:
        self._source, self._step = source, _REMOTE_STEP if source.is_remote else _STEP
        self._start, self._held = 0, b""

    def before(self, end: int, size: int) -> bytes:
        start = max(end - size, 0)
        if start < self._start or end > self._start + len(self._held):
            first = max(min(start, end - self._step), 0)
            self._start, self._held = first, bytes(self._source.read_at(first, end - first))
        return self._held[start - self._start : end - self._start]

    def skip_padding(self, end: int) -> int:
        size = 1
        while end and (zeros := len(raw := self.before(end, size)) - len(raw.rstrip(b"\0"))):
            end, size = end - zeros, self._step
        return end


class _Index:
    def __init__(self, end: Header, end_position: int, index: memoryview) -> None:
        self._end = end
        self._entries = list(VERSIONS[end.version].index_entry.iter_unpack(index))
        record_sizes, data_sizes, *_ = zip(*self._entries or [(0, 0)], strict=True)
        self.position = end_position - sum(record_sizes) - STREAM_HEADER_SIZE
        self.is_whole = self.position >= 0 and sum(data_sizes) == end.offset

    def list_in(self, listing: Listing) -> None:
        position, offset, tag = self.position + STREAM_HEADER_SIZE, 0, self._end.tag
        stripe_start = self.position if self._end.parameter else NO_STRIPE
        for record_size, data_size, *counted in self._entries:
            if data_size:
                lines = counted[0] if counted else UNCOUNTED
                listing.add(data_size, (position, record_size, offset, tag, stripe_start, lines))
            else:
                stripe_start = position + record_size
            position, offset = position + record_size, offset + data_size


def read_indexes(source: Source) -> Listing | None:
    """None unless every stream has a sound index."""
    reader, streams, end = _Backward(source), [], source.size() or 0
    while end:
        stream = _stream_ending_at(reader, reader.skip_padding(end))
        if stream is None or not stream.is_whole:
            return None
        end, size = stream.position, STREAM_HEADER_SIZE
        # Sizes that lead exactly to the file's start are proof enough to save a request.
        if (end or not source.is_remote) and not is_stream_header(reader.before(end + size, size)):
            return None
        streams.append(stream)
    listing = Listing()
    listing.reaches_end = True
    for stream in reversed(streams):
        stream.list_in(listing)
    return listing if streams else None


def _stream_ending_at(reader: _Backward, end: int) -> _Index | None:
    # Unrepaired: a repair would also make up a last byte that truncation took away.
    parity = parse_parity_header(reader.before(end, PARITY_HEADER_SIZE)[::-1], repair=False)
    end -= parity.record_size if parity else 0
    header = parse_header(reader.before(end, HEADER_SIZE)[::-1], repair=False) if end > 0 else None
    if not header or (header.kind, header.parameter) != (END, bool(parity)):
        return None
    if header.record_size > end:
        return None
    body = memoryview(reader.before(end - HEADER_SIZE, header.tail_start))
    index, _, index_parity = header.sections(body)
    if metadata_crc(index, index_parity) != header.metadata_crc:
        return None
    return _Index(header, end - header.record_size, index)
