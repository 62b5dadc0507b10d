"""Rebuilding a damaged stripe from its parity. Whatever is guessed, the stripe's CRC-32 decides."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from udooc_cli.container.mending.doubts import LOST, SOUND, SUSPECT, Doubts, flip
from udooc_cli.container.mending.knots import untangle
from udooc_cli.container.parity import PARITY_HEADER_SIZE, ParityHeader, parity_record
from udooc_cli.kernels import _native


class _Stage(NamedTuple):
    """How much a turn of the lanes and the checksums takes on trust."""

    pairs_anywhere: bool = True  # two bits that fit a span's CRC, though their lanes look intact
    bold: bool = True  # a lane's correction that nothing checks
    erased: int = 0  # the doubt from which a byte counts as lost; 0 for none


_CAUTIOUS = _Stage(pairs_anywhere=False, bold=False)
_FOR_BITS = (_CAUTIOUS, _Stage(bold=False), _Stage(), _Stage(erased=SUSPECT))
# A wrong correction hides its lane's errors, so each plan starts afresh. The last two are for runs.
_PLANS = (_FOR_BITS, (_Stage(erased=SUSPECT),), (_Stage(erased=LOST),))
_MOST_KNOTTED_SPANS, _MOST_KNOT_TRIALS = 4, 24
_MOST_ROUNDS = 32
_MOST_RUN_TRIALS = 4


def mend_stripe(
    raw: bytes | memoryview, header: ParityHeader, holes: Iterable[range] = ()
) -> bytes | None:
    """A stripe and its parity record as they were written; None if that is beyond the parity.

    `holes` are the parts of `raw` that could not be read. If `raw` is short, its end is one too.
    """
    received, lost = _as_word(raw, header, holes)
    for word in _candidates(received, header, lost):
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
    word, lost = _as_word(raw, header, holes)
    doubts = Doubts(word, header.stripe_size, lost, is_trial=False)
    doubts.review()
    for stage in _FOR_BITS:
        _take_turns(doubts, header, stage)
    improved = bytearray(raw)
    for sound in re.finditer(bytes([SOUND]) + b"+", doubts.levels[: len(raw)]):
        improved[sound.start() : sound.end()] = word[sound.start() : sound.end()]
    return bytes(improved)


def _as_word(
    raw: bytes | memoryview, header: ParityHeader, holes: Iterable[range]
) -> tuple[bytearray, list[range]]:
    """The stripe's bytes and then its parity, and the holes in those."""
    size, whole_size = header.stripe_size, header.stripe_size + header.record_size
    word = bytearray(raw[:whole_size]).ljust(whole_size, b"\0")
    del word[-PARITY_HEADER_SIZE:], word[size : size + PARITY_HEADER_SIZE]
    return word, [_in_word(hole, header) for hole in (*holes, range(len(raw), whole_size))]


def _in_word(hole: range, header: ParityHeader) -> range:
    """Where a part of the file lies once the parity record's two headers are taken out."""

    def moved(position: int) -> int:
        gone = min(max(position - header.stripe_size, 0), PARITY_HEADER_SIZE)
        return min(max(position - gone, 0), header.stripe_size + header.parity_size)

    return range(moved(hole.start), moved(hole.stop))


def _is_right(word: bytearray, header: ParityHeader) -> bool:
    return _native.crc32(memoryview(word)[: header.stripe_size]) == header.crc


def _candidates(
    received: bytearray, header: ParityHeader, holes: list[range]
) -> Iterator[bytearray]:
    """The quick ones first."""
    yield received
    yield _by_lanes(received.copy(), header)
    word = received.copy()
    if _native.mend_run(word, header.lanes, header.rows, b""):
        yield word
    for plan in _PLANS:
        word[:] = received
        doubts = _reviewed(word, header, holes)
        for stage in plan:
            _take_turns(doubts, header, stage)
            yield word
            # A wrong guess at a span's bits has made it look sound.
            yield _by_lanes(word.copy(), header)
            if stage is _CAUTIOUS:
                yield from _by_untangling(doubts, header)
    yield from _by_runs(received, header)


def _by_lanes(word: bytearray, header: ParityHeader) -> bytearray:
    _native.mend_lanes(word, header.lanes, header.rows, b"")
    return word


def _take_turns(doubts: Doubts, header: ParityHeader, stage: _Stage) -> None:
    """The lanes and the checksums each clear errors that stopped the other."""
    shape = (doubts.word, header.lanes, header.rows, doubts.levels)
    for _ in range(_MOST_ROUNDS):
        _, unsolved = _native.mend_lanes(*shape, stage.erased, stage.bold)
        if _is_right(doubts.word, header):
            return
        if not (doubts.review() or doubts.guess_pairs(unsolved, anywhere=stage.pairs_anywhere)):
            return


def _by_untangling(doubts: Doubts, header: ParityHeader) -> Iterator[bytearray]:
    word = doubts.word
    _, unsolved = _native.mend_lanes(word, header.lanes, header.rows, doubts.levels, 0, False)
    spans = doubts.bad_spans(_MOST_KNOTTED_SPANS)
    guesses = (bits for span in spans for bits in untangle(word, unsolved, *span))
    for bits in islice(guesses, _MOST_KNOT_TRIALS):
        trial = word.copy()
        flip(trial, bits)
        _take_turns(_reviewed(trial, header), header, _Stage(bold=False))
        yield trial


def _reviewed(word: bytearray, header: ParityHeader, holes: Iterable[range] = ()) -> Doubts:
    doubts = Doubts(word, header.stripe_size, holes)
    doubts.review()
    return doubts


def _by_runs(received: bytearray, header: ParityHeader) -> Iterator[bytearray]:
    """Where a run left many bytes as they were, the shortest that fits may not be the true one."""
    doubts = _reviewed(received.copy(), header)
    for _ in range(_MOST_RUN_TRIALS):
        word = received.copy()
        stop = _native.mend_run(word, header.lanes, header.rows, doubts.levels)
        if not stop:
            return
        yield word
        doubts.levels[stop - 1] = SOUND
