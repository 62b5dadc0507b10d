"""Learning a block's phrases: which steps each level takes."""

from __future__ import annotations

from itertools import pairwise

from udooc_cli.alphabet.rounds import Effort, merge_rounds
from udooc_cli.alphabet.seeding import BYTE_PAIRS, plausible_seedings, take_sample
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.alphabet.seeding import Seeding


EFFORTS = {
    1: Effort(start=20000, fall=3, hold=1, worthwhile=1.8, budget=2, hasty=True),
    2: Effort(start=20000, fall=4, hold=1, worthwhile=1.0, budget=2, hasty=True),
    3: Effort(start=5000, fall=5, hold=0.3, worthwhile=0.6, budget=2.5, hasty=True),
    4: Effort(start=3000, fall=6, hold=0.25, worthwhile=0.6, budget=3),
    5: Effort(start=2000, fall=6, hold=0.2, worthwhile=0.55, budget=3.5),
    6: Effort(start=700, fall=5, hold=0.12, worthwhile=0.3, budget=4),
    7: Effort(start=300, fall=3, hold=0.1, worthwhile=0.1, budget=8, reparses=1),
    8: Effort(start=300, fall=2, hold=0.05, worthwhile=0.04, budget=12, reparses=2),
    9: Effort(start=100, fall=1.6, hold=0.03, worthwhile=0.02, budget=16, reparses=3),
}
_TRIAL = Effort(start=1000, fall=5, hold=0.2, worthwhile=0.5, budget=2.5)
_AFTER_REPARSE = Effort(start=1 << 30, fall=1, hold=1, worthwhile=0.05, budget=1)
# The table is much of a small block, which repays spelling its phrases anew. That is slow, so the
# pieces of a large block do without.
_RESPELLING_LEVEL, _SMALL_BLOCK_SIZE = 6, 1 << 20
# Small samples flatter small seeds, so a rival must beat the likeliest seeding by this factor.
_TRIAL_MARGIN = 0.98


class Seeds:
    """A block, or a piece of one, cut into its first symbols."""

    def __init__(
        self, data: memoryview, level: int, whole: Seeds | None = None, places: range = range(0)
    ) -> None:
        """A piece is at `places` of the `whole`, and takes its seeds from there if they suit it."""
        effort = EFFORTS[level]
        self.data, self.block_size = data, len(whole.data if whole else data)
        self._seeding = _choose_seeding(data, effort)
        if whole and whole._seeding is self._seeding:
            self.grammar: _native.Grammar = _native.piece_of(
                whole.grammar, data, places.start, places.stop
            )
        else:
            self.grammar = self._seeding(data)
        if _is_crowded(self.grammar, len(data), effort):
            self._seeding, self.grammar = BYTE_PAIRS, BYTE_PAIRS(data)

    def pieces(self) -> list[tuple[memoryview, range]]:
        """The data and places of the stretches that are better off with a table each."""
        end = len(self.data), _native.sequence_length(self.grammar)
        edges = [(0, 0), *_native.content_cuts(self.grammar), end]
        return [(self.data[a[0] : b[0]], range(a[1], b[1])) for a, b in pairwise(edges)]


def learn_phrases(
    data: memoryview, level: int, uw: str | None, seeds: Seeds | None = None
) -> _native.Grammar:
    """`seeds`, if they have been cut already, are what grows into the result."""
    seeds = seeds or Seeds(data, level)
    effort, grammar = EFFORTS[level], seeds.grammar
    small, respells = len(data) <= _SMALL_BLOCK_SIZE, seeds.block_size <= _SMALL_BLOCK_SIZE
    if effort.reparses or (
        respells and not effort.hasty and _has_many_rare_words(grammar, len(data))
    ):
        _native.prune(grammar, uw, True)
    merge_rounds(grammar, len(data), effort, spares_reader=not small and not effort.reparses)
    _native.prune(grammar, uw, False)
    for reparse in range(effort.reparses):
        if reparse:
            merge_rounds(grammar, len(data), _AFTER_REPARSE)
            _native.prune(grammar, uw, False)
        _native.reparse(grammar, uw)
        _native.prune(grammar, uw, True)
    if small and level >= _RESPELLING_LEVEL:
        _native.prune(grammar, uw, respells)
    return grammar


def _is_crowded(grammar: _native.Grammar, size: int, effort: Effort) -> bool:
    """So many distinct seeds that their table would be slow to write and to read."""
    if _native.alphabet_size(grammar) < size // 32 + (1 << 15):
        return False
    return effort.hasty or _native.lone_bytes(grammar) > size // 2


def _has_many_rare_words(grammar: _native.Grammar, size: int) -> bool:
    """Enough to be worth spelling in pieces, yet not so many that doing so is slow."""
    return size // 8 < _native.lone_bytes(grammar) < size // 3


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
    merge_rounds(grammar, len(sample), _TRIAL)
    _native.prune(grammar, None, False)
    try:
        return sum(_native.measure(grammar, None))
    except OverflowError:
        return float("inf")
