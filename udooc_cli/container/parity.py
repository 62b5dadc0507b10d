"""The parity record, which guards the stripe before it, and how much parity udz writes.

The parity is an interleaved Reed-Solomon code. The stripe's bytes are dealt in turn to many lanes,
and each lane gets a few bytes of parity, one in each row. A run of bad bytes so puts only one or
two in any lane, and a stripe outlives a run that is nearly as long as its parity.
"""

from __future__ import annotations

import struct

from udooc_cli.container.headers import MARKER, MAX_RECORD_SIZE, Header, parse_header
from udooc_cli.container.protection import SEAL_SIZE, seal, unseal
from udooc_cli.container.versions import PARITY
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native

PARITY_KIND = PARITY
_PARITY_MARKER = MARKER + bytes([PARITY_KIND])
_FIELDS = struct.Struct("<5sBIII")
PARITY_HEADER_SIZE = _FIELDS.size + SEAL_SIZE

# Every block of a stripe starts within this many bytes of the stripe's start.
STRIPE_REACH = 4 << 20
# That much, one block, and an end record.
MAX_STRIPE_SIZE = STRIPE_REACH + MAX_RECORD_SIZE + (13 << 20)
LANE_SIZE = 255
LEAST_ROWS, MOST_ROWS = 2, 64

# The format lets any stripe have this many lanes, though it need fewer.
_SPARE_LANES = 4096

SECTOR, LARGE_SECTOR = 512, 4096
# A run is found if it is this much shorter than the parity.
RUN_SLACK = 8
# A stream of the first size outlives a run of one sector. One of the second outlives a large one,
# and with that much parity also any two sectors of zeros.
_SMALL_STREAM, _LARGE_STREAM = 10_000, 100_000
TWO_SECTOR_PARITY = LARGE_SECTOR + RUN_SLACK
# A stream's short last stripe gets this many, so that at 10% it too outlives a run of 64 KiB.
_LEAST_LATER_LANES = 2850
# The rate of flipped bits that so many rows or more undo in 19 tries of 20.
_BIT_ERROR_RATES = ((16, 1e-3), (8, 3e-4), (2, 1e-4))


class ParityHeader:
    def __init__(self, rows: int, lanes: int, stripe_size: int, crc: int = 0) -> None:
        self.rows, self.lanes, self.stripe_size, self.crc = rows, lanes, stripe_size, crc
        self.parity_size = rows * lanes
        self.record_size = self.parity_size + 2 * PARITY_HEADER_SIZE

    def pack(self) -> bytes:
        return seal(_FIELDS.pack(_PARITY_MARKER, self.rows, self.lanes, self.stripe_size, self.crc))


class Coverage:
    """What a file's parity lets it survive."""

    def __init__(self) -> None:
        self.stripes = self.parity_bytes = 0
        self.unprotected_bytes = 0
        self._protected_bytes = 0
        self._least_rows = self._least_parity = 0

    def add_stripe(self, header: ParityHeader) -> None:
        self._least_rows = min(self._least_rows or header.rows, header.rows)
        self._least_parity = min(self._least_parity or header.parity_size, header.parity_size)
        self.stripes += 1
        self.parity_bytes += header.record_size
        self._protected_bytes += header.stripe_size
        self.unprotected_bytes -= header.stripe_size

    @property
    def longest_run(self) -> int:
        """Of dead bytes, that every stripe outlives."""
        return max(self._least_parity - RUN_SLACK, 0)

    @property
    def bit_error_rate(self) -> float:
        return next((rate for rows, rate in _BIT_ERROR_RATES if self._least_rows >= rows), 0.0)

    def sentence(self) -> str:
        if not self.stripes:
            return "No parity: it survives any one bad byte, but not a dead sector."
        run = self.longest_run
        size = f"{run >> 10:,} KiB" if run >> 10 else f"{run} bytes"
        where = f"in each of its {self.stripes:,} stripes" if self.stripes > 1 else "anywhere"
        share = self.parity_bytes / self._protected_bytes
        bits = f"1 flipped bit in {round(1 / self.bit_error_rate, -2):,.0f}"
        damage = f"a dead run of {size} {where}"
        if self._least_parity >= TWO_SECTOR_PARITY:
            damage += f", any two zeroed sectors of {SECTOR} bytes"
        text = f"Parity {share:.1%}: it survives {damage}, or {bits}."
        if self.unprotected_bytes:
            text += f" That leaves out {self.unprotected_bytes:,} bytes that have no parity."
        return text


