"""Compressing: the writer of a stream, and how each of its blocks is coded."""
