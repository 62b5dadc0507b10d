"""Each way to read a file, as a function that gives the data, the repairs and the error."""

import io

from udooc_cli.archive.reader import Reader
from udooc_cli.archive.seeking.ranges import RangeReader
from udooc_cli.archive.sources import PipeSource, Starved
from udooc_cli.container.source import ViewSource
from udooc_cli.errors import UdzError
from udooc_cli.threads.pool import Pool


def _collect(make_reader):
    pieces, repairs = [], []
    try:
        read = make_reader(repairs.append)
        while piece := read(sum(map(len, pieces))):
            pieces.append(piece)
    except UdzError as error:
        return b"".join(pieces), repairs, error
    return b"".join(pieces), repairs, None


def _in_order(source, **options):
    def make_reader(on_repair):
        reader = Reader(source, Pool(1), on_repair, **options)

        def read(_):
            while True:
                try:
                    return reader.next_data()
                except Starved:
                    pass

        return read

    return _collect(make_reader)


def from_file(file, **options):
    return _in_order(ViewSource(memoryview(file)), **options)


def from_pipe(file, **options):
    return _in_order(PipeSource(io.BytesIO(file).read), **options)


def from_slow_pipe(file):
    """One that does not block, and has nothing at every other read."""
    stream, calls = io.BytesIO(file), []

    def read(size):
        calls.append(size)
        is_ready = len(calls) % 2 or stream.tell() == len(file)
        return stream.read(min(size, len(file) // 37 + 1)) if is_ready else None

    return _in_order(PipeSource(read))


def by_ranges(file):
    def make_reader(on_repair):
        reader = RangeReader(ViewSource(memoryview(file)), Pool(1), on_repair)

        def read(offset):
            start, data = reader.read_around(offset, len(file) // 5 + 1)
            return data[offset - start :]

        return read

    return _collect(make_reader)


READERS = [from_file, from_pipe, from_slow_pipe, by_ranges]