def parse_parity_header(raw: bytes, *, repair: bool = True) -> ParityHeader | None:
    """None unless `raw` verifies as one. Raises for a verified one that breaks the rules."""
    fields = unseal(raw, repair=repair) if len(raw) == PARITY_HEADER_SIZE else None
    if fields is None or not fields.startswith(_PARITY_MARKER):
        return None
    header = ParityHeader(*_FIELDS.unpack(fields)[1:])
    if LEAST_ROWS <= header.rows <= MOST_ROWS and 1 <= header.stripe_size <= MAX_STRIPE_SIZE:
        least = _least_lanes(header.stripe_size, header.rows)
        if least <= header.lanes <= max(least, _SPARE_LANES):
            return header
    raise FormatError("a parity record states sizes that the format does not allow")


def parse_any_header(raw: bytes, *, repair: bool = True) -> Header | ParityHeader | None:
    """`raw` is as long as a block's header, or as long as there is input."""
    short = raw[:PARITY_HEADER_SIZE]
    if raw.startswith(_PARITY_MARKER):
        return parse_parity_header(short, repair=repair) or parse_header(raw, repair=repair)
    return parse_header(raw, repair=repair) or parse_parity_header(short, repair=repair)


def parity_record(stripe: bytes | memoryview, rows: int, lanes: int) -> bytes:
    head = ParityHeader(rows, lanes, len(stripe), _native.crc32(stripe)).pack()
    return b"".join((head, _native.parity(stripe, lanes, rows), head[::-1]))


def parity_shape(stripe_size: int, share: float | None, *, first: bool) -> tuple[int, int] | None:
    """The rows and lanes for a stripe, at `share` percent or by default. None for no parity."""
    if share == 0 or (share is None and first and stripe_size < _SMALL_STREAM):
        return None
    rows = max(round(LANE_SIZE * share / (100 + share)), LEAST_ROWS) if share else LEAST_ROWS
    return rows, lanes_for(stripe_size, rows, first=first)


def lanes_for(stripe_size: int, rows: int, *, first: bool) -> int:
    """As many as udz writes. `first` says whether the stripe is the first of its stream."""
    lanes = _least_lanes(stripe_size, rows)
    stream_size = stripe_size + rows * lanes + 2 * PARITY_HEADER_SIZE
    if not first or stream_size >= _LARGE_STREAM:
        lanes = max(lanes, -(-TWO_SECTOR_PARITY // rows))
    elif stripe_size >= _SMALL_STREAM:
        lanes = max(lanes, -(-(SECTOR + RUN_SLACK) // rows))
    if not first and rows > LEAST_ROWS:
        lanes = max(lanes, _LEAST_LATER_LANES)
    return lanes


def written_shapes(stripe_size: int, rows: int, *, first: bool) -> list[tuple[int, int]]:
    """The shapes that any release gives such a stripe: udz 2.0 raised no small stream's lanes."""
    lanes = lanes_for(stripe_size, rows, first=first)
    is_small = first and rows * (lanes - 1) < SECTOR + RUN_SLACK
    return [(rows, lanes), *[(rows, _least_lanes(stripe_size, rows))] * is_small]


def _least_lanes(stripe_size: int, rows: int) -> int:
    return -(-stripe_size // (LANE_SIZE - rows))
