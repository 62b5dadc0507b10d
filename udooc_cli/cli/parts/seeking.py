"""Decoding part of a compressed input: by seeking in a file, by skipping blocks in a pipe."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator

from udooc_cli.cli.files.inputs import Input
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.options import Options
from udooc_cli.cli.parts.part import NO_END, Bytes, Lines, between
from udooc_cli.cli.parts.slicing import take
from udooc_cli.errors import TruncatedError
from udooc_cli.stream.blocks import Block, Blocks, LostBlock
from udooc_cli.stream.pool import Pool
from udooc_cli.stream.reader import Reader, decode_on
from udooc_cli.stream.seeking.ranges import RangeReader


def locate(reader: RangeReader, part: Bytes | Lines) -> range:
    if isinstance(part, Bytes):
        return part.within(reader.catalog.data_size()[0] if part.from_end else 0)
    from udooc_cli.stream.seeking.lines import LineIndex

    lines = LineIndex(reader)

    def offset(line: int) -> int:
        return lines.offset_of_last(-line) if line < 0 else lines.offset_of(line + 1)

    return between(offset(part.start), part.stop and offset(part.stop)).within()


def read_part(reader: RangeReader, part: Bytes | Lines) -> Iterator[bytes]:
    wanted = locate(reader, part)
    position = wanted.start
    reader.catalog.find(0)  # a foreign file is an error even if nothing is wanted of it
    while position < wanted.stop:
        start, data = reader.read_around(position, wanted.stop - position)
        if not data:
            break
        yield data[position - start : wanted.stop - start]
        position = start + len(data)
    # A truncation anywhere may have moved what is counted from the end.
    reader.catalog.report_truncations(NO_END if part.from_end else wanted.stop)


def lines_of_pipe(source: Input, part: Lines, options: Options) -> Iterator[bytes]:
    on_repair = options.repair_warner(source.name)
    reader = Reader(transfer.compressed_source(source), options.pool, on_repair)
    reached = 0

    def chunks() -> Iterator[bytes]:
        nonlocal reached
        for chunk in transfer.data_of(reader, source):
            reached += len(chunk)
            yield chunk

    yield from take(chunks(), part)
    if (truncations := reader.parser.truncations) and truncations[0].offset < reached:
        raise truncations[0].error()


def end_of_pipe(
    source: Input, part: Bytes, pool: Pool, on_repair: Callable[[str], None]
) -> Iterator[bytes]:
    """Keeps, undecoded, only the blocks that could still turn out to be wanted.

    Damage, repaired or not, is told of only in those that are.
    """
    repairs: list[str] = []
    blocks = Blocks(transfer.pipe_source(source), repairs.append)
    kept: deque[tuple[Block | LostBlock, list[str]]] = deque()
    truncation, end = None, 0
    try:
        while block := _next_even_if_lost(blocks):
            kept.append((block, repairs[:]))
            repairs.clear()
            end = block.record.stop
            while kept[0][0].record.stop <= end + part.offset:
                kept.popleft()
    except TruncatedError as error:
        truncation = error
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
    if truncation:
        raise truncation


def _next_even_if_lost(blocks: Blocks) -> Block | LostBlock | None:
    try:
        return blocks.next_block()
    except LostBlock as lost:
        return lost
