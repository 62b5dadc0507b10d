"""Working out the header of a parity record that has lost both copies of it to two bad sectors.

The first sector may also have taken the end of the stripe, so the parity is still needed. Where the
known records stop tells the stripe's size to within a sector, and udz writes few shapes of parity
for a size. Each shape that would fill the gap is tried, with the surroundings of both headers as
erasures. Only the true one leaves every lane consistent. The corrected stripe then shows where its
last record ends, and so gives its exact size and its CRC.
"""

from __future__ import annotations

from udooc_cli.container.headers import HEADER_SIZE, Header
from udooc_cli.container.mending.erasures import correct_erasures
from udooc_cli.container.parity import (
    LEAST_ROWS,
    MAX_STRIPE_SIZE,
    MOST_ROWS,
    PARITY_HEADER_SIZE,
    SECTOR,
    TWO_SECTOR_PARITY,
    ParityHeader,
    lanes_for,
)
from udooc_cli.container.scanning import Scan
from udooc_cli.container.source import Source, ViewSource
from udooc_cli.kernels import _native

# A sector can hide this many bytes of small records: it need only touch the outermost headers.
_HIDDEN = SECTOR + 2 * HEADER_SIZE


def infer_parity_header(
    source: Source, start: int, gap_start: int, gap_stop: int | None
) -> ParityHeader | None:
    """For the stripe from `start`, whose parity record may lie in the gap. None if it does not."""
    known = gap_start - start
    largest = ParityHeader(MOST_ROWS, lanes_for(known + _HIDDEN, MOST_ROWS, first=False), known)
    size = largest.record_size + 2 * _HIDDEN
    if gap_stop is not None:
        size = min(size, gap_stop - gap_start)
    if known > MAX_STRIPE_SIZE or size < TWO_SECTOR_PARITY:
        return None
    # Zeros may be padding between streams, so the last other byte shows the record's end.
    filled = len(bytes(source.read_at(gap_start, size)).rstrip(b"\0"))
    for guess in _guesses(known, filled):
        raw = source.read_at(start, guess.stripe_size + guess.record_size)
        if header := _confirmed(raw, guess, known):
            return header
    return None


def _guesses(known: int, filled: int) -> list[ParityHeader]:
    """Each shape whose record would end near `filled`, with the longest stripe that gets it.

    Too long a stripe does no harm: it adds erased zeros to the end of the code word, and a cyclic
    code word that is followed by zeros is still one.
    """
    sizes, guesses = range(known, known + _HIDDEN + 1), []
    for rows in range(LEAST_ROWS, MOST_ROWS + 1):
        for first in (True, False):
            least, most = (rows * lanes_for(sizes[i], rows, first=first) for i in (0, -1))
            # Smaller parity is of no use, and would be tried at the end of every small file.
            if most >= TWO_SECTOR_PARITY and least - 2 * _HIDDEN <= filled <= most + 3 * _HIDDEN:
                longest = {lanes_for(size, rows, first=first): size for size in sizes}
                guesses += [(rows, lanes, size) for lanes, size in longest.items()]
    headers = [ParityHeader(*guess) for guess in dict.fromkeys(guesses)]
    return [header for header in headers if header.parity_size >= TWO_SECTOR_PARITY]


def _confirmed(raw: memoryview, guess: ParityHeader, known: int) -> ParityHeader | None:
    size, whole = guess.stripe_size, guess.stripe_size + guess.parity_size
    word = bytearray(raw[:size]) + raw[size + PARITY_HEADER_SIZE :]
    word = word[:whole].ljust(whole, b"\0")
    # Each range is shorter than a third of the parity, so a lane can correct its share of both.
    front = range(max(known - SECTOR, 0), known + _HIDDEN + 2 * HEADER_SIZE)
    if not correct_erasures(word, guess, [front, range(whole - _HIDDEN - SECTOR, whole)]):
        return None
    stripe = memoryview(word)[:size]
    found = Scan(ViewSource(stripe), max(known - HEADER_SIZE, 0))
    ends = [each.stop for each in found if each.is_closing and isinstance(each.header, Header)]
    if not ends:
        return None
    return ParityHeader(guess.rows, guess.lanes, ends[-1], _native.crc32(stripe[: ends[-1]]))
