"""Decoding one damaged block, so that all that was not hit keeps its offset."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from udooc_cli.archive.recovery.damaged_file import DamagedFile
from udooc_cli.archive.recovery.medium import Medium
from udooc_cli.archive.recovery.spans import decoded, mended_payload, salvage_spans
from udooc_cli.archive.recovery.survey import Sighting
from udooc_cli.container.headers import FIELDS, HEADER_SIZE, STORED, Header
from udooc_cli.container.protection import mend_metadata
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.kinds.contents import Contents
from udooc_cli.kinds.decode import read_contents
from udooc_cli.kinds.stored import unmask


class Salvage(NamedTuple):
    """A block's data at its true size. Outside these ranges, which are in order, it is right."""

    data: bytes
    unsure: Sequence[range] = ()
    lost: Sequence[range] = ()

    def verified(self) -> list[range]:
        """The parts of `data` that are right, in order."""
        doubtful = [*self.unsure, *self.lost]
        starts = [0, *(extent.stop for extent in doubtful)]
        stops = [*(extent.start for extent in doubtful), len(self.data)]
        return [part for part in map(range, starts, stops) if part]

    def beginning(self) -> bytes:
        """The data up to the first byte that may be wrong."""
        doubtful = self.unsure or self.lost
        return self.data[: doubtful[0].start] if doubtful else self.data


class Remains(NamedTuple):
    """A record's verified metadata, and its payload as each of its headers places it."""

    metadata: memoryview | None
    payloads: Sequence[memoryview]


def salvage_block(damaged: DamagedFile, sighting: Sighting) -> Salvage | None:
    """None if nothing can be had."""
    header = sighting.header
    untouched: Sequence[memoryview] = ()
    if header.kind == FIELDS:
        # A guess at a span's error may spoil a frame that the error itself had spared.
        untouched = read_remains(damaged.without_guesses, sighting).payloads
    return _salvage(header, read_remains(damaged.medium, sighting), untouched)


def salvage_body(header: Header, body: memoryview) -> Salvage | None:
    """For a reader that holds what follows a block's header. The body may stop short."""
    if len(body) <= header.metadata_size:
        return None
    metadata, payload, parity = header.sections(
        memoryview(bytes(body).ljust(header.tail_start, b"\0"))
    )
    remains = Remains(_metadata(header, [metadata], parity), [payload])
    return _salvage(header, remains, missing=max(header.parity_start - len(body), 0))


def _salvage(
    header: Header, remains: Remains, untouched: Sequence[memoryview] = (), missing: int = 0
) -> Salvage | None:
    metadata, payloads = remains
    if metadata is None and header.kind == STORED:
        salvage = Salvage(unmask(payloads[-1], header.parameter))
    elif metadata is None or (contents := _valid_contents(header, metadata)) is None:
        return None
    elif header.kind == FIELDS:
        salvage = _salvage_frames(
            contents, [mended_payload(contents, payloads, missing)[0], *payloads, *untouched]
        )
    else:
        salvage = Salvage(*salvage_spans(contents, *mended_payload(contents, payloads, missing)))
    if _native.crc32(salvage.data) == header.data_crc:
        return Salvage(salvage.data)
    # If no piece owns up to the difference, none can be trusted.
    return (
        salvage
        if salvage.unsure or salvage.lost
        else Salvage(salvage.data, [range(header.data_size)])
    )


def _valid_contents(header: Header, metadata: memoryview) -> Contents | None:
    try:
        contents = read_contents(header, metadata)
        _ = contents.table
    except FormatError:
        return None
    return contents


def read_remains(source: Medium, sighting: Sighting) -> Remains:
    header = sighting.header
    starts = [start for start in (sighting.by_head, sighting.by_tail) if start is not None]
    bodies = (_body(source, sighting, start) for start in dict.fromkeys(starts))
    candidates, payloads, parities = zip(*map(header.sections, bodies), strict=True)
    return Remains(_metadata(header, candidates, parities[-1]), payloads)


def _body(source: Medium, sighting: Sighting, start: int) -> memoryview:
    """The record after its header, were it to start at `start`; zeros where the file has none."""
    first, stop = start + HEADER_SIZE, start + HEADER_SIZE + sighting.header.tail_start
    body = bytearray(stop - first)
    low, high = max(first, sighting.room.start), min(stop, sighting.room.stop)
    if low < high:
        found = source.read_at(low, high - low)
        body[low - first : low - first + len(found)] = found
    return memoryview(body)


def _metadata(
    header: Header, candidates: Sequence[memoryview], parity: memoryview
) -> memoryview | None:
    mended = (mend_metadata(candidate, parity, header.metadata_crc) for candidate in candidates)
    return next((metadata for metadata in mended if metadata is not None), None)


def _salvage_frames(contents: Contents, payloads: Sequence[memoryview]) -> Salvage:
    frames = list(_frames(contents, payloads))
    data = b"".join(bytes(len(extent)) if text is None else text for extent, text in frames)
    return Salvage(data, lost=[extent for extent, text in frames if text is None])


def _frames(
    contents: Contents, payloads: Sequence[memoryview]
) -> Iterator[tuple[range, bytes | None]]:
    """Each frame has its own CRC, so one that decodes is whole, even under a bad span."""
    for frame in contents.pieces:
        tries = (decoded(contents, payload, range(frame, frame + 1)) for payload in payloads)
        extent = range(contents.starts[frame], contents.starts[frame + 1])
        yield extent, next((text for text in tries if text is not None), None)
