"""Learning a block's phrases: which steps each level takes, and when it stops."""

from __future__ import annotations

from udooc_cli.alphabet.seeding import BYTE_PAIRS, plausible_seedings, take_sample
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.alphabet.seeding import Seeding


class Effort:
    """Rounds merge the pairs that occur at least a threshold number of times.

    The threshold starts at the sequence's length over `start` and is divided by `fall` after each
    round, but only gently after one that shortened the sequence by more than the share `hold`:
    logs and markup need their frequent phrases built whole before rare pairs cut into them.
    Merging ends when a round saves fewer than `worthwhile` bits per symbol (at the lowest threshold
    only, unless `hasty`), or when `budget` symbols per input byte have been walked.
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


EFFORTS = {
    1: Effort(start=10000, fall=3, hold=1, worthwhile=1.8, budget=2, hasty=True),
    2: Effort(start=10000, fall=4, hold=1, worthwhile=1.0, budget=2, hasty=True),
    3: Effort(start=5000, fall=5, hold=0.3, worthwhile=0.6, budget=2.5, hasty=True),
    4: Effort(start=3000, fall=6, hold=0.25, worthwhile=0.6, budget=3),
    5: Effort(start=2000, fall=6, hold=0.2, worthwhile=0.4, budget=3.5),
    6: Effort(start=1000, fall=5, hold=0.15, worthwhile=0.3, budget=4),
    7: Effort(start=300, fall=3, hold=0.1, worthwhile=0.1, budget=8, reparses=1),
    8: Effort(start=300, fall=2, hold=0.05, worthwhile=0.04, budget=12, reparses=2),
    9: Effort(start=100, fall=1.6, hold=0.03, worthwhile=0.02, budget=16, reparses=3),
}
_TRIAL = Effort(start=1000, fall=5, hold=0.2, worthwhile=0.5, budget=2.5)
_AFTER_REPARSE = Effort(start=1 << 30, fall=1, hold=1, worthwhile=0.05, budget=1, reparses=1)
_GENTLE_FALL = 1.3
_LOWEST_THRESHOLD = 2
# In prose, which merging saves fewer than so many bits a seed, the rarest pairs gain little and
# make the table slow to read.
_PROSE_BITS_SAVED, _PROSE_THRESHOLD = 3, 4
# Symbols shorter than this on average are not yet words, so even haste goes on merging.
_WORD_SIZE = 4.3
# The table is much of a small block, which repays spelling its phrases anew.
_RESPELLING_LEVEL, _SMALL_BLOCK_SIZE = 6, 1 << 20
# Small samples flatter small seeds, so a rival must beat the likeliest seeding by this factor.
_TRIAL_MARGIN = 0.98


def cut_seeds(data: memoryview, level: int) -> _native.Grammar:
    effort = EFFORTS[level]
    grammar = _choose_seeding(data, effort)(data)
    return BYTE_PAIRS(data) if _is_crowded(grammar, len(data), effort) else grammar


def learn_phrases(
    data: memoryview, level: int, uw: str | None, seeds: _native.Grammar | None = None
) -> _native.Grammar:
    """`seeds`, if they have been cut already, are what grows into the result."""
    effort, grammar = EFFORTS[level], seeds or cut_seeds(data, level)
    if effort.reparses or (not effort.hasty and _has_many_rare_words(grammar, len(data))):
        _native.prune(grammar, uw, True)
    _merge_rounds(grammar, len(data), effort)
    _native.prune(grammar, uw, False)
    for reparse in range(effort.reparses):
        if reparse:
            _merge_rounds(grammar, len(data), _AFTER_REPARSE)
            _native.prune(grammar, uw, False)
        _native.reparse(grammar, uw)
        _native.prune(grammar, uw, True)
    if level >= _RESPELLING_LEVEL and len(data) <= _SMALL_BLOCK_SIZE:
        _native.prune(grammar, uw, True)
    return grammar


def _is_crowded(grammar: _native.Grammar, size: int, effort: Effort) -> bool:
    """So many distinct seeds that their table would be slow to write and to read."""
    if _native.alphabet_size(grammar) < size // 32 + (1 << 15):
        return False
    return effort.hasty or _native.lone_bytes(grammar) > size // 2


def _has_many_rare_words(grammar: _native.Grammar, size: int) -> bool:
    """Enough to be worth spelling in pieces, yet not so many that doing so is slow."""
    return size // 8 < _native.lone_bytes(grammar) < size // 3


def _merge_rounds(grammar: _native.Grammar, size: int, effort: Effort) -> None:
    length = _native.sequence_length(grammar)
    threshold, walked, saved = length / effort.start, 0, 0
    spares_reader = size > _SMALL_BLOCK_SIZE and not effort.reparses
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


def _choose_seeding(data: memoryview, effort: Effort) -> Seeding:
    thorough = effort.reparses > 1
    sample = take_sample(data, 1 << 19 if thorough else max(len(data) // 96, 1 << 14))
    likeliest, *rivals = plausible_seedings(sample, thorough=thorough)
    if not rivals:
        return likeliest
    best, best_size = likeliest, _trial_size(likeliest, sample) * _TRIAL_MARGIN
    for rival in rivals:
        if (size := _trial_size(rival, sample)) < best_size:
            best, best_size = rival, size
    return best


def _trial_size(seeding: Seeding, sample: bytes) -> float:
    grammar = seeding(sample)
    _merge_rounds(grammar, len(sample), _TRIAL)
    _native.prune(grammar, None, False)
    try:
        return sum(_native.measure(grammar, None))
    except OverflowError:
        return float("inf")
