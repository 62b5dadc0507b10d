"""Undoing what a text-mode transfer did to a file's line ends.

Where LF became CRLF, the added CRs are simply removed. Where CRLF became LF, nothing marks the LFs
that had a CR. But a record's header states its true size, which says how many are gone, and each
span has a checksum, which picks out the right guess at their places. A table is too long for
guessing, so `lost_returns` works out its CRs from its parity.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, combinations, islice

from udooc_cli.container.headers import SPAN_SIZE, Header
from udooc_cli.container.protection import protect
from udooc_cli.damage.lost_returns import likely_metadata
from udooc_cli.damage.medium import Edited, Medium
from udooc_cli.damage.survey import Sighting, survey
from udooc_cli.kernels import _native

_SAMPLE_SIZE = 1 << 20
_BYTES_PER_LEFT_PAIR = 1 << 21
# Enough for three CRs in a span, and few enough that a wrong guess passes once in a million.
_MOST_GUESSES = 4000
# Metadata longer than this has the lanes that `likely_metadata` needs.
_GUESSABLE_SIZE = 24_000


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


def without_returns(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n")


def restored_record(header: Header, stored: bytes) -> bytes:
    """As much of the record as its checksums confirm, then the rest as it is."""
    head = header.pack()
    ends = without_returns(head), without_returns(head[::-1])
    if not (stored.startswith(ends[0]) and stored.endswith(ends[1])):
        return stored
    body = stored[len(ends[0]) : -len(ends[1])]
    return head + _restored_body(header, body) + head[::-1]


def _restored_body(header: Header, body: bytes) -> bytes:
    found = _restored_metadata(header, body) if len(body) < header.tail_start else None
    if found is None:
        return body
    metadata, parity, at = found
    pieces, crcs = [metadata], metadata[header.table_size :]
    for span in range(header.span_count):
        size = min(SPAN_SIZE, header.payload_size - span * SPAN_SIZE)
        stated = crcs[4 * span : 4 * span + 4]
        for guess, added in _guesses(body[at : at + size]):
            if _native.span_crcs(guess) == stated:
                pieces.append(guess)
                at += size - added
                break
        else:
            return b"".join([*pieces, body[at:]])
    return b"".join([*pieces, parity])


def _restored_metadata(header: Header, body: bytes) -> tuple[bytes, bytes, int] | None:
    """The metadata, its parity, and where the payload starts in `body`."""
    size = header.metadata_size
    by_trial = islice(_guesses(body[:size]), None if size <= _GUESSABLE_SIZE else 1)
    for metadata, added in chain(by_trial, likely_metadata(header, body)):
        parity, crc = protect(metadata, header.lanes, header.rows)
        if crc == header.metadata_crc:
            return metadata, parity, size - added
    return None


def _guesses(window: bytes) -> Iterator[tuple[bytes, int]]:
    """What this many bytes may have been, likeliest first, and how many CRs that adds."""
    yield window, 0
    lines = window.split(b"\n")
    feeds = range(1, len(lines))
    choices = chain.from_iterable(combinations(feeds, count) for count in feeds)
    # Text with CRLF line ends, in a stored block, has lost them all.
    for chosen in chain([tuple(feeds)], islice(choices, _MOST_GUESSES)):
        edges = zip((0, *chosen), (*chosen, len(lines)), strict=True)
        guess = b"\r\n".join(b"\n".join(lines[start:stop]) for start, stop in edges)
        # A CR that those before it push out of the window is no part of this guess.
        pushed_out = guess.count(b"\r\n", len(window))
        yield guess[: len(window)], len(chosen) - pushed_out
