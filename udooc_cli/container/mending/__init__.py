"""Rebuilding a damaged stripe from its parity.

The stripe followed by its parity is one Reed-Solomon code word, here called `word`. With two rows,
a lane alone corrects only one error, so several decoders are tried, the quickest first:

1. Each lane by itself, by Berlekamp-Massey. That mends a few scattered bytes.
2. One run of errors, by error trapping. That mends a run nearly as long as the parity.
3. Erasures, where bytes could not be read or are sectors of zeros.
4. Iterative decoding, as of a product code. The lanes and the records' own checksums take turns,
   and each clears errors that stopped the other. That mends many scattered bits.

Any of them can be wrong, so a result counts only if the stripe's CRC-32 holds.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from udooc_cli.container.mending.bit_flips import bits_in_shared_lanes, flip
from udooc_cli.container.mending.damage_map import ERASED, SUSPECT, VERIFIED, DamageMap
from udooc_cli.container.mending.erasures import (
    correct_erasures,
    with_two_sectors_erased,
    zeroed_ranges,
)
from udooc_cli.container.parity import PARITY_HEADER_SIZE, SECTOR, ParityHeader, parity_record
from udooc_cli.kernels import _native


class _Stage(NamedTuple):
    """How much a turn of the lanes and the checksums takes on trust."""

    pairs_anywhere: bool = True  # two bits that fit a span's CRC, though their lanes look intact
    unchecked: bool = True  # a lane's correction that leaves no parity over to check it
    erased: int = 0  # the level of doubt from which a byte counts as an erasure; 0 for none


_CAUTIOUS = _Stage(pairs_anywhere=False, unchecked=False)
_FOR_BITS = (_CAUTIOUS, _Stage(unchecked=False), _Stage(), _Stage(erased=SUSPECT))
# A wrong correction hides its lane's errors, so each plan starts afresh. The last two are for runs.
_PLANS = (_FOR_BITS, (_Stage(erased=SUSPECT),), (_Stage(erased=ERASED),))
_MOST_ROUNDS = 32
# The search for bits that share lanes takes on so many spans, and tries so many of its findings.
_MOST_SEARCHED_SPANS, _MOST_BIT_TRIALS = 4, 24
# How many places are tried for a run. The second is for a small stripe with damage in one place:
# there a sector can put two errors in a lane, and it may fit in each row of the two spans under it.
_FEW_RUN_TRIALS, _MANY_RUN_TRIALS = 4, 2048


def mend_stripe(
    raw: bytes | memoryview, header: ParityHeader, holes: Iterable[range] = ()
) -> bytes | None:
    """A stripe and its parity record as they were written; None if that is beyond the parity.

    `holes` are the parts of `raw` that could not be read. If `raw` is short, its end is one too.
    """
    received, erased = _as_word(raw, header, holes)
    for word in _candidates(received, header, erased):
        if _is_right(word, header):
            stripe = memoryview(word)[: header.stripe_size]
            return b"".join((stripe, parity_record(stripe, header.rows, header.lanes)))
    return None


def improve_stripe(
    raw: bytes | memoryview, header: ParityHeader, holes: Iterable[range] = ()
) -> bytes:
    """For a stripe beyond its parity: `raw` with each header, table and span that can be mended.

    No other byte changes. In a field block a span may be mended wrongly: its frames' CRCs tell.
    """
    word, erased = _as_word(raw, header, holes)
    damage = DamageMap(word, header.stripe_size, erased, is_trial=False)
    damage.recheck()
    for stage in _FOR_BITS:
        _take_turns(damage, header, stage)
    improved = bytearray(raw)
    for verified in re.finditer(bytes([VERIFIED]) + b"+", damage.levels[: len(raw)]):
        improved[verified.start() : verified.end()] = word[verified.start() : verified.end()]
    return bytes(improved)


def _as_word(
    raw: bytes | memoryview, header: ParityHeader, holes: Iterable[range]
) -> tuple[bytearray, list[range]]:
    """The stripe's bytes and then its parity, and the holes and zeroed sectors in those."""
    size, whole_size = header.stripe_size, header.stripe_size + header.record_size
    word = bytearray(raw[:whole_size]).ljust(whole_size, b"\0")
    erased = [*holes, range(len(raw), whole_size), *zeroed_ranges(word)]
    del word[-PARITY_HEADER_SIZE:], word[size : size + PARITY_HEADER_SIZE]
    return word, [*filter(None, (_in_word(place, header) for place in erased))]


