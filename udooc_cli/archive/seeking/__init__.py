"""Reading at any offset or line: where the blocks are, and the pieces that a range needs.

A `catalog` lists the blocks of a file. It takes them from the index at the end of each stream, in
a few reads, and walks the block headers instead if an index is missing or damaged. `ranges` then
decodes only the spans or frames under a range. Each of those has a stored count of its newlines,
which lets `lines` turn a line number into an offset while decoding just one of them.
"""
