"""The payload of a groups or phrases block."""

from itertools import pairwise

from .basics import bits_of, require
from .codewords import Ranking, find_uws, rank_of
from .records import PHRASES, SPAN, Record
from .tables import read_table

REACH = 36  # the bytes after a span that its last codeword may need


def decode_spans(record: Record) -> list[bytes]:
    """What each span decodes to."""
    h = record.header
    in_strips = h.kind == PHRASES and h.parameter == 1
    return spans_of(
        record.table, record.extents, record.payload, h.unique_word, h.data_size, in_strips
    )


def spans_of(
    packed_table: bytes, span_list: list[int], payload: bytes, uw: str, size: int, in_strips: bool
) -> list[bytes]:
    extents = [(extent & 0xFFFFFF, extent >> 24) for extent in span_list]
    require(sum(n for n, _ in extents) == size, "extents: they do not add up to data_size")
    table = read_table(packed_table, uw, size, in_strips)
    return [
        decode_span(table, payload[SPAN * s : SPAN * (s + 1) + REACH], length, phase)
        for s, (length, phase) in enumerate(extents)
    ]


def decode_span(table: Ranking[bytes], payload: bytes, length: int, phase: int) -> bytes:
    """The span with which `payload` starts."""
    words = codewords_of_span(payload, table.uw, phase)
    output = b"".join(table.coded_symbol(rank_of(word, table.uw)) for _, word in words)
    require(len(output) == length, "length: a span does not decode to its length")
    return output


def codewords_of_span(payload: bytes, uw: str, phase: int) -> list[tuple[int, str]]:
    """Each that follows a UW that starts in the first span, with the position of its first bit."""
    bits = bits_of(payload[: SPAN + REACH])
    return [
        (opening + len(uw), bits[opening + len(uw) : closing].to01())
        for opening, closing in pairwise(find_uws(bits, uw, phase))
        if opening < 8 * SPAN
    ]
