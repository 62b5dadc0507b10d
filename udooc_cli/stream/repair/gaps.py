"""Judging the bytes that belong to no record: padding, the leftovers of a crash, or damage."""

from __future__ import annotations

from typing import NamedTuple

from udooc_cli.errors import DamageError
from udooc_cli.stream.recovery.damaged_file import SMALLEST_STREAM
from udooc_cli.stream.recovery.medium import Medium


class ClosedStream(NamedTuple):
    """A stream that was truncated at `position`, and what is dropped to close it."""

    position: int
    dropped_bytes: int
    # The size of the data that a half-written block was to hold.
    dropped_data: int = 0


def beyond_repair(what: str) -> DamageError:
    return DamageError(f"{what} is beyond repair")


def check_leftovers(medium: Medium, gap: range, opening: bytes) -> None:
    """Raises unless the gap is zeros, which a crash leaves for blocks that it did not write,
    around the start of something that opens with `opening`, too short to have held any data."""
    if medium.is_zeros(gap.start, gap.stop):
        return
    written = _without_zeros(medium, gap)
    start = medium.bytes_at(written.start, min(written.start + len(opening), written.stop))
    fits = len(written) < SMALLEST_STREAM and opening.startswith(start)
    if not fits or medium.holes_in(gap.start, gap.stop):
        raise beyond_repair(f"what stood at bytes {gap.start} to {gap.stop}")


def _without_zeros(medium: Medium, gap: range) -> range:
    start, stop, position = None, gap.start, gap.start
    for chunk in medium.chunks(gap.start, gap.stop):
        if text := chunk.lstrip(b"\0"):
            start = position + len(chunk) - len(text) if start is None else start
            stop = position + len(chunk.rstrip(b"\0"))
        position += len(chunk)
    return range(stop if start is None else start, stop)
