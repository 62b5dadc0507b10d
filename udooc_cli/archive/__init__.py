"""Reading udz files. Nothing above this folder walks a file's records or looks at its index.

`blocks` is the one walk. It verifies each block before it is decoded, and repairs it in memory if
it can, so no reader returns a byte that a checksum has not confirmed. The rest are ways to take it:

- `reader` decodes the blocks in order on worker threads, and stops at the first fault.
- `steps` gives them undecoded, and goes on past faults, with a gap for each.
- `seeking` lists the blocks, and reads at any offset or line.
- `extracts` reads a range of bytes or lines (`parts`) of a file, a pipe or a file that grows.
- `checking` says whether a file is intact, and reads a repaired one back.
"""
