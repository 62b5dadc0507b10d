"""Reading at any offset of a file that can seek."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from udooc_cli.archive.blocks import Verification, read_pieces
from udooc_cli.archive.reader import decode_on
from udooc_cli.archive.seeking.catalog import Catalog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.archive.seeking.listing import Listing
    from udooc_cli.container.records import Record
    from udooc_cli.container.source import Source
    from udooc_cli.kinds.contents import Contents
    from udooc_cli.kinds.decode import Block
    from udooc_cli.threads.pool import Pool

# Tables are kept for this many blocks, and this much of their data; a table is about a third of it.
_CACHED_BLOCKS = 32
_CACHED_DATA_SIZE = 128 << 20
# A block of one piece is decoded whole for any read, so this much of such text is kept too.
_CACHED_TEXT_SIZE = 32 << 20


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
        self._texts: dict[range, bytes] = {}

    def read_around(self, offset: int, size: int) -> tuple[int, bytes]:
        """Verified data that includes `offset`, and where it starts. Empty past the end.

        It covers `size` bytes from `offset`, or the rest of the block if that is less.
        """
        number = self.catalog.find(offset)
        if number is None:
            return offset, b""
        start, stop = self.catalog.start_of(number), self.catalog.start_of(number + 1)
        extent = range(start, stop)
        if text := self._texts.get(extent):
            return start, text
        if offset == start and offset + size >= stop:
            cached = self._cache.get(extent)
            return start, self._read_block(cached[0] if cached else self.catalog.record(number))
        record, contents = self.contents(number)
        first = bisect_right(contents.starts, offset - start) - 1
        last = bisect_left(contents.starts, min(offset + size, stop) - start)
        if data := read_pieces(self._source, record, contents, range(first, last)):
            start += contents.starts[first]
        else:
            # Only the checksum of the whole block, or of its stripe, can prove a repair.
            data = self._read_block(record)
        if contents.is_one_piece:
            self._keep(extent, data)
        return start, data

    def block(self, number: int) -> Block:
        """Verified, and not yet decoded."""
        return Verification(self.catalog.record(number), self._source).result(self._on_repair)

    def _keep(self, extent: range, text: bytes) -> None:
        self._texts[extent] = text
        while len(self._texts) > 1 and (
            len(self._texts) > _CACHED_BLOCKS or sum(map(len, self._texts)) > _CACHED_TEXT_SIZE
        ):
            del self._texts[next(iter(self._texts))]

    def contents(self, number: int) -> tuple[Record, Contents]:
        extent = range(self.catalog.start_of(number), self.catalog.start_of(number + 1))
        cached = self._cache.pop(extent, None)
        found = self._cache[extent] = cached or self.catalog.contents(number)
        self._cached_data_size += 0 if cached else found[0].header.data_size
        while len(self._cache) > _CACHED_BLOCKS or self._cached_data_size > _CACHED_DATA_SIZE:
            self._cached_data_size -= self._cache.pop(next(iter(self._cache)))[0].header.data_size
        return found

    def _read_block(self, record: Record) -> bytes:
        return decode_on(self._pool, Verification(record, self._source).result(self._on_repair))
