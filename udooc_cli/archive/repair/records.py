"""One record's original bytes, from what is left of it."""

from __future__ import annotations

from udooc_cli.archive.recovery.damaged_file import DamagedFile
from udooc_cli.archive.recovery.medium import Medium
from udooc_cli.archive.recovery.salvage import read_remains, salvage_block
from udooc_cli.archive.recovery.survey import Sighting
from udooc_cli.archive.repair.gaps import beyond_repair
from udooc_cli.container.headers import Header
from udooc_cli.container.protection import protect


def original_block(medium: Medium, sighting: Sighting) -> tuple[bytes, int] | None:
    """The record and its number of newlines. None unless its checksums prove it."""
    if (original := read_remains(medium, sighting).original()) is None:
        return None
    metadata, contents, payload = original
    return _record(sighting.header, metadata, payload), (contents.lines_before() or [0])[-1]


def verified_beginning(damaged: DamagedFile, sighting: Sighting) -> bytes:
    """Of a half-written block. Raises if sound text follows a gap in it, which no file can hold."""
    salvage = salvage_block(damaged, sighting)
    if salvage and any(part.start for part in salvage.verified()):
        raise beyond_repair(f"the block at byte {sighting.room.start}")
    return salvage.beginning() if salvage else b""


def original_end(medium: Medium, sighting: Sighting, index: bytes) -> bytes | None:
    """`index` is what the records before it call for, in case its own is beyond repair."""
    header, stored = sighting.header, read_remains(medium, sighting).metadata
    if stored is None and protect(index, header.lanes, header.rows)[1] != header.metadata_crc:
        return None
    return _record(header, index if stored is None else stored, b"")


def _record(header: Header, metadata: bytes | memoryview, payload: bytes | memoryview) -> bytes:
    head = header.pack()
    return b"".join(
        (head, metadata, payload, protect(metadata, header.lanes, header.rows)[0], head[::-1])
    )
