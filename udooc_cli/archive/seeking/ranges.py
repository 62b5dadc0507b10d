"""Reading at any offset of a file that can seek."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from udooc_cli.archive.blocks import Verification
from udooc_cli.archive.reader import decode_on
from udooc_cli.archive.seeking.catalog import Catalog
from udooc_cli.container.headers import SPAN_SIZE
from udooc_cli.errors import FormatError
from udooc_cli.kinds.decode import invalid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.archive.seeking.listing import Listing
    from udooc_cli.container.parser import Record, Source
    from udooc_cli.kinds.contents import Contents
    from udooc_cli.threads.pool import Pool

# Tables are kept for this many blocks, and this much of their data; a table is about a third of it.
_CACHED_BLOCKS = 32
_CACHED_DATA_SIZE = 128 << 20


class RangeReader:
    def __init__(
        self,
        source: Source,
        pool: Pool,
        on_repair: Callable[[str], None],
        *,
        listing: Listing | None = None,
    ) -> None:
        self._pool, self._on_repair = pool, on_repair
        self.catalog = Catalog(source, on_repair, listing)
        self._source = self.catalog.source
        # By the block's extent in the output, which grows if it is half written; oldest use first.
        self._cache: dict[range, tuple[Record, Contents]] = {}
        self._cached_data_size = 0

    def read_around(self, offset: int, size: int) -> tuple[int, bytes]:
        """Verified data that includes `offset`, and where it starts. Empty past the end.

        It covers `size` bytes from `offset`, or the rest of the block if that is less.
        """
        number = self.catalog.find(offset)
        if number is None:
            return offset, b""
        start, stop = self.catalog.start_of(number), self.catalog.start_of(number + 1)
        if offset == start and offset + size >= stop:
            cached = self._cache.get(range(start, stop))
            return start, self._read_block(cached[0] if cached else self.catalog.record(number))
        record, contents = self.contents(number)
        first = bisect_right(contents.starts, offset - start) - 1
        last = bisect_left(contents.starts, min(offset + size, stop) - start)
        data = self._read_pieces(record, contents, range(first, last))
        if data is None:
            # Only the checksum of the whole block, or of its stripe, can prove a repair.
            return start, self._read_block(record)
        return start + contents.starts[first], data

    def contents(self, number: int) -> tuple[Record, Contents]:
        extent = range(self.catalog.start_of(number), self.catalog.start_of(number + 1))
        cached = self._cache.pop(extent, None)
        found = self._cache[extent] = cached or self.catalog.contents(number)
        self._cached_data_size += 0 if cached else found[0].header.data_size
        while len(self._cache) > _CACHED_BLOCKS or self._cached_data_size > _CACHED_DATA_SIZE:
            self._cached_data_size -= self._cache.pop(next(iter(self._cache)))[0].header.data_size
        return found

    def _read_pieces(self, record: Record, contents: Contents, pieces: range) -> bytes | None:
        header, spans = record.header, contents.spans_under(pieces)
        start = header.metadata_size + spans.start * SPAN_SIZE
        stop = min(header.metadata_size + spans.stop * SPAN_SIZE, header.parity_start)
        payload = record.read_section(self._source, start, stop)
        if contents.bad_spans(payload, spans.start):
            return None
        try:
            return contents.decode(payload, pieces)
        except FormatError as error:
            raise invalid(record, error) from None

    def _read_block(self, record: Record) -> bytes:
        return decode_on(self._pool, Verification(record, self._source).result(self._on_repair))
