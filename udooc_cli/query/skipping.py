"""Choosing the pieces of a block that are worth decoding.

Each kind's filter says which pieces may hold a needle, without making their text. A match needs its
whole line, so the neighbours that share a line with such a piece are decoded too.
"""

from __future__ import annotations

import os

from udooc_cli.kinds.contents import (
    BY_RANKS,
    BY_TABLE,
    ENDS_WITH_NEWLINE,
    MAY_HOLD_NEEDLE,
    Contents,
)

# A filter that leaves more of a block than this costs more than it saves.
_WORTHWHILE_SHARE = 0.5
_LONGEST_REST = 15
_CANDIDATES = bytes(verdict & MAY_HOLD_NEEDLE for verdict in range(256))


def verdicts(contents: Contents, payload: memoryview, needles: bytes) -> bytes | None:
    """What the block's filter says of each piece; None if no filter applies.

    For measuring, UDZ_SKIP, such as "0,3", gives its steps: for spans, and for other pieces.
    """
    spans, _, others = os.environ.get("UDZ_SKIP", "").partition(",")
    steps = BY_TABLE | BY_RANKS
    if spans.isdecimal() and others.isdecimal():
        steps = int(spans if contents.header.layout.pieces_are_spans else others)
    return contents.verdicts(payload, needles, steps) if steps else None


def whole_lines(judged: bytes, lines_before: list[int]) -> list[range]:
    """Runs of pieces that hold all that the block has of each line in a candidate."""
    candidates, runs = judged.translate(_CANDIDATES), [range(0)]
    piece = candidates.find(1)
    while piece >= 0:
        start, stop = piece, piece + 1
        while start > runs[-1].stop and not judged[start - 1] & ENDS_WITH_NEWLINE:
            start -= 1
            if lines_before[start + 1] > lines_before[start]:
                break
        while stop < len(judged) and not judged[stop - 1] & ENDS_WITH_NEWLINE:
            stop += 1
            if lines_before[stop] > lines_before[stop - 1]:
                break
        start = runs.pop().start if start <= runs[-1].stop else start
        runs.append(range(start, stop))
        piece = candidates.find(1, max(piece + 1, stop - 1))
    return [run for run in runs if run]


class Skipper:
    """For the blocks of one file. Where needles are everywhere, filtering only costs time.

    So after a block in which it saved too little, the next 1, 3, 7 and then 15 blocks are not
    filtered (exponential backoff). Threads share it without a lock, since a lost update changes
    only the speed.
    """

    def __init__(self, needles: bytes | None) -> None:
        self._needles = needles
        self._rest = self._resting = 0

    def plan(self, contents: Contents, payload: memoryview) -> list[tuple[range, bool]]:
        """The runs of pieces to decode, and whether each is known to start a line."""
        everything = [(contents.pieces, False)]
        if self._resting > 0:
            self._resting -= 1
            return everything
        lines_before = contents.lines_before() if self._needles is not None else None
        if self._needles is None or not lines_before or not lines_before[-1]:
            return everything
        if (judged := verdicts(contents, payload, self._needles)) is None:
            return everything
        runs = whole_lines(judged, lines_before)
        has_paid = sum(map(len, runs)) <= _WORTHWHILE_SHARE * len(judged)
        self._resting = 0 if has_paid else self._rest
        self._rest = 0 if has_paid else min(2 * self._rest + 1, _LONGEST_REST)
        return [(run, bool(judged[run.start - 1] & ENDS_WITH_NEWLINE)) for run in runs]
