"""Applying a plan: the steps that make a field block. fields/encode/items.h says what each does."""

from __future__ import annotations

from udooc_cli.encoder import tuning
from udooc_cli.encoder.groups import hash_key
from udooc_cli.encoder.plan import plan_divisions
from udooc_cli.encoder.policies import Prices
from udooc_cli.encoder.rounds import merge_rounds
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.encoder.plan import Plan, Reading
    from udooc_cli.encoder.tuning import Effort

# The entries of such frames alone take a thousandth of the data.
_PADDING_FRAME_SIZE = 12 << 10
_PRUNING_UW = "001"
# The memory that the later steps take for each item, and for each distinct string.
_ITEM_BYTES, _STRING_BYTES = 40, 140


class TooManyFields(OverflowError):
    """The block would take too much memory, but its halves may not."""


class FieldSections:
    """A field block, packed."""

    def __init__(self, grammar: _native.Grammar, copies_tried: int) -> None:
        packed = _native.encode_fields(grammar, copies_tried)
        self.uw_bits, self.frame_list, self.table, self.payload = packed
        self.size = len(self.frame_list) + len(self.table) + len(self.payload)


def learn_fields(
    data: memoryview, plan: Plan, reading: Reading, level: int, least_size: int, memory: int
) -> FieldSections:
    """OverflowError if the fields would pass a limit of the format, or take over `memory` bytes.

    The sections take at least `least_size` bytes, if that is at most a thousandth of the data.
    """
    effort = tuning.EFFORTS[level]
    fields = _tokenized(data, plan, reading, effort, memory)
    _native.make_states(fields, data)
    plan.states = prices = Prices(_native.policy_prices(fields, effort.priced))
    _native.join_dull(fields, prices.joinings(of_dull=effort.samples))
    if effort.retried:
        prices.policies = _improved(fields, prices.policies, prices.rivals(effort.retried))
    sections = _encoded(fields, prices.policies, effort, effort.frame_size)
    if sections.size < least_size:
        sections = _encoded(fields, prices.policies, effort, _PADDING_FRAME_SIZE)
    return sections


def _tokenized(
    data: memoryview, plan: Plan, reading: Reading, effort: Effort, memory: int
) -> _native.Fields:
    most_items = memory // _ITEM_BYTES
    least_gain = effort.divides * plan.prices[0][0] * len(data)
    try:
        fields = _native.tokenize(plan.text_of(data), hash_key(), tuning, reading, most_items)
        syntaxes, plan.divisions = plan_divisions(fields, reading[1], least_gain)
        if any(syntaxes):
            _native.divide(fields, syntaxes)
    except OverflowError:
        raise TooManyFields from None
    items, strings = _native.field_counts(fields)
    if items * _ITEM_BYTES + strings * _STRING_BYTES > memory:
        raise TooManyFields
    return fields


def _encoded(
    fields: _native.Fields, policies: bytes, effort: Effort, frame_size: int
) -> FieldSections:
    grammar = _native.spell(fields, policies, frame_size)
    merge_rounds(grammar, effort, tuning.FIELD_SAMPLE_STRIDE)
    for _ in range(effort.prunes):
        _native.prune(grammar, _PRUNING_UW, False)
    return FieldSections(grammar, effort.copies_tried)


def _improved(fields: _native.Fields, policies: bytes, rivals: list[tuple[int, int]]) -> bytes:
    """Gives each state its rival policy, if the block then shrinks."""
    effort = tuning.EFFORTS[6]
    best_size = _encoded(fields, policies, effort, effort.frame_size).size
    for state, rival in rivals:
        tried = policies[:state] + bytes([rival]) + policies[state + 1 :]
        try:
            tried_size = _encoded(fields, tried, effort, effort.frame_size).size
        except OverflowError:
            continue
        if tried_size < best_size:
            policies, best_size = tried, tried_size
    return policies
