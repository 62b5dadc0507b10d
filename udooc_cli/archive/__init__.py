"""Whole streams: writing, reading, range reads and recovery, on worker threads.

Blocks do not depend on one another, so `writer` and `reader` hand each to a `pool` of threads and
deliver the results in order. The C releases the GIL, and the output never depends on the number of
threads. `blocks` verifies each block before it is decoded, and repairs it in memory if it can, so
no reader returns a byte that a checksum has not confirmed. `seeking` reads ranges, `recovery` gets
what is left of a damaged file, and `repair` writes one anew.
"""
