"""Decoding a file's first pieces only, for a reader that may want no more."""

from __future__ import annotations

from bisect import bisect_left

from udooc_cli.container.headers import SPAN_SIZE
from udooc_cli.container.parser import Parser
from udooc_cli.errors import DamageError, UdzError
from udooc_cli.kinds.decode import check_block, open_contents
from udooc_cli.threads.pool import Pool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.container.parser import Record
    from udooc_cli.container.source import Source


def read_beginning(source: Source, size: int) -> bytes:
    """At least `size` verified bytes, or the first block.

    Empty if anything is amiss: a Reader then repairs or reports that.
    """
    try:
        parser = Parser(source, _give_up)
        for record in iter(parser.next_record, None):
            if record.header.is_end:
                continue
            if record.header.data_size > 2 * size:
                return _first_pieces(source, record, size)
            block = check_block(record, record.read_body(source))
            return block.decode(Pool(1)) if block else b""
    except UdzError:
        pass
    return b""


def _first_pieces(source: Source, record: Record, size: int) -> bytes:
    header = record.header
    metadata = record.read_section(source, 0, header.metadata_size)
    parity = record.read_section(source, header.parity_start, header.tail_start)
    contents = open_contents(record, metadata, parity, _give_up)
    pieces = range(bisect_left(contents.starts, size))
    stop = header.metadata_size + contents.spans_under(pieces).stop * SPAN_SIZE
    payload = record.read_section(source, header.metadata_size, min(stop, header.parity_start))
    return b"" if contents.bad_spans(payload) else contents.decode(payload, pieces)


def _give_up(place: str) -> None:
    raise DamageError(place)
