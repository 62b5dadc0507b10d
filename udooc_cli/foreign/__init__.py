"""Reading a file of any format that logs are kept in: udz, gzip, bzip2, xz, lzma, zstd or zip.

`detection` tells a format by its content, and `reader` takes off each layer of compression. The
decoders are `streams` and `zip`. All of them read from an `intake`, which hides whether the
input is a file, a pipe or the output of another decoder. `packing` writes three of the formats.
"""
