"""Reading what is left of a record that the survey found."""

from __future__ import annotations

from udooc_cli.archive.recovery.damaged_file import DamagedFile
from udooc_cli.archive.recovery.medium import Medium
from udooc_cli.archive.recovery.survey import Sighting
from udooc_cli.container.headers import HEADER_SIZE
from udooc_cli.kinds.contents import Salvage
from udooc_cli.kinds.salvage import Remains


def salvage_block(damaged: DamagedFile, sighting: Sighting) -> Salvage | None:
    """None if nothing can be had."""
    remains = read_remains(damaged.medium, sighting)
    if sighting.header.layout.pieces_are_spans:
        return remains.salvage()
    # The parity's guess at a span's error may spoil a piece that the error itself had spared.
    return remains.salvage(read_remains(damaged.without_guesses, sighting).payloads)


def read_remains(source: Medium, sighting: Sighting) -> Remains:
    starts = [start for start in (sighting.by_head, sighting.by_tail) if start is not None]
    bodies = [_body(source, sighting, start) for start in dict.fromkeys(starts)]
    return Remains(sighting.header, bodies)


def _body(source: Medium, sighting: Sighting, start: int) -> memoryview:
    """The record after its header, were it to start at `start`; zeros where the file has none."""
    first, stop = start + HEADER_SIZE, start + HEADER_SIZE + sighting.header.tail_start
    body = bytearray(stop - first)
    low, high = max(first, sighting.room.start), min(stop, sighting.room.stop)
    if low < high:
        found = source.read_at(low, high - low)
        body[low - first : low - first + len(found)] = found
    return memoryview(body)
