"""Re-Pair (Larsson and Moffat) in rounds: which pairs each round takes, and when to stop.

Re-Pair makes a symbol of the commonest pair of adjacent symbols, again and again. One pair at a
time would be slow, so a round takes every pair that occurs at least some number of times, its
threshold, and that threshold falls from round to round. Most merges are of frequent pairs, which a
sample shows well enough. So below level 7 those rounds run on a sample, the whole block is parsed
once by longest match, and only the rounds for rare pairs walk all of it.
"""

from __future__ import annotations

from udooc_cli.encoder import tuning
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.encoder.tuning import Effort

# A symbol has at most 255 seeds, so this many rounds bound the time and lose next to nothing.
_MOST_ROUNDS = 60
# A pair that a sample has only twice may well be chance.
_LAST_COUNT_IN_SAMPLE = 3
# From this threshold on the C counts pairs on a sample of its own, which beats any other shortcut.
_COUNT_SAMPLED_IN_C = 10


def merge_rounds(
    grammar: _native.Grammar, effort: Effort, most_stride: int, *, spares_reader: bool = False
) -> None:
    """`spares_reader` leaves out the rarest pairs if the text behaves like prose."""
    length = _native.sequence_length(grammar)
    stride = min(most_stride, length // tuning.LEAST_SAMPLED_SYMBOLS)
    first, saved = length / tuning.FIRST_RARITY, 0
    if effort.samples and stride > 2:
        first = _native.start_sample(grammar, stride) / tuning.FIRST_RARITY
        saved = stride * _run_rounds(grammar, effort, first, _LAST_COUNT_IN_SAMPLE)
        _native.parse_whole(grammar)
        first = tuning.COUNT_AFTER_SAMPLE
    if not effort.last_count:
        return
    saved_in_prose = tuning.PROSE_SAVING_BITS * length if spares_reader else 0
    if saved < saved_in_prose and effort.last_count < tuning.PROSE_LAST_COUNT:
        saved += _run_rounds(grammar, effort, first, tuning.PROSE_LAST_COUNT)
        if saved < saved_in_prose:
            return
        first = effort.last_count
    _run_rounds(grammar, effort, first, effort.last_count)


def merge_once(grammar: _native.Grammar) -> None:
    """One round of every pair that recurs."""
    _native.merge(grammar, 2)


def _run_rounds(grammar: _native.Grammar, effort: Effort, threshold: float, last: int) -> int:
    """Returns about how many bits they saved."""
    length, saved, first_new = _native.sequence_length(grammar), 0, 0
    for _ in range(_MOST_ROUNDS):
        known, count = _native.alphabet_size(grammar), max(round(threshold), last)
        gain = _native.merge(grammar, count, first_new)
        before, length, saved = length, _native.sequence_length(grammar), saved + gain
        if count == last and (length == before or gain < effort.worthwhile * before):
            break
        holds = count == last or before - length > tuning.HOLD_SHARE * before
        threshold /= 1 if holds else effort.fall
        # Under the same threshold, hardly a pair can pass but those that the last round made.
        first_new = known if holds and effort.samples and count < _COUNT_SAMPLED_IN_C else 0
    return saved
