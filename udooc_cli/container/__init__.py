"""The file format of docs/format.md: bytes in, values out, and no I/O.

A stream is a row of records, each with the same header at both ends, so that damage to one end
leaves the record findable from the other. `versions` lists the kinds of record, `headers` and
`protection` define one and the checksums and parity inside it, and `packer` writes a stream.
`parser` walks one, and `framing` finds its start and its records for it. Every few MiB a
parity record guards the bytes before it, which are called its stripe: `parity` defines the record,
`scanning` and `stripes` find it in a damaged file, and `mending` corrects the stripe from it.

All input comes through a `Source`. So the same code serves files, pipes and remote stores, and
tests can give it any bytes in any portions.
"""
