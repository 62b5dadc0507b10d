"""Judging the bytes that belong to no record: padding, a crash's leftovers, junk or damage."""

from __future__ import annotations

from typing import NamedTuple

from udooc_cli.container.foreign import foreign_format
from udooc_cli.container.headers import MAGIC, MARKER
from udooc_cli.damage.damaged_file import SMALLEST_STREAM
from udooc_cli.damage.medium import Medium
from udooc_cli.errors import DamageError

_SIGNATURE_SIZE = 8


class ClosedStream(NamedTuple):
    """A stream that was truncated at `position`, and what is dropped to close it."""

    position: int
    dropped_bytes: int
    # The size of the data that a half-written block was to hold.
    dropped_data: int = 0
    # The size of that block's verified beginning, which is kept and is not part of the above.
    kept_data: int = 0


class DroppedJunk(NamedTuple):
    """Bytes after a stream that are no part of any, and are left out."""

    position: int
    dropped_bytes: int


Change = ClosedStream | DroppedJunk


def leaves_no_data(changes: list[Change], size_left: int) -> bool:
    """Whether a repair has closed a file inside its first block, and kept nothing of that."""
    has_lost = any(isinstance(each, ClosedStream) and each.dropped_data for each in changes)
    return has_lost and size_left <= SMALLEST_STREAM


def beyond_repair(what: str) -> DamageError:
    return DamageError(f"{what} is beyond repair")


def is_leftover(medium: Medium, gap: range, opening: bytes) -> bool:
    """Whether a crash may have left the gap.

    A crash leaves zeros for what it did not write, perhaps around the start of a header, which
    begins with `opening` and is too short to have held any data.
    """
    if medium.is_zeros(gap.start, gap.stop):
        return True
    written = _without_zeros(medium, gap)
    start = medium.bytes_at(written.start, min(written.start + len(opening), written.stop))
    fits = len(written) < SMALLEST_STREAM and opening.startswith(start)
    return fits and not medium.holes_in(gap.start, gap.stop)


def as_junk(medium: Medium, gap: range, *, after_end: bool) -> DroppedJunk:
    """Raises if the gap shows a sign of having held data, which must not be called junk.

    After a stream with no end, blocks may have stood anywhere that has room for one.
    """
    written = _without_zeros(medium, gap)
    start = medium.bytes_at(written.start, min(written.start + _SIGNATURE_SIZE, written.stop))
    if name := foreign_format(start):
        raise beyond_repair(f"the {name} data at byte {written.start}")
    has_marker = any(MARKER in chunk for chunk in medium.chunks(written.start, written.stop))
    has_held_data = len(gap) >= SMALLEST_STREAM and (
        has_marker or start.startswith(MAGIC) or not after_end
    )
    if has_held_data or medium.holes_in(gap.start, gap.stop):
        raise beyond_repair(f"what stood at bytes {gap.start} to {gap.stop}")
    return DroppedJunk(gap.start, len(gap))


def _without_zeros(medium: Medium, gap: range) -> range:
    start, stop, position = None, gap.start, gap.start
    for chunk in medium.chunks(gap.start, gap.stop):
        if text := chunk.lstrip(b"\0"):
            start = position + len(chunk) - len(text) if start is None else start
            stop = position + len(chunk.rstrip(b"\0"))
        position += len(chunk)
    return range(stop if start is None else start, stop)
