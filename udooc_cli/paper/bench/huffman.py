"""A complete Huffman codec on groups of t bytes: the paper's main rival."""

import json
import zlib
from collections import Counter
from typing import Any

from bitarray import bitarray, decodetree
from bitarray.util import deserialize, huffman_code, int2ba, serialize


def compress(data: bytes, group: int) -> bytes:
    """The deflated table (counts by code length, then the symbols), and then the bits."""
    whole = len(data) - len(data) % group
    groups = [data[at : at + group] for at in range(0, whole, group)]
    frequencies: Counter[Any] = Counter(groups)
    code = huffman_code(frequencies) if groups else {}
    ranked = sorted((len(bits), symbol) for symbol, bits in code.items())
    counts = sorted(Counter(length for length, _ in ranked).items())
    symbols = [symbol for _, symbol in ranked]
    table = b"".join((json.dumps(counts).encode(), b"\n", *symbols, data[whole:]))
    bits = bitarray()
    if groups:
        bits.encode(_canonical_code(counts, symbols), groups)
    return zlib.compress(table, 9) + serialize(bits)


def decompress(packed: bytes, group: int) -> bytes:
    inflater = zlib.decompressobj()
    line, _, text = inflater.decompress(packed).partition(b"\n")
    whole = len(text) - len(text) % group
    symbols = [text[at : at + group] for at in range(0, whole, group)]
    if not symbols:
        return text
    tree = decodetree(_canonical_code(json.loads(line), symbols))
    return b"".join(deserialize(inflater.unused_data).decode(tree)) + text[whole:]


def _canonical_code(counts: list[tuple[int, int]], symbols: list[bytes]) -> dict[bytes, bitarray]:
    codewords, value, last_length = [], 0, 0
    for length, count in counts:
        value <<= length - last_length
        codewords += [int2ba(value + i, length) for i in range(count)]
        value, last_length = value + count, length
    return dict(zip(symbols, codewords, strict=True))
