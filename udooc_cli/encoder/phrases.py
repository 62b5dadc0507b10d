"""Learning a block's phrases: which steps each level takes."""

from __future__ import annotations

from itertools import pairwise

from udooc_cli.encoder import tuning
from udooc_cli.encoder.rounds import merge_once, merge_rounds
from udooc_cli.encoder.seeding import BYTE_PAIRS, plausible_seedings, take_sample
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.encoder.seeding import Seeding

# From these levels on, a small block has its rare words and then its phrases spelled anew. That is
# slow, so the pieces of a large block do without.
_WORD_RESPELLING_LEVEL, _PHRASE_RESPELLING_LEVEL = 4, 5
# Seedings are compared with the effort of this level.
_TRIAL_LEVEL = 3
_LEAST_TRIAL_SIZE, _THOROUGH_TRIAL_SIZE = 1 << 14, 1 << 19
# Small samples flatter small seeds, so a rival must beat the likeliest seeding by this factor.
_TRIAL_MARGIN = 0.98


class Seeds:
    """A block, or a piece of one, tokenized into its first symbols."""

    def __init__(
        self, data: memoryview, level: int, whole: Seeds | None = None, places: range = range(0)
    ) -> None:
        """A piece is at `places` of the `whole`, and takes its seeds from there if they suit it."""
        self.data, self.block_size = data, len(whole.data if whole else data)
        self._seeding = _choose_seeding(data, level)
        if whole and whole._seeding is self._seeding:
            self.grammar: _native.Grammar = _native.piece_of(
                whole.grammar, data, places.start, places.stop
            )
        else:
            self.grammar = self._seeding(data)
        if _is_crowded(self.grammar, len(data), level):
            self._seeding, self.grammar = BYTE_PAIRS, BYTE_PAIRS(data)

    def pieces(self) -> list[tuple[memoryview, range]]:
        """The data and places of the stretches that are better off with a table each."""
        end = len(self.data), _native.sequence_length(self.grammar)
        edges = [(0, 0), *_native.split_points(self.grammar), end]
        return [(self.data[a[0] : b[0]], range(a[1], b[1])) for a, b in pairwise(edges)]


def learn_phrases(
    data: memoryview, level: int, uw: str | None, seeds: Seeds | None = None
) -> _native.Grammar:
    """`seeds`, if they have been made already, are what grows into the result."""
    seeds = seeds or Seeds(data, level)
    effort, grammar = tuning.EFFORTS[level], seeds.grammar
    small = len(data) <= tuning.SMALL_BLOCK_BYTES
    respells = seeds.block_size <= tuning.SMALL_BLOCK_BYTES
    if effort.reparses or (
        respells and level >= _WORD_RESPELLING_LEVEL and _has_many_rare_words(grammar, len(data))
    ):
        _native.prune(grammar, uw, True)
    spares_reader = not small and not effort.reparses
    merge_rounds(grammar, effort, tuning.PHRASE_SAMPLE_STRIDE, spares_reader=spares_reader)
    _native.prune(grammar, uw, False)
    for reparse in range(effort.reparses):
        if reparse:
            merge_once(grammar)
            _native.prune(grammar, uw, False)
        _native.reparse(grammar, uw)
        _native.prune(grammar, uw, True)
    if small and level >= _PHRASE_RESPELLING_LEVEL:
        _native.prune(grammar, uw, respells)
    return grammar


def _is_crowded(grammar: _native.Grammar, size: int, level: int) -> bool:
    """So many distinct seeds that their table would be slow to write and to read."""
    if _native.alphabet_size(grammar) < size // 32 + (1 << 15):
        return False
    return level < _WORD_RESPELLING_LEVEL or _native.lone_bytes(grammar) > size // 2


def _has_many_rare_words(grammar: _native.Grammar, size: int) -> bool:
    """Enough to be worth spelling in pieces, yet not so many that doing so is slow."""
    return size // 8 < _native.lone_bytes(grammar) < size // 3


def _choose_seeding(data: memoryview, level: int) -> Seeding:
    thorough = tuning.EFFORTS[level].reparses > 1
    size = max(int(len(data) * tuning.SEEDING_SAMPLE_SHARE), _LEAST_TRIAL_SIZE)
    sample = take_sample(data, _THOROUGH_TRIAL_SIZE if thorough else size)
    likeliest, *rivals = plausible_seedings(sample, thorough=thorough)
    if not rivals:
        return likeliest
    best, best_size = likeliest, _trial_size(likeliest, sample) * _TRIAL_MARGIN
    for rival in rivals:
        if (tried := _trial_size(rival, sample)) < best_size:
            best, best_size = rival, tried
    return best


def _trial_size(seeding: Seeding, sample: bytes) -> float:
    grammar = seeding(sample)
    merge_rounds(grammar, tuning.EFFORTS[_TRIAL_LEVEL], tuning.PHRASE_SAMPLE_STRIDE)
    _native.prune(grammar, None, False)
    try:
        return sum(_native.measure(grammar, None))
    except OverflowError:
        return float("inf")
