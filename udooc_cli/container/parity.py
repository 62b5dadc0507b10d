"""The parity record, which guards the stored bytes before it, and how much parity udz writes."""

from __future__ import annotations

import struct

from udooc_cli.container.headers import MARKER, MAX_RECORD_SIZE, Header, parse_header
from udooc_cli.container.protection import SEAL_SIZE, seal, unseal
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native

PARITY_KIND = 5
_PARITY_MARKER = MARKER + bytes([PARITY_KIND])
_FIELDS = struct.Struct("<5sBIII")
PARITY_HEADER_SIZE = _FIELDS.size + SEAL_SIZE

# Every block of a stripe starts within this many bytes of the stripe's start.
STRIPE_REACH = 4 << 20
# That much, one block, and an end record.
MAX_STRIPE_SIZE = STRIPE_REACH + MAX_RECORD_SIZE + (13 << 20)
LANE_SIZE = 255
LEAST_ROWS, MOST_ROWS = 2, 64

SECTOR = 4096
# A run is found if it is this much shorter than the parity.
RUN_SLACK = 8
_LEAST_GUARDED_STREAM = 10_000
_LEAST_SECTOR_PROOF_STREAM = 100_000
# A stream's short last stripe gets this many, so that at 10% it too outlives a run of 64 KiB.
_LEAST_LATER_LANES = 2850


class ParityHeader:
    def __init__(self, rows: int, lanes: int, stripe_size: int, crc: int = 0) -> None:
        self.rows, self.lanes, self.stripe_size, self.crc = rows, lanes, stripe_size, crc
        self.parity_size = rows * lanes
        self.record_size = self.parity_size + 2 * PARITY_HEADER_SIZE

    def pack(self) -> bytes:
        return seal(_FIELDS.pack(_PARITY_MARKER, self.rows, self.lanes, self.stripe_size, self.crc))


def parse_parity_header(raw: bytes, *, repair: bool = True) -> ParityHeader | None:
    """None unless `raw` verifies as one. Raises for a verified one that breaks the rules."""
    fields = unseal(raw, repair=repair) if len(raw) == PARITY_HEADER_SIZE else None
    if fields is None or not fields.startswith(_PARITY_MARKER):
        return None
    header = ParityHeader(*_FIELDS.unpack(fields)[1:])
    if LEAST_ROWS <= header.rows <= MOST_ROWS and 1 <= header.stripe_size <= MAX_STRIPE_SIZE:
        least = _least_lanes(header.stripe_size, header.rows)
        if least <= header.lanes <= max(least, SECTOR):
            return header
    raise FormatError("a parity record states sizes that the format does not allow")


def parse_any_header(raw: bytes) -> Header | ParityHeader | None:
    """`raw` is as long as a block's header, or as long as there is input."""
    short = raw[:PARITY_HEADER_SIZE]
    if raw.startswith(_PARITY_MARKER):
        return parse_parity_header(short) or parse_header(raw)
    return parse_header(raw) or parse_parity_header(short)


def parity_record(stripe: bytes | memoryview, rows: int, lanes: int) -> bytes:
    head = ParityHeader(rows, lanes, len(stripe), _native.crc32(stripe)).pack()
    return b"".join((head, _native.parity(stripe, lanes, rows), head[::-1]))


def parity_shape(stripe_size: int, share: float | None, *, first: bool) -> tuple[int, int] | None:
    """The rows and lanes for a stripe, at `share` percent or by default. None for no parity."""
    if share == 0 or (share is None and first and stripe_size < _LEAST_GUARDED_STREAM):
        return None
    rows = max(round(LANE_SIZE * share / (100 + share)), LEAST_ROWS) if share else LEAST_ROWS
    lanes = _least_lanes(stripe_size, rows)
    stream_size = stripe_size + ParityHeader(rows, lanes, stripe_size).record_size
    if not first or stream_size >= _LEAST_SECTOR_PROOF_STREAM:
        lanes = max(lanes, -(-(SECTOR + RUN_SLACK) // rows))
    if not first and rows > LEAST_ROWS:
        lanes = max(lanes, _LEAST_LATER_LANES)
    return rows, lanes


def _least_lanes(stripe_size: int, rows: int) -> int:
    return -(-stripe_size // (LANE_SIZE - rows))
