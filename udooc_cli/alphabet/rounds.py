"""Rounds of pair merging: how the threshold falls, and when to stop."""

from __future__ import annotations

from udooc_cli.kernels import _native

_GENTLE_FALL = 1.3
_LOWEST_THRESHOLD = 2
# Merging saves prose fewer than so many bits a seed. Its rarest pairs gain little, and make the
# table slow to read.
_PROSE_BITS_SAVED, _PROSE_THRESHOLD = 3, 4
# Symbols shorter than this on average are not yet words, so even haste goes on merging.
_WORD_SIZE = 4.3


class Effort:
    """Rounds merge the pairs that occur at least a threshold number of times.

    The threshold starts at the sequence's length over `start` and is divided by `fall` after each
    round, but only gently after one that shortened the sequence by more than the share `hold`:
    logs and markup need their frequent phrases built whole before rare pairs cut into them.
    Merging ends when a round saves fewer than `worthwhile` bits per symbol (at the lowest threshold
    only, unless `hasty`), or when `budget` symbols per input byte have been walked. The block is
    then spelled anew `reparses` times.
    """

    def __init__(
        self,
        *,
        start: int,
        fall: float,
        hold: float,
        worthwhile: float,
        budget: float,
        hasty: bool = False,
        reparses: int = 0,
    ) -> None:
        self.start, self.fall, self.hold = start, fall, hold
        self.worthwhile, self.budget, self.hasty = worthwhile, budget, hasty
        self.reparses = reparses


def merge_rounds(
    grammar: _native.Grammar, size: int, effort: Effort, *, spares_reader: bool = False
) -> None:
    """`spares_reader` leaves out the rarest pairs if the text behaves like prose."""
    length = _native.sequence_length(grammar)
    threshold, walked, saved = length / effort.start, 0, 0
    most_saved_in_prose = _PROSE_BITS_SAVED * length if spares_reader else 0
    while walked < effort.budget * size:
        lowest = _PROSE_THRESHOLD if saved < most_saved_in_prose else _LOWEST_THRESHOLD
        gain = _native.merge(grammar, max(round(threshold), lowest))
        walked, saved = walked + length, saved + gain
        before, length = length, _native.sequence_length(grammar)
        impatient = effort.hasty and length * _WORD_SIZE < size
        if (impatient or round(threshold) <= lowest) and gain < effort.worthwhile * before:
            break
        threshold /= _GENTLE_FALL if before - length > effort.hold * before else effort.fall
