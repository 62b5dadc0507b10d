"""Putting back the CRs that a record lost when each CRLF in it became LF."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, combinations, islice

from udooc_cli.container.headers import SPAN_SIZE, Header
from udooc_cli.container.protection import protect
from udooc_cli.kernels import _native
from udooc_cli.stream.recovery.transit.tables import likely_metadata

# Enough for three CRs in a span, and few enough that a wrong guess passes once in a million.
_MOST_GUESSES = 4000
# Metadata longer than this has the lanes that `likely_metadata` needs.
_GUESSABLE_SIZE = 24_000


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
