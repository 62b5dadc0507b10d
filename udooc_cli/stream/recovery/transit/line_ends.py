"""Seeing that a file's line ends were converted, and reading it as it was before."""

from __future__ import annotations

from udooc_cli.stream.recovery.medium import Edited, Medium
from udooc_cli.stream.recovery.survey import Sighting, survey
from udooc_cli.stream.recovery.transit.returns import restored_record, without_returns

_SAMPLE_SIZE = 1 << 20
_BYTES_PER_LEFT_PAIR = 1 << 21


def with_line_ends_restored(medium: Medium) -> Medium:
    """`medium` itself, unless undoing a conversion brings records back to their stated sizes.

    Some converters leave a CRLF as it is. Taking every CR from before an LF then takes too
    many, as a conversion the other way does, and the checksums say where they belong.
    """
    sample = medium.bytes_at(0, _SAMPLE_SIZE)
    gained_returns = 2 * sample.count(b"\r\n") > sample.count(b"\n")
    undone = _with_returns_put_back(_stripped(medium) if gained_returns else medium)
    return undone if undone is not medium and _fit(undone) > _fit(medium) else medium


def _stripped(medium: Medium) -> Medium:
    stripped, position = Edited(medium), 0
    for chunk in medium.chunks(0, medium.size()):
        stop = position + len(chunk)
        ends_in_pair = medium.bytes_at(stop - 1, stop + 1) == b"\r\n"
        stripped.replace(position, stop, without_returns(chunk[:-1] if ends_in_pair else chunk))
        position = stop
    return stripped


def _with_returns_put_back(medium: Medium) -> Medium:
    restored = None
    for sighting in survey(medium):
        room, size = sighting.room, sighting.header.record_size
        if not size // 2 <= len(room) < size:
            continue
        stored = medium.bytes_at(room.start, room.stop)
        # Only a CR CR LF leaves a CRLF behind. With more, the bytes went some other way.
        few_pairs = stored.count(b"\r\n") <= 1 + size // _BYTES_PER_LEFT_PAIR
        if few_pairs and size - len(room) <= stored.count(b"\n"):
            restored = restored or Edited(medium)
            restored.replace(room.start, room.stop, restored_record(sighting.header, stored))
    return restored or medium


def _fit(medium: Medium) -> tuple[int, int]:
    """Greater when more of the file is in records of the right size, or they are nearer to it."""
    right = off = 0
    for sighting in survey(medium):
        if sighting.by_head == sighting.by_tail:
            right += sighting.header.record_size
        off += _misfit(sighting)
    return right, -off


def _misfit(sighting: Sighting) -> int:
    return abs(len(sighting.room) - sighting.header.record_size)
