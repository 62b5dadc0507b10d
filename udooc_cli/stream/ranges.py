"""Reading at any offset of a file that can seek."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from udooc_cli.block.decode import invalid, open_contents
from udooc_cli.container.headers import SPAN_SIZE
from udooc_cli.errors import FormatError
from udooc_cli.stream.catalog import Catalog
from udooc_cli.stream.reader import read_block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.block.contents import Contents
    from udooc_cli.container.parser import Record
    from udooc_cli.stream.pool import Pool
    from udooc_cli.stream.sources import FileSource

# Tables are kept for this many blocks, and this much of their data; a table is about a third of it.
_CACHED_BLOCKS = 32
_CACHED_DATA_SIZE = 128 << 20


class RangeReader:
    def __init__(self, source: FileSource, pool: Pool, on_repair: Callable[[str], None]) -> None:
        self._source, self._pool, self._on_repair = source, pool, on_repair
        self.catalog = Catalog(source, on_repair)
        self._cache: dict[int, tuple[Record, Contents]] = {}  # least recently used first

    def read_around(self, offset: int, size: int) -> tuple[int, bytes]:
        """Verified data that includes `offset`, and where it starts. Empty past the end.

        It covers `size` bytes from `offset`, or the rest of the block if that is less.
        """
        number = self.catalog.find(offset)
        if number is None:
            return offset, b""
        cached = self._cache.get(number)
        record = cached[0] if cached else self.catalog.record(number)
        if offset == record.start and offset + size >= record.stop:
            return record.start, self._read_block(record)
        metadata = cached[1] if cached else self._read_metadata(record)
        self._remember(number, record, metadata)
        first = bisect_right(metadata.starts, offset - record.start) - 1
        stop = bisect_left(metadata.starts, min(offset + size, record.stop) - record.start)
        data = self._read_spans(record, metadata, range(first, stop))
        if data is None:
            # Only the checksum of the whole block can prove a repair.
            return record.start, self._read_block(record)
        return record.start + metadata.starts[first], data

    def _remember(self, number: int, record: Record, metadata: Contents) -> None:
        self._cache.pop(number, None)
        self._cache[number] = record, metadata
        while len(self._cache) > _CACHED_BLOCKS or self._cached_data_size() > _CACHED_DATA_SIZE:
            del self._cache[next(iter(self._cache))]

    def _cached_data_size(self) -> int:
        return sum(record.header.data_size for record, _ in self._cache.values())

    def _read_section(self, record: Record, start: int, stop: int) -> memoryview:
        section = self._source.read_at(record.body_position + start, stop - start)
        # A short read means that the file has shrunk, which read_body reports.
        return (
            section if len(section) == stop - start else record.read_body(self._source)[start:stop]
        )

    def _read_metadata(self, record: Record) -> Contents:
        header = record.header
        metadata = self._read_section(record, 0, header.metadata_size)
        parity = self._read_section(record, header.parity_start, header.tail_start)
        return open_contents(record, metadata, parity, self._on_repair)

    def _read_spans(self, record: Record, metadata: Contents, pieces: range) -> bytes | None:
        header, spans = record.header, metadata.spans_under(pieces)
        start = header.metadata_size + spans.start * SPAN_SIZE
        stop = min(header.metadata_size + spans.stop * SPAN_SIZE, header.parity_start)
        payload = self._read_section(record, start, stop)
        if metadata.bad_spans(payload, spans.start):
            return None
        try:
            return metadata.decode(payload, pieces)
        except FormatError as error:
            raise invalid(record, error) from None

    def _read_block(self, record: Record) -> bytes:
        return read_block(record, record.read_body(self._source), self._pool, self._on_repair)
