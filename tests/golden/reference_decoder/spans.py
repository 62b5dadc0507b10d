"""The payload of a groups or phrases block."""

from .basics import bit_string, require
from .codewords import rank_of
from .records import PHRASES, SPAN, unique_word
from .tables import Columns, Rows


def decode_spans(record):
    """What each span decodes to."""
    h = record.header
    layout = Columns if h.kind == PHRASES and h.parameter == 1 else Rows
    ranking = layout(h, record.table).read()
    extents = [(extent & 0xFFFFFF, extent >> 24) for extent in record.extents]
    require(sum(length for length, _ in extents) == h.data_size, "lengths do not add up")
    spans = []
    for s, (length, phase) in enumerate(extents):
        window = record.payload[SPAN * s : SPAN * (s + 1) + 36]
        spans.append(decode_span(window, phase, unique_word(h), ranking))
        require(len(spans[-1]) == length, "wrong span length")
    return spans


def decode_span(window, phase, uw, ranking):
    bits, output = bit_string(window), bytearray()
    start = bits.find(uw, phase)
    while 0 <= start < 8 * SPAN and (following := bits.find(uw, start + len(uw))) >= 0:
        output += ranking.coded_symbol(rank_of(bits[start + len(uw) : following], uw))
        start = following
    return output
