"""Correcting erasures: bad bytes whose places are known.

A lane corrects twice as many erasures as errors. Bytes that could not be read are erasures. So, as
a rule, is a sector of zeros, since that is what disks and copying tools put for a lost one.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement, islice

from udooc_cli.container.parity import SECTOR, ParityHeader
from udooc_cli.kernels import _native

_ZEROED_SECTOR = re.compile(b"\0" * SECTOR + b"\0*")
_MOST_PAIR_TRIALS = 1024


def zeroed_ranges(raw: bytes | bytearray) -> list[range]:
    """The runs of zeros that could hold a sector, in a stripe with its parity record.

    A run at either end may be part of one, however short: the true bytes there are never zeros.
    """
    inner = [range(*run.span()) for run in _ZEROED_SECTOR.finditer(raw)]
    head, tail = raw[:SECTOR], raw[-SECTOR:]
    leading, trailing = len(head) - len(head.lstrip(b"\0")), len(tail) - len(tail.rstrip(b"\0"))
    return [*filter(None, [range(leading), *inner, range(len(raw) - trailing, len(raw))])]


def correct_erasures(word: bytearray, header: ParityHeader, erased: Iterable[range]) -> bool:
    """Change no other byte. Whether every lane then agrees with its parity."""
    marks = bytearray(len(word))
    for place in erased:
        marks[place.start : place.stop] = b"\1" * len(place)
    return not any(_native.mend_lanes(word, header.lanes, header.rows, marks, 1)[1])


def with_two_sectors_erased(
    received: bytearray, header: ParityHeader, zeros: list[range], doubted: bytearray
) -> Iterator[bytearray]:
    """Guesses for a stripe that holds zeros of its own, too many to take them all for erasures.

    `doubted` is 0 for each byte that a checksum has verified. The other zeros are divided into
    windows, and each pair of windows is tried that reaches all the lanes with errors.
    """
    lanes = header.lanes
    _, wrong = _native.mend_lanes(received.copy(), lanes, header.rows, bytes(len(received)))
    if lanes < 2 * SECTOR or wrong.count(1) > 2 * SECTOR:
        return
    # A window has one byte in a lane at most, and any sector lies whole in some window.
    windows = [run[at : at + lanes] for run in zeros for at in range(0, len(run), lanes - SECTOR)]
    windows = [window for window in windows if any(doubted[window.start : window.stop])]
    wrong_lanes = int.from_bytes(wrong, "little")
    missed = [wrong_lanes & ~_lanes_of(window, len(received), lanes) for window in windows]
    pairs = combinations_with_replacement(range(len(windows)), 2)
    for one, other in islice(
        (p for p in pairs if not missed[p[0]] & missed[p[1]]), _MOST_PAIR_TRIALS
    ):
        word = received.copy()
        if correct_erasures(word, header, (windows[one], windows[other])):
            yield word


def _lanes_of(window: range, word_size: int, lanes: int) -> int:
    """A mask with a byte for each lane. The word's last byte is in the last lane."""
    mask = (1 << 8 * len(window)) - 1 << 8 * ((window.start - word_size) % lanes)
    return mask | mask >> 8 * lanes
