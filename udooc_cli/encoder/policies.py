"""Choosing how each state of a field block writes its values: its policy.

A state can write a value as plain text, recall it from a register that still holds it, or step to
it from the number in a register. The C prices each policy on a sample of the state's values.
"""

from __future__ import annotations

import struct

from udooc_cli.encoder import tuning

# Policy 0 is plain text. The others are 1 + 2 * source + steps, as in fields/encode/model.h.
PLAIN, _POLICIES = 0, 13
FROM_OWN, FROM_SHARED, FROM_SIMILAR, FROM_BACK = range(4)
_FIRST_FOREIGN = 1 + 2 * FROM_SHARED
# A state's row: the price of each policy, its number of values, the three states before it, where
# one of its values starts, and the kind of its shapes.
_ROW = struct.Struct(f"{_POLICIES + 6}I")
_VALUES, _BEFORE, _EXAMPLE, _SHAPE = (_POLICIES + at for at in (0, 1, 4, 5))
_BIT = 16
# Joinings count in quarters of a bit.
_QUARTERS, _STAYS, _JOINS = 4, bytes([255, 0]), bytes([0, 254])


def source_of(policy: int) -> int:
    """Whose register it reads. FROM_BACK and the two after it are the states before it."""
    return max(policy - 1, 0) // 2


def takes_steps(policy: int) -> bool:
    return policy != PLAIN and policy % 2 == 0


class StateChoice:
    """One state as a user may see it. Its `bits` are an estimate, and leave out the fixed text."""

    def __init__(self, row: tuple[int, ...], policy: int) -> None:
        self.policy, self.bits = policy, row[policy] / _BIT
        self.example_offset, self.shape_kind = row[_EXAMPLE], row[_SHAPE]


class Prices:
    """What each policy would cost each state, and the policy that each gets."""

    def __init__(self, packed: bytes) -> None:
        self._rows = list(_ROW.iter_unpack(packed))
        self.policies = bytes([_best(row) if row[PLAIN] else PLAIN for row in self._rows])

    def choices(self) -> list[StateChoice]:
        return [*map(StateChoice, self._rows, self.policies)]

    def joinings(self, *, of_dull: bool) -> bytes:
        """Which states are so dull that their values may as well be fixed text.

        That leaves fewer operations to merge and to run. Each way that a row of such values can
        turn out becomes a string, so together they may tell only a few bits. State 0 is joined
        in any case, since it has the values of places too rare for a state of their own.
        """
        joinings = [_joining(row) if of_dull else _STAYS for row in self._rows]
        for row, policy in zip(self._rows, self.policies, strict=True):
            if policy and source_of(policy) >= FROM_BACK:
                joinings[row[_BEFORE + source_of(policy) - FROM_BACK]] = _STAYS
        return b"".join([_JOINS, *joinings[1:]])

    def rivals(self, count: int) -> list[tuple[int, int]]:
        """The states that cost most, each with the policy that is likeliest to beat its own."""
        costs = [row[policy] for row, policy in zip(self._rows, self.policies, strict=True)]
        states = sorted(range(len(costs)), key=costs.__getitem__, reverse=True)[:count]
        return [(state, self._rival(state)) for state in states if costs[state]]

    def _rival(self, state: int) -> int:
        if self.policies[state] != PLAIN:
            return PLAIN
        return min(range(PLAIN + 1, _POLICIES), key=self._rows[state].__getitem__)


def _best(row: tuple[int, ...]) -> int:
    own, other = min(row[1:_FIRST_FOREIGN]), min(row[_FIRST_FOREIGN:_POLICIES])
    # Naming another state's register costs about as much as an operation does.
    with_naming = other + (tuning.STEP_ENTRY_BITS + tuning.OWN_BONUS_BITS * row[_VALUES]) * _BIT
    if row[PLAIN] - tuning.PLAIN_BONUS_BITS * _BIT * row[_VALUES] <= min(own, with_naming):
        return PLAIN
    return row.index(own, 1) if own <= with_naming else row.index(other, _FIRST_FOREIGN)


def _joining(row: tuple[int, ...]) -> bytes:
    plain, values = row[PLAIN], row[_VALUES]
    if not values or plain > min(row[:_POLICIES]) + tuning.DULL_LOSS_BITS * _BIT * values:
        return _STAYS
    room = _QUARTERS * max(values.bit_length() - tuning.JOINED_RARITY_BITS, 0)
    return bytes([min(_QUARTERS * plain // (_BIT * values), 254), room])
