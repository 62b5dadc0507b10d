"""Reading a file of any format that logs are kept in: udz, gzip, bzip2, xz, lzma, zstd or zip."""
