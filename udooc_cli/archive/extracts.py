"""Reading a part of a udz file: by seeking in a file, and by skipping blocks in a pipe.

Either way must give what slicing the whole text would give, and the same error after it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator

from udooc_cli.archive.blocks import Block, Blocks, LostBlock
from udooc_cli.archive.parts import NO_END, Bytes, Lines, between, take
from udooc_cli.archive.reader import Reader, decode_on
from udooc_cli.archive.seeking.ranges import RangeReader
from udooc_cli.archive.sources import patiently
from udooc_cli.container.records import TrailingJunk
from udooc_cli.container.source import Source
from udooc_cli.errors import DamageError, FormatError, TruncatedError, UdzError
from udooc_cli.threads.pool import Pool


class Extracts:
    def __init__(
        self,
        source: Source,
        pool: Pool,
        on_repair: Callable[[str], None],
        wait: Callable[[], object],
        max_output: int | None = None,
    ) -> None:
        """`wait` is called whenever the source has nothing yet, or a followed one no more."""
        self._source, self._pool, self._on_repair = source, pool, on_repair
        self._wait, self._max_output = wait, max_output

    def read(self, part: Bytes | Lines) -> Iterator[bytes]:
        return self._in_order(part) if self._source.size() is None else self._by_seeking(part)

    def follow(
        self, part: Bytes | Lines, on_truncation: Callable[[UdzError], None]
    ) -> Iterator[bytes]:
        """Of a file that grows. The end that a part counts from is where the file ends now."""
        if isinstance(part, Lines) and not (part.from_end or part.stops_from_end):
            return take(self._growing(0, on_truncation), part)
        try:
            # The walk meets the same repairs, and reports them.
            wanted = _locate(RangeReader(self._source, self._pool, lambda _repair: None), part)
        except TruncatedError:
            wanted = range(NO_END)  # it has no whole block yet
        chunks = self._growing(wanted.start, on_truncation)
        return take(chunks, between(0, wanted.stop - wanted.start))

    def _growing(self, start: int, on_truncation: Callable[[UdzError], None]) -> Iterator[bytes]:
        """From offset `start` of the data. Blocks before it are not read."""
        blocks = Blocks(self._source, self._on_repair)
        while True:
            try:
                record = blocks.peek()
            except TruncatedError:
                record = None
            for truncation in blocks.new_truncations():
                on_truncation(truncation.error())
            if record is None:
                self._wait()
            elif record.stop > start:
                yield decode_on(self._pool, blocks.verify())[max(start - record.start, 0) :]
                # A block that was half written comes again once there is more of it.
                start = record.stop
            blocks.skip()

    def _by_seeking(self, part: Bytes | Lines) -> Iterator[bytes]:
        """Where seeking meets a fault, reading in order takes over, and gives what it can."""
        ranges = RangeReader(self._source, self._pool, self._on_repair)
        ranges.catalog.find(0)  # a foreign file is an error even if nothing is wanted of it
        try:
            wanted = _locate(ranges, part)
        except UdzError:
            if part.from_end:
                raise
            yield from self._in_order(part)
            return
        position = wanted.start
        try:
            while position < wanted.stop:
                start, data = ranges.read_around(position, wanted.stop - position)
                if not data:
                    break
                yield data[position - start : wanted.stop - start]
                position = start + len(data)
        except (DamageError, FormatError):
            yield from self._in_order(between(position, wanted.stop))
        ranges.catalog.report_truncations(
            NO_END if _depends_on_end(ranges, part, wanted) else wanted.stop
        )

    def _in_order(self, part: Bytes | Lines) -> Iterator[bytes]:
        if isinstance(part, Lines):
            return self._lines_in_order(part)
        if part.from_end:
            return self._last_bytes_in_order(part)
        limit, wanted = self._max_output, part.within()
        return Reader(
            self._source, self._pool, self._on_repair, max_output=limit, wanted=wanted, salvage=True
        ).chunks(self._wait)

    def _lines_in_order(self, part: Lines) -> Iterator[bytes]:
        reader, reached = Reader(self._source, self._pool, self._on_repair, salvage=True), 0

        def chunks() -> Iterator[bytes]:
            nonlocal reached
            for chunk in reader.chunks(self._wait):
                reached += len(chunk)
                yield chunk

        yield from take(chunks(), part)
        if (truncations := reader.blocks.truncations) and truncations[0].offset < reached:
            raise truncations[0].error()

    def _last_bytes_in_order(self, part: Bytes) -> Iterator[bytes]:
        """Keeps, undecoded, only the blocks that could still turn out to be wanted.

        Damage, repaired or not, is told of only in those that are.
        """
        repairs: list[str] = []
        blocks = Blocks(self._source, repairs.append)
        kept: deque[tuple[Block | LostBlock, list[str]]] = deque()
        fault, end = None, 0
        try:
            while block := patiently(lambda: _next_even_if_lost(blocks), self._wait):
                kept.append((block, repairs[:]))
                repairs.clear()
                end = block.record.stop
                while kept[0][0].record.stop <= end + part.offset:
                    kept.popleft()
        except (TruncatedError, TrailingJunk) as error:
            fault = error
        wanted = part.within(end)
        for block, places in kept:
            start = block.record.start
            if start >= wanted.stop:
                break
            if isinstance(block, LostBlock):
                raise block
            for place in places:
                self._on_repair(place)
            yield decode_on(self._pool, block)[max(wanted.start - start, 0) : wanted.stop - start]
        if fault:
            raise fault


def _locate(ranges: RangeReader, part: Bytes | Lines) -> range:
    if isinstance(part, Bytes):
        return part.within(ranges.catalog.data_size(allow_junk=True)[0] if part.from_end else 0)
    from udooc_cli.archive.seeking.lines import LineIndex

    lines = LineIndex(ranges)

    def offset(line: int) -> int:
        if line >= 0:
            return lines.offset_of(line + 1)
        ranges.catalog.data_size(allow_junk=True)  # which raises if the end is unknown
        return lines.offset_of_last(-line)

    return between(offset(part.start), part.stop and offset(part.stop)).within()


def _depends_on_end(ranges: RangeReader, part: Bytes | Lines, wanted: range) -> bool:
    """Whether the part would be different if the file went on further."""
    if isinstance(part, Bytes) or part.stop is None:
        return part.from_end
    if part.from_end or part.stops_from_end:
        return True
    from udooc_cli.archive.seeking.lines import LineIndex

    is_at_end = wanted.stop == ranges.catalog.start_of(ranges.catalog.block_count())
    return is_at_end and LineIndex(ranges).newline_count() < part.stop


def _next_even_if_lost(blocks: Blocks) -> Block | LostBlock | None:
    try:
        return blocks.next_block()
    except LostBlock as lost:
        return lost