def _in_word(hole: range, header: ParityHeader) -> range:
    """Where a part of the file lies once the parity record's two headers are taken out."""

    def moved(position: int) -> int:
        gone = min(max(position - header.stripe_size, 0), PARITY_HEADER_SIZE)
        return min(max(position - gone, 0), header.stripe_size + header.parity_size)

    return range(moved(hole.start), moved(hole.stop))


def _is_right(word: bytearray, header: ParityHeader) -> bool:
    return _native.crc32(memoryview(word)[: header.stripe_size]) == header.crc


def _candidates(
    received: bytearray, header: ParityHeader, erased: list[range]
) -> Iterator[bytearray]:
    """The quick ones first."""
    yield received
    yield _by_lanes(received.copy(), header)
    word = received.copy()
    if _native.mend_run(word, header.lanes, header.rows, b""):
        yield word
    word[:] = received
    if erased and correct_erasures(word, header, erased):
        yield word
    for plan in _PLANS:
        word[:] = received
        damage = _mapped(word, header, erased)
        for stage in plan:
            _take_turns(damage, header, stage)
            yield word
            # A wrong guess at a span's bits has made it look sound.
            yield _by_lanes(word.copy(), header)
            if stage is _CAUTIOUS:
                yield from _by_shared_lanes(damage, header)
    damage = _mapped(received.copy(), header)
    if erased:
        yield from with_two_sectors_erased(received, header, erased, damage.levels)
    yield from _by_runs(received, header, damage)


def _by_lanes(word: bytearray, header: ParityHeader) -> bytearray:
    _native.mend_lanes(word, header.lanes, header.rows, b"")
    return word


def _take_turns(damage: DamageMap, header: ParityHeader, stage: _Stage) -> None:
    """The lanes and the checksums each clear errors that stopped the other."""
    shape = (damage.word, header.lanes, header.rows, damage.levels)
    for _ in range(_MOST_ROUNDS):
        _, unsolved = _native.mend_lanes(*shape, stage.erased, stage.unchecked)
        if _is_right(damage.word, header):
            return
        if not (damage.recheck() or damage.guess_pairs(unsolved, anywhere=stage.pairs_anywhere)):
            return


def _by_shared_lanes(damage: DamageMap, header: ParityHeader) -> Iterator[bytearray]:
    word = damage.word
    _, unsolved = _native.mend_lanes(word, header.lanes, header.rows, damage.levels, 0, False)
    spans = damage.bad_spans(_MOST_SEARCHED_SPANS)
    guesses = (bits for span in spans for bits in bits_in_shared_lanes(word, unsolved, *span))
    for bits in islice(guesses, _MOST_BIT_TRIALS):
        trial = word.copy()
        flip(trial, bits)
        _take_turns(_mapped(trial, header), header, _Stage(unchecked=False))
        yield trial


def _mapped(word: bytearray, header: ParityHeader, erased: Iterable[range] = ()) -> DamageMap:
    damage = DamageMap(word, header.stripe_size, erased)
    damage.recheck()
    return damage


def _by_runs(received: bytearray, header: ParityHeader, damage: DamageMap) -> Iterator[bytearray]:
    """Where a run left many bytes as they were, the shortest that fits may not be the true one."""
    is_one_sector = header.lanes < SECTOR and damage.bad_span_count <= 2
    for _ in range(_MANY_RUN_TRIALS if is_one_sector else _FEW_RUN_TRIALS):
        word = received.copy()
        stop = _native.mend_run(word, header.lanes, header.rows, damage.levels)
        if not stop:
            return
        yield word
        damage.levels[stop - 1] = VERIFIED
