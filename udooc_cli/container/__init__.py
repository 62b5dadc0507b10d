"""The file format of docs/format.md: bytes in, values out, no I/O."""
