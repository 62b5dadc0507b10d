"""The twin of scan.c, rank.c and spans.c."""

from itertools import pairwise

from udooc_cli.kernels.plain.bits import bits_of, scan
from udooc_cli.kernels.plain.table import Table

_SPAN_BYTES = 4096
_SPAN_REACH_BYTES = 36


def decode_spans(table: Table, payload: bytes | memoryview, extents: bytes | memoryview) -> bytes:
    pieces = []
    for span in range(len(extents) // 4):
        extent, rest = extents[4 * span : 4 * span + 4], payload[span * _SPAN_BYTES :]
        symbols = [_symbol(table, codeword) for _, codeword in _codewords(table, rest, extent[3])]
        if None in symbols:
            raise ValueError("a codeword is not in the table")
        pieces.append(b"".join(filter(None, symbols)))
        if not rest or len(pieces[-1]) != int.from_bytes(extent[:3], "little"):
            raise ValueError("a span does not decode to its stated length")
    return b"".join(pieces)


def salvage(table: Table, payload: bytes | memoryview, phase: int) -> tuple[bytes, int, int]:
    """The first span's good symbols, its number of faults, and where damage most likely is."""
    codewords = _codewords(table, payload, phase)
    if not codewords:
        return b"", 0, 0
    uw_bits = len(table.code.uw)
    longest_gap = table.longest + 2 * uw_bits + 8
    text, lengths = bytearray(), []
    faults = [0] if codewords[0][0] > longest_gap else []
    for _, codeword in codewords:
        lengths.append((len(codeword), -len(text)))
        symbol = _symbol(table, codeword)
        if symbol is None:
            faults.append(len(text))
        text += symbol or b""
    start, last = codewords[-1]
    if start + len(last) + uw_bits + longest_gap < 8 * min(len(payload), _SPAN_BYTES):
        faults.append(len(text))
    return bytes(text), len(faults), faults[0] if faults else -max(lengths)[1]


def _codewords(table: Table, payload: bytes | memoryview, phase: int) -> list[tuple[int, str]]:
    """Each codeword whose opening UW starts in the first span, with its first bit's position."""
    bits, uw = bits_of(payload[: _SPAN_BYTES + _SPAN_REACH_BYTES]), table.code.uw
    return [
        (opening + len(uw), bits[opening + len(uw) : closing].to01())
        for opening, closing in pairwise(scan(bits, uw, phase))
        if opening < 8 * _SPAN_BYTES
    ]


def _symbol(table: Table, codeword: str) -> bytes | None:
    try:
        # The paper counts ranks from 1.
        rank = table.code.decode(codeword) - 1 if len(codeword) <= table.longest else None
    except ValueError:
        return None
    return table.symbols[rank] if rank is not None and rank < len(table.symbols) else None
