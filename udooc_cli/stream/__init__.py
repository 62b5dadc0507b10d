"""Whole streams: writing, reading, range reads and recovery, on worker threads."""
