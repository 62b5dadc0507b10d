"""A decoder of intact udz files, written from docs/format.md alone and meant to be read with it.

decode(file) returns the data or raises Invalid. Nothing is repaired. In the page's order:

    basics, checksums   conventions; CRC-32C, Reed-Solomon parity and seals
    streams, records    files, streams, the index and parity records; blocks and end records
    codewords, spans    ranks and tiers; the payload of groups and phrases blocks
    elements, tables    counts, prefix codes and numbers; tables in rows and in columns
    frames, operations  field blocks
    symbol_table        a field block's symbols, and in `strings` its strings

Each of the page's limits is checked where its quantity is read.
"""

from .basics import Invalid
from .streams import decode

__all__ = ["Invalid", "decode"]
