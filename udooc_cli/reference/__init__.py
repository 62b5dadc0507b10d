"""A decoder of intact udz files in plain Python, written to be read beside docs/format.md.

It is here so that an archive can be read wherever Python runs, and so that the C has something
independent to be compared with. So it needs only bitarray and zstd, imports nothing else from udz,
and prefers clarity to speed. It reads formats 1 to 3 exactly and repairs nothing. Tests take it to
stand for earlier releases, so what it accepts in a released version must never change.

Each rule is checked where its quantity is read, and each has a message of its own, of the form
"topic: what is wrong". The modules follow the page:

    basics, checksums   conventions; CRC-32C, Reed-Solomon parity and seals
    streams, records    files, streams and the index; the layout of each kind of record
    codewords, spans    ranks and tiers; the payload of groups and phrases blocks
    elements, tables    counts, prefix codes and numbers; tables in rows and in strips
    frames, operations  field blocks, and the values that they write
    symbol_table        a field block's strings, states and symbols
    packing             zstd blocks; a column block's table, and how its strings are packed
    sequences           a column block's bit streams, and its sequences of integers
    columns, guesses    its body and the forms of a column; ids, and the origins of numbers
    shapes              how a number is printed
"""

from .basics import Invalid
from .streams import decode, decode_blocks

__all__ = ["Invalid", "decode", "decode_blocks"]
