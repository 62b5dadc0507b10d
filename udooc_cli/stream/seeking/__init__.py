"""Reading at any offset or line: where the blocks are, and the pieces that a range needs."""
