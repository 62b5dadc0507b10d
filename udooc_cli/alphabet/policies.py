"""Choosing how each state of a field block writes its values."""

from __future__ import annotations

import struct

# Policy 0 is plain text. The others are 1 + 2 * source + steps, as in fields/encode/model.h.
_PLAIN, _POLICIES = 0, 13
_LAST_OWN_POLICY, _LAST_SHARED_POLICY, _FIRST_BACK_POLICY = 2, 4, 7
# A state's row: the price of each policy, its number of values, and the three states before it.
_ROW = struct.Struct(f"{_POLICIES + 4}I")
_VALUES, _BEFORE = _POLICIES, _POLICIES + 1
_BIT, _UNPRICED = 16, (1 << 31) - 1
# Naming another state's register costs so much in the table.
_NAMING_PRICE = 24 * _BIT
# The prices take each field alone, but phrases catch plain values that go together, and a
# neighbour's register is less steady than a sample makes it look.
_PLAIN_BONUS, _FOREIGN_FACTOR = 0.3 * _BIT, 1.1
# Joinings count in quarters of a bit.
_QUARTERS, _STAYS = 4, bytes([255, 0])
_FEWEST_JOINED = 16
_JOINING_LOSS = 0.5 * _BIT
# A joined string should occur about 2 to this power times.
_JOINED_RARITY = 7


class Prices:
    """What each policy would cost each state, and the policy that each gets."""

    def __init__(self, packed: bytes) -> None:
        self._rows = list(_ROW.iter_unpack(packed))
        self.policies = bytes(_best(row) if row[_PLAIN] else _PLAIN for row in self._rows)

    def value_count(self) -> int:
        return sum(row[_VALUES] for row in self._rows)

    def saved_size(self) -> int:
        """About how many bytes the policies save on plain text."""
        pairs = zip(self._rows, self.policies, strict=True)
        return sum(row[_PLAIN] - row[policy] for row, policy in pairs) // (8 * _BIT)

    def saved_share(self) -> float:
        """That, as a share of what plain text would take."""
        return 8 * _BIT * self.saved_size() / max(sum(row[_PLAIN] for row in self._rows), 1)

    def joinings(self) -> bytes:
        """Which states are so dull that their values may as well be fixed text.

        That leaves fewer operations to merge and to run. Each way that a row of such values can
        turn out becomes a string, so together they may tell only a few bits.
        """
        joinings = [*map(_joining, self._rows)]
        for row, policy in zip(self._rows, self.policies, strict=True):
            if policy >= _FIRST_BACK_POLICY:
                joinings[row[_BEFORE + (policy - _FIRST_BACK_POLICY) // 2]] = _STAYS
        return b"".join(joinings)

    def rivals(self, count: int) -> list[tuple[int, int]]:
        """The states that cost most, each with the policy that is likeliest to beat its own."""
        costs = [row[policy] for row, policy in zip(self._rows, self.policies, strict=True)]
        states = sorted(range(len(costs)), key=costs.__getitem__, reverse=True)[:count]
        return [(state, self._rival(state)) for state in states if costs[state]]

    def _rival(self, state: int) -> int:
        if self.policies[state] != _PLAIN:
            return _PLAIN
        return min(range(_PLAIN + 1, _POLICIES), key=self._rows[state].__getitem__)


def _best(row: tuple[int, ...]) -> int:
    best, best_price = _PLAIN, row[_PLAIN] - _PLAIN_BONUS * row[_VALUES]
    for policy in range(_PLAIN + 1, _POLICIES):
        if row[policy] == _UNPRICED:
            continue
        price = row[policy] * (_FOREIGN_FACTOR if policy > _LAST_SHARED_POLICY else 1)
        price += _NAMING_PRICE * (policy > _LAST_OWN_POLICY)
        if price < best_price:
            best, best_price = policy, price
    return best


def _joining(row: tuple[int, ...]) -> bytes:
    plain, values = row[_PLAIN], row[_VALUES]
    if values < _FEWEST_JOINED or plain > min(row[:_POLICIES]) + _JOINING_LOSS * values:
        return _STAYS
    room = _QUARTERS * max(values.bit_length() - _JOINED_RARITY, 0)
    return bytes([min(_QUARTERS * plain // (_BIT * values), 254), room])
