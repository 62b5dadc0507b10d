"""Finding the block that holds an offset: from the indexes, or else by walking the headers."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from itertools import accumulate

from udooc_cli.container.headers import (
    END,
    HEADER_SIZE,
    STREAM_HEADER,
    Header,
    is_stream_header,
    parse_header,
)
from udooc_cli.container.index import ENTRY
from udooc_cli.container.parser import RECOVER_HINT, Parser, Record, truncation
from udooc_cli.container.protection import metadata_crc
from udooc_cli.errors import DamageError, TruncatedError
from udooc_cli.stream.sources import FileSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_PADDING_STEP = 4096


class _IndexedStream:
    def __init__(self, end: Header, end_position: int, index: memoryview) -> None:
        self.end = end
        entries = list(ENTRY.iter_unpack(index))
        self.record_sizes = [record_size for record_size, _ in entries]
        self.data_sizes = [data_size for _, data_size in entries]
        self.first_position = end_position - sum(self.record_sizes)


class Catalog:
    """Blocks by number. What it lists is a guide: `record` checks it against the block's header."""

    def __init__(self, source: FileSource, on_repair: Callable[[str], None]) -> None:
        self._source, self._on_repair = source, on_repair
        # Block i holds output bytes _starts[i] to _starts[i + 1].
        self._starts = array("q", [0])
        self._positions, self._record_sizes = array("q"), array("q")
        self._stream_starts, self._tags = array("q"), array("q")
        self._walker: Parser | None = None
        self._walked: Record | None = None  # parsed, but not yet seen to be whole
        streams = self._read_indexes()
        if streams is None:
            self._walker = Parser(source, on_repair)
        for stream in streams or []:
            self._add(stream.first_position, stream.record_sizes, stream.data_sizes, stream.end.tag)

    def find(self, offset: int) -> int | None:
        """The number of the block that holds `offset`; None past the end."""
        while offset >= self._starts[-1] and self._walker:
            self._walk(self._walker)
        return bisect_right(self._starts, offset) - 1 if offset < self._starts[-1] else None

    def data_size(self) -> tuple[int, bool]:
        """The size of all whole blocks, and whether the file ends properly after them."""
        try:
            self.find(1 << 63)
        except TruncatedError:
            if not self._positions:
                raise
        return self._starts[-1], self._walker is None

    def record(self, number: int) -> Record:
        position, size = self._positions[number], self._record_sizes[number]
        raw = bytes(self._source.read_at(position, HEADER_SIZE))
        header = parse_header(raw) or self._header_ending_at(position + size)
        start, stop = self._starts[number : number + 2]
        listed = (start - self._stream_starts[number], stop - start, size, self._tags[number])
        if (
            not header
            or (header.offset, header.data_size, header.record_size, header.tag) != listed
        ):
            raise DamageError(f"the block listed at byte {position} is not there; {RECOVER_HINT}")
        if header.pack() != raw:
            self._on_repair(f"the header at byte {position}")
        return Record(header, position, start)

    def _add(
        self, position: int, record_sizes: list[int], data_sizes: list[int], tag: int, at: int = 0
    ) -> None:
        """Append adjacent blocks, the first of which has offset `at` in its stream."""
        self._stream_starts.extend([self._starts[-1] - at] * len(data_sizes))
        self._tags.extend([tag] * len(data_sizes))
        self._starts.extend(accumulate(data_sizes, initial=self._starts.pop()))
        self._positions.extend(accumulate(record_sizes, initial=position))
        self._positions.pop()
        self._record_sizes.extend(record_sizes)

    def _walk(self, walker: Parser) -> None:
        """One record further. A file that was cut short may have grown by the next try."""
        record = self._walked = self._walked or walker.next_record()
        if record is None:
            self._walker = None
        elif (header := record.header).kind != END:
            if walker.position > (size := self._source.size()):
                raise truncation(size)
            sizes = [header.record_size], [header.data_size]
            self._add(record.position, *sizes, header.tag, header.offset)
        self._walked = None

    def _read_indexes(self) -> list[_IndexedStream] | None:
        """From the last stream back to the first. None unless every one has a sound index."""
        streams, end = [], self._source.size()
        while end:
            stream = self._stream_ending_at(self._skip_padding_before(end))
            end = stream.first_position - len(STREAM_HEADER) if stream else -1
            if not stream or end < 0:
                return None
            if not is_stream_header(bytes(self._source.read_at(end, len(STREAM_HEADER)))):
                return None
            streams.append(stream)
        return streams[::-1] or None

    def _skip_padding_before(self, end: int) -> int:
        while end:
            start = max(end - _PADDING_STEP, 0)
            end = start + len(bytes(self._source.read_at(start, end - start)).rstrip(b"\0"))
            if end > start:
                break
        return end

    def _header_ending_at(self, end: int, *, repair: bool = True) -> Header | None:
        raw = self._source.read_at(end - HEADER_SIZE, HEADER_SIZE) if end >= HEADER_SIZE else b""
        return parse_header(bytes(raw)[::-1], repair=repair)

    def _stream_ending_at(self, end: int) -> _IndexedStream | None:
        # Unrepaired: a repair would also make up a last byte that a cut took away.
        header = self._header_ending_at(end, repair=False)
        if header is None or header.kind != END or header.record_size > end:
            return None
        position = end - header.record_size
        body = self._source.read_at(position + HEADER_SIZE, header.tail_start)
        index, parity = body[: header.table_size], body[header.table_size :]
        if metadata_crc(index, parity) != header.metadata_crc:
            return None
        stream = _IndexedStream(header, position, index)
        return stream if sum(stream.data_sizes) == header.offset else None
