"""Learning a block's fields: whether it has any, and how hard each level looks."""

from __future__ import annotations

from udooc_cli.alphabet.groups import hash_key
from udooc_cli.alphabet.policies import Prices
from udooc_cli.alphabet.rounds import Effort, merge_rounds
from udooc_cli.alphabet.seeding import take_sample
from udooc_cli.kernels import _native

_HASTY = Effort(start=2000, fall=5, hold=0.25, worthwhile=0.5, budget=0.6)
_USUAL = Effort(start=200, fall=4, hold=0.15, worthwhile=0.3, budget=2)
_THOROUGH = Effort(start=30, fall=2, hold=0.1, worthwhile=0.01, budget=8)
_USUAL_LEVEL, _THOROUGH_LEVEL = 4, 7
# The top levels also try other policies for so many states, and keep those that come out smaller.
_STATES_RETRIED = {8: 4, 9: 12}
_FRAME_SIZE, _THOROUGH_FRAME_SIZE = 128 << 10, 256 << 10
# The entries of such frames alone take a thousandth of the data.
_PADDING_FRAME_SIZE = 12 << 10
_LEAST_USES = 16
_SAMPLED_VALUES = 96
_PRUNING_UW = "001"
_SMALLEST_BLOCK = 512
# Text that repeats nowhere would all be spelled in the table, which phrases do better. These are
# shares of such wordy text. A sample has had less time to repeat itself than its block.
_MOST_WORDY_SAMPLE, _MOST_WORDY_BLOCK, _HARDLY_WORDY = 0.6, 0.27, 0.25
_MOST_WORDY_LONG_SAMPLE, _LONG_SAMPLE_SIZE = 0.45, 128 << 10
# Wordy text needs registers that save this share of it.
_LEAST_SAVED = 0.008
# On some 80 logs, tables and generated sources, phrases hardly ever won where registers saved this
# share of plain values: in general; if values were cheap or the table small; and if both.
_SURE_SAVINGS = (1 / 3, 0.12, 0)
_CHEAP_VALUE_BITS, _SMALL_TABLE_SHARE = 12, 0.12
# A table with an entry for every few values is slow to make, and loses to phrases unless registers
# save this share. So spelling gives up at one distinct text for so many bytes, with and without.
_EARNING_SHARE, _BYTES_PER_TEXT, _BYTES_PER_UNEARNED_TEXT = 0.05, 10, 32
_TEXTS_IN_ANY_BLOCK = 1 << 14
# The fast levels give up so many times sooner without, and at once if the values are long.
_HASTE, _HASTY_VALUE_SIZE = 8, 64


class FieldSections:
    """A field block, packed."""

    def __init__(self, grammar: _native.Grammar) -> None:
        self.uw_bits, self.frame_list, self.table, self.payload = _native.encode_fields(grammar)
        self.size = len(self.frame_list) + len(self.table) + len(self.payload)
        # Whether it is smaller than phrases would be, with no need to try them.
        self.is_sure = False


def may_have_fields(data: memoryview) -> bool:
    """A quick look, which prose fails, and a longer one at what lies between, such as markup."""
    if len(data) < _SMALLEST_BLOCK:
        return False
    sample = take_sample(data, min(max(len(data) // 64, 1 << 13), 1 << 15))
    if _cut(sample, 1, _MOST_WORDY_SAMPLE) is None:
        return False
    if _cut(sample, 1, _HARDLY_WORDY) is not None:
        return True
    sample = take_sample(data, max(len(data) // 16, 1 << 15))
    most_wordy = _MOST_WORDY_SAMPLE if len(sample) < _LONG_SAMPLE_SIZE else _MOST_WORDY_LONG_SAMPLE
    fields = _cut(sample, _LEAST_USES // 2, most_wordy)
    return fields is not None and _priced(fields, 1).saved_size() >= _LEAST_SAVED * len(sample)


def learn_fields(data: memoryview, level: int, least_size: int) -> FieldSections | None:
    """None if the data is not made of fields. OverflowError if they are too many or too varied.

    The sections take at least `least_size` bytes, if that is at most a thousandth of the data.
    """
    size, thorough = len(data), level >= _THOROUGH_LEVEL
    if (fields := _cut(data, _LEAST_USES, _MOST_WORDY_BLOCK)) is None:
        return None
    prices = _priced(fields, level)
    policies = prices.policies
    if not thorough:
        _native.join_dull(fields, prices.joinings())
    earns = prices.saved_share() >= _EARNING_SHARE
    most_texts = size // (_BYTES_PER_TEXT if earns else _BYTES_PER_UNEARNED_TEXT)
    if level < _USUAL_LEVEL and not earns:
        if size > _HASTY_VALUE_SIZE * prices.value_count():
            return None
        most_texts //= _HASTE
    block = _CutBlock(fields, size, _TEXTS_IN_ANY_BLOCK + most_texts)
    if level in _STATES_RETRIED:
        policies = block.improved(policies, prices.rivals(_STATES_RETRIED[level]))
    effort = _THOROUGH if thorough else _USUAL if level >= _USUAL_LEVEL else _HASTY
    sections = block.encoded(policies, effort, _THOROUGH_FRAME_SIZE if thorough else _FRAME_SIZE)
    if sections.size < least_size:
        sections = block.encoded(policies, effort, _PADDING_FRAME_SIZE)
    sections.is_sure = _is_sure(sections, prices)
    return sections


def _is_sure(sections: FieldSections, prices: Prices) -> bool:
    is_cheap = 8 * sections.size <= _CHEAP_VALUE_BITS * prices.value_count()
    has_small_table = len(sections.table) <= _SMALL_TABLE_SHARE * sections.size
    return prices.saved_share() >= _SURE_SAVINGS[is_cheap + has_small_table]


def _cut(data: bytes | memoryview, least_uses: int, most_wordy: float) -> _native.Fields | None:
    try:
        return _native.cut_fields(data, hash_key(), least_uses, int(most_wordy * len(data)))
    except OverflowError:
        return None


def _priced(fields: _native.Fields, level: int) -> Prices:
    sample_size = _SAMPLED_VALUES * (4 if level >= _THOROUGH_LEVEL else 1)
    return Prices(_native.policy_prices(fields, sample_size))


class _CutBlock:
    def __init__(self, fields: _native.Fields, size: int, most_texts: int) -> None:
        self._fields, self._size, self._most_texts = fields, size, most_texts

    def encoded(self, policies: bytes, effort: Effort, frame_size: int) -> FieldSections:
        grammar = _native.spell(self._fields, policies, frame_size, self._most_texts)
        merge_rounds(grammar, self._size, effort)
        for _ in range(2 if effort is _THOROUGH else 1):
            _native.prune(grammar, _PRUNING_UW, False)
        return FieldSections(grammar)

    def improved(self, policies: bytes, rivals: list[tuple[int, int]]) -> bytes:
        """Gives each state its rival policy, if the block then shrinks."""
        best_size = self.encoded(policies, _USUAL, _THOROUGH_FRAME_SIZE).size
        for state, rival in rivals:
            tried = policies[:state] + bytes([rival]) + policies[state + 1 :]
            try:
                tried_size = self.encoded(tried, _USUAL, _THOROUGH_FRAME_SIZE).size
            except OverflowError:
                continue
            if tried_size < best_size:
                policies, best_size = tried, tried_size
        return policies
