"""Decoding part of a compressed input: by seeking in a file, by skipping blocks in a pipe."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator

from udooc_cli.archive.blocks import Block, Blocks, LostBlock
from udooc_cli.archive.reader import Reader, decode_on
from udooc_cli.archive.seeking.ranges import RangeReader
from udooc_cli.cli.files.inputs import Input
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.options import Options
from udooc_cli.cli.parts.part import NO_END, Bytes, Lines, between
from udooc_cli.cli.parts.slicing import take
from udooc_cli.container.records import TrailingJunk
from udooc_cli.errors import DamageError, FormatError, TruncatedError, UdzError
from udooc_cli.threads.pool import Pool


def locate(reader: RangeReader, part: Bytes | Lines) -> range:
    if isinstance(part, Bytes):
        return part.within(reader.catalog.data_size(allow_junk=True)[0] if part.from_end else 0)
    from udooc_cli.archive.seeking.lines import LineIndex

    lines = LineIndex(reader)

    def offset(line: int) -> int:
        if line >= 0:
            return lines.offset_of(line + 1)
        reader.catalog.data_size(allow_junk=True)  # which raises if the end is unknown
        return lines.offset_of_last(-line)

    return between(offset(part.start), part.stop and offset(part.stop)).within()


def part_of_file(source: Input, part: Bytes | Lines, options: Options) -> Iterator[bytes]:
    """Where seeking meets a fault, reading in order takes over, to give all that is verified."""
    origin, on_repair = os.lseek(source.fd, 0, os.SEEK_CUR), options.repair_warner(source.name)
    reader = RangeReader(transfer.file_source(source), options.pool, on_repair)
    reader.catalog.find(0)  # a foreign file is an error even if nothing is wanted of it
    try:
        wanted = locate(reader, part)
    except UdzError:
        if part.from_end:
            raise
        os.lseek(source.fd, origin, os.SEEK_SET)
        yield from part_in_order(source, part, options)
        return
    position = wanted.start
    try:
        while position < wanted.stop:
            start, data = reader.read_around(position, wanted.stop - position)
            if not data:
                break
            yield data[position - start : wanted.stop - start]
            position = start + len(data)
    except (DamageError, FormatError):
        os.lseek(source.fd, origin, os.SEEK_SET)
        yield from part_in_order(source, between(position, wanted.stop), options)
    reader.catalog.report_truncations(
        NO_END if _depends_on_end(reader, part, wanted) else wanted.stop
    )


def _depends_on_end(reader: RangeReader, part: Bytes | Lines, wanted: range) -> bool:
    """Whether the part would be different if the file went on further."""
    if isinstance(part, Bytes) or part.stop is None:
        return part.from_end
    if part.from_end or part.stops_from_end:
        return True
    from udooc_cli.archive.seeking.lines import LineIndex

    is_at_end = wanted.stop == reader.catalog.start_of(reader.catalog.block_count())
    return is_at_end and LineIndex(reader).newline_count() < part.stop


def part_in_order(source: Input, part: Bytes | Lines, options: Options) -> Iterator[bytes]:
    """Without seeking."""
    if isinstance(part, Lines):
        return _lines_in_order(source, part, options)
    on_repair = options.repair_warner(source.name)
    if part.from_end:
        return _last_bytes_in_order(source, part, options.pool, on_repair)
    return transfer.decoded(source, options, lambda _done: None, on_repair, part.within())


def _lines_in_order(source: Input, part: Lines, options: Options) -> Iterator[bytes]:
    on_repair = options.repair_warner(source.name)
    reader = Reader(transfer.compressed_source(source), options.pool, on_repair, salvage=True)
    reached = 0

    def chunks() -> Iterator[bytes]:
        nonlocal reached
        for chunk in transfer.data_of(reader, source):
            reached += len(chunk)
            yield chunk

    yield from take(chunks(), part)
    if (truncations := reader.parser.truncations) and truncations[0].offset < reached:
        raise truncations[0].error()


def _last_bytes_in_order(
    source: Input, part: Bytes, pool: Pool, on_repair: Callable[[str], None]
) -> Iterator[bytes]:
    """Keeps, undecoded, only the blocks that could still turn out to be wanted.

    Damage, repaired or not, is told of only in those that are.
    """
    repairs: list[str] = []
    blocks = Blocks(transfer.pipe_source(source), repairs.append)
    kept: deque[tuple[Block | LostBlock, list[str]]] = deque()
    fault, end = None, 0
    try:
        while block := _next_even_if_lost(blocks):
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
            on_repair(place)
        yield decode_on(pool, block)[max(wanted.start - start, 0) : wanted.stop - start]
    if fault:
        raise fault


def _next_even_if_lost(blocks: Blocks) -> Block | LostBlock | None:
    try:
        return blocks.next_block()
    except LostBlock as lost:
        return lost
