"""Decoding part of an input: by seeking where it can, by skipping blocks where it cannot."""

from __future__ import annotations

import io
from collections import deque
from collections.abc import Callable

from udooc_cli.cli.files.inputs import Input
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.options import Options
from udooc_cli.container.headers import END
from udooc_cli.container.parser import Parser, Record
from udooc_cli.stream.ranges import RangeReader
from udooc_cli.stream.reader import EVERYTHING, read_block
from udooc_cli.stream.sources import FileSource


def file_source(source: Input) -> FileSource:
    return FileSource(io.FileIO(source.fd, closefd=False))


def extract(
    source: Input,
    write: Callable[[bytes], object],
    options: Options,
    on_repair: Callable[[str], None],
) -> None:
    if source.is_regular:
        _by_seeking(RangeReader(file_source(source), options.pool, on_repair), write, options)
    elif options.offset < 0:
        _from_the_end_of_a_pipe(source, write, options, on_repair)
    else:
        wanted = _wanted(options.offset, options.length)
        transfer.decompress(source, write, options, lambda _: None, on_repair, wanted)


def _wanted(start: int, length: int | None) -> range:
    start = max(start, 0)
    return range(start, EVERYTHING.stop if length is None else start + length)


def _by_seeking(reader: RangeReader, write: Callable[[bytes], object], options: Options) -> None:
    end = reader.catalog.data_size()[0] if options.offset < 0 else 0
    wanted = _wanted(end + options.offset, options.length)
    position = wanted.start
    reader.catalog.find(0)  # a foreign file is an error even if nothing is wanted of it
    while position < wanted.stop:
        start, data = reader.read_around(position, wanted.stop - position)
        if not data:
            break
        write(data[position - start : wanted.stop - start])
        position = start + len(data)
    if options.offset < 0:
        # If the file is cut short, this was not its true end.
        reader.catalog.find(end)


def _from_the_end_of_a_pipe(
    source: Input,
    write: Callable[[bytes], object],
    options: Options,
    on_repair: Callable[[str], None],
) -> None:
    """Keeps, undecoded, only the blocks that could still turn out to be wanted."""
    pipe = transfer.pipe_source(source)
    kept: deque[tuple[Record, memoryview]] = deque()
    end = 0
    for record in iter(Parser(pipe, on_repair).next_record, None):
        end = record.stop
        if record.header.kind != END:
            kept.append((record, record.read_body(pipe)))
        while kept and kept[0][0].stop <= end + options.offset:
            kept.popleft()
    wanted = _wanted(end + options.offset, options.length)
    for record, body in kept:
        if record.start < wanted.stop:
            data = read_block(record, body, options.pool, on_repair)
            write(data[max(wanted.start - record.start, 0) : wanted.stop - record.start])
