"""Decoding a file's first pieces only, for a reader that may want no more."""

from __future__ import annotations

from bisect import bisect_left

from udooc_cli.block.decode import open_contents
from udooc_cli.container.headers import END, SPAN_SIZE
from udooc_cli.container.parser import Parser
from udooc_cli.errors import DamageError, UdzError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.container.parser import Record
    from udooc_cli.stream.sources import FileSource


def read_beginning(source: FileSource, size: int) -> bytes:
    """At least `size` verified bytes. Empty if the first block is small, or anything is amiss:
    reading it whole then repairs or reports that."""
    try:
        record = Parser(source, _give_up).next_record()
        if record is None or record.header.kind == END or record.stop < 4 * size:
            return b""
        return _first_pieces(source, record, size)
    except UdzError:
        return b""


def _first_pieces(source: FileSource, record: Record, size: int) -> bytes:
    def section(start: int, stop: int) -> memoryview:
        data = source.read_at(record.body_position + start, stop - start)
        if len(data) < stop - start:
            _give_up("a block that is cut short")
        return data

    header = record.header
    metadata = section(0, header.metadata_size)
    parity = section(header.parity_start, header.tail_start)
    contents = open_contents(record, metadata, parity, _give_up)
    pieces = range(bisect_left(contents.starts, size))
    stop = header.metadata_size + contents.spans_under(pieces).stop * SPAN_SIZE
    payload = section(header.metadata_size, min(stop, header.parity_start))
    return b"" if contents.bad_spans(payload) else contents.decode(payload, pieces)


def _give_up(place: str) -> None:
    raise DamageError(place)
