"""Rebuilding a damaged group from its parity. Whatever is guessed, the group's CRC-32 decides."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from udooc_cli.container.mending.doubts import LOST, SOUND, SUSPECT, Doubts, flip
from udooc_cli.container.mending.knots import untangle
from udooc_cli.container.parity import PARITY_HEADER_SIZE, ParityHeader, parity_record
from udooc_cli.kernels import _native

# A plan's stages, each with the doubt from which a byte counts as lost (0: none), and whether a
# lane's correction is believed unchecked. A wrong one hides its lane's errors, so each plan starts
# afresh. The first is for scattered bits, the others for several runs.
_PLANS = (
    ((0, False), (0, True), (SUSPECT, True)),
    ((SUSPECT, True),),
    ((LOST, True),),
)
_MOST_ROUNDS = 32
_MOST_RUN_TRIALS = 4


def mend_group(
    raw: bytes | memoryview, header: ParityHeader, holes: Iterable[range] = ()
) -> bytes | None:
    """A group and its parity record as they were written; None if that is beyond the parity.

    `holes` are the parts of `raw` that could not be read. If `raw` is short, its end is one too.
    """
    received, lost = _as_word(raw, header, holes)
    for word in _candidates(received, header, lost):
        if _is_right(word, header):
            group = memoryview(word)[: header.group_size]
            return b"".join((group, parity_record(group, header.rows, header.lanes)))
    return None


def improve_group(
    raw: bytes | memoryview, header: ParityHeader, holes: Iterable[range] = ()
) -> bytes:
    """For a group beyond its parity: `raw` with each header, table and span that can be mended.

    No other byte changes. In a field block a span may be mended wrongly: its frames' CRCs tell.
    """
    word, lost = _as_word(raw, header, holes)
    doubts = Doubts(word, header.group_size, lost, is_trial=False)
    doubts.review()
    for erased, bold in _PLANS[0]:
        _take_turns(doubts, header, erased, bold)
    improved = bytearray(raw)
    for sound in re.finditer(bytes([SOUND]) + b"+", doubts.levels[: len(raw)]):
        improved[sound.start() : sound.end()] = word[sound.start() : sound.end()]
    return bytes(improved)


def _as_word(
    raw: bytes | memoryview, header: ParityHeader, holes: Iterable[range]
) -> tuple[bytearray, list[range]]:
    """The group's bytes and then its parity, and the holes in those."""
    size, whole_size = header.group_size, header.group_size + header.record_size
    word = bytearray(raw[:whole_size]).ljust(whole_size, b"\0")
    del word[-PARITY_HEADER_SIZE:], word[size : size + PARITY_HEADER_SIZE]
    return word, [_in_word(hole, header) for hole in (*holes, range(len(raw), whole_size))]


def _in_word(hole: range, header: ParityHeader) -> range:
    """Where a part of the file lies once the parity record's two headers are taken out."""

    def moved(position: int) -> int:
        gone = min(max(position - header.group_size, 0), PARITY_HEADER_SIZE)
        return min(max(position - gone, 0), header.group_size + header.parity_size)

    return range(moved(hole.start), moved(hole.stop))


def _is_right(word: bytearray, header: ParityHeader) -> bool:
    return _native.crc32(memoryview(word)[: header.group_size]) == header.crc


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
        doubts = Doubts(word, header.group_size, holes)
        doubts.review()
        for erased, bold in plan:
            _take_turns(doubts, header, erased, bold)
            yield word
            # A wrong guess at a span's bits has made it look sound.
            yield _by_lanes(word.copy(), header)
            yield from _by_last_bits(doubts, header)
    yield from _by_runs(received, header)


def _by_lanes(word: bytearray, header: ParityHeader) -> bytearray:
    _native.mend_lanes(word, header.lanes, header.rows, b"")
    return word


def _take_turns(doubts: Doubts, header: ParityHeader, erased: int, bold: bool) -> None:
    """The lanes and the checksums each clear errors that stopped the other."""
    shape = (doubts.word, header.lanes, header.rows, doubts.levels)
    for _ in range(_MOST_ROUNDS):
        _, unsolved = _native.mend_lanes(*shape, erased, bold)
        if _is_right(doubts.word, header) or not (doubts.review() or doubts.guess_pairs(unsolved)):
            return


def _by_last_bits(doubts: Doubts, header: ParityHeader) -> Iterator[bytearray]:
    if span := doubts.last_bad_span():
        word = doubts.word
        _, unsolved = _native.mend_lanes(word, header.lanes, header.rows, doubts.levels, 0, False)
        for bits in untangle(word, unsolved, *span):
            flip(word, bits)
            yield word
            flip(word, bits)


def _by_runs(received: bytearray, header: ParityHeader) -> Iterator[bytearray]:
    """Where a run left many bytes as they were, the shortest that fits may not be the true one."""
    doubts = Doubts(received.copy(), header.group_size, ())
    doubts.review()
    for _ in range(_MOST_RUN_TRIALS):
        word = received.copy()
        stop = _native.mend_run(word, header.lanes, header.rows, doubts.levels)
        if not stop:
            return
        yield word
        doubts.levels[stop - 1] = SOUND
