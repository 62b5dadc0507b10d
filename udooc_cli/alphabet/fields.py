"""Learning a block's fields: whether it has any, and how hard each level looks."""

from __future__ import annotations

from udooc_cli.alphabet.groups import hash_key
from udooc_cli.alphabet.policies import busiest_states, choose_joinings, choose_policies
from udooc_cli.alphabet.rounds import Effort, merge_rounds
from udooc_cli.alphabet.seeding import take_sample
from udooc_cli.kernels import _native

# The bits in the UW, the frame list, the packed table and the payload.
Sections = tuple[int, bytes, bytes, bytes]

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
# Text that repeats nowhere would all be spelled in the table, which phrases do better. A sample has
# had less time to repeat itself than its block.
_MOST_WORDY_SAMPLE, _MOST_WORDY_BLOCK = 0.6, 0.25


def may_have_fields(data: memoryview) -> bool:
    """A quick look, which prose fails."""
    if len(data) < _SMALLEST_BLOCK:
        return False
    sample = take_sample(data, min(max(len(data) // 64, 1 << 13), 1 << 16))
    return _cut(sample, 1, _MOST_WORDY_SAMPLE) is not None


def learn_fields(data: memoryview, level: int, least_size: int) -> Sections | None:
    """None if the data is not made of fields. OverflowError past the format's limits.

    The sections take at least `least_size` bytes, if that is at most a thousandth of the data.
    """
    fields = _cut(data, _LEAST_USES, _MOST_WORDY_BLOCK)
    if fields is None:
        return None
    prices = _native.policy_prices(fields, _SAMPLED_VALUES * (4 if level >= _THOROUGH_LEVEL else 1))
    policies = choose_policies(prices)
    if level < _THOROUGH_LEVEL:
        _native.join_dull(fields, choose_joinings(prices, policies))
    if level in _STATES_RETRIED:
        policies = _improved(
            fields, len(data), policies, busiest_states(prices, _STATES_RETRIED[level])
        )
    effort = _THOROUGH if level >= _THOROUGH_LEVEL else _USUAL if level >= _USUAL_LEVEL else _HASTY
    frame_size = _THOROUGH_FRAME_SIZE if level >= _THOROUGH_LEVEL else _FRAME_SIZE
    sections = _encoded(fields, len(data), policies, effort, frame_size)
    if _size(sections) < least_size:
        return _encoded(fields, len(data), policies, effort, _PADDING_FRAME_SIZE)
    return sections


def _size(sections: Sections) -> int:
    return sum(map(len, sections[1:]))


def _cut(data: bytes | memoryview, least_uses: int, most_wordy: float) -> _native.Fields | None:
    try:
        return _native.cut_fields(data, hash_key(), least_uses, int(most_wordy * len(data)))
    except OverflowError:
        return None


def _encoded(
    fields: _native.Fields,
    size: int,
    policies: bytes,
    effort: Effort,
    frame_size: int = _FRAME_SIZE,
) -> Sections:
    grammar = _native.spell(fields, policies, frame_size)
    merge_rounds(grammar, size, effort)
    for _ in range(2 if effort is _THOROUGH else 1):
        _native.prune(grammar, _PRUNING_UW, False)
    return _native.encode_fields(grammar)


def _improved(
    fields: _native.Fields, size: int, policies: bytes, retried: list[tuple[int, list[int]]]
) -> bytes:
    """Gives each of the `retried` states its best rival policy, if the block then shrinks."""

    def trial_size(tried: bytes) -> int:
        return _size(_encoded(fields, size, tried, _USUAL))

    best_size = trial_size(policies)
    for state, ranking in retried:
        plain_first = [0, *ranking] if policies[state] else ranking
        rival = next(policy for policy in plain_first if policy != policies[state])
        tried = policies[:state] + bytes([rival]) + policies[state + 1 :]
        if (tried_size := trial_size(tried)) < best_size:
            policies, best_size = tried, tried_size
    return policies
