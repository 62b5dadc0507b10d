"""Choosing how each state of a field block writes its values."""

from __future__ import annotations

import struct

# Policy 0 is plain text. The others are 1 + 2 * source + steps, as in cutting/model.h.
_POLICIES = 13
# For a state: the price of each policy, its number of values, and the three states before it.
_PRICES = struct.Struct(f"{_POLICIES + 4}I")
_BIT = 16
_LAST_OWN_POLICY, _LAST_SHARED_POLICY, _FIRST_BACK_POLICY = 2, 4, 7
# Naming another state's register costs so much in the table.
_NAMING_PRICE = 24 * _BIT
# The prices take each field alone, but phrases catch plain values that go together, and a
# neighbour's register is less steady than a sample makes it look.
_PLAIN_BONUS, _FOREIGN_FACTOR = 0.3 * _BIT, 1.1
# Joinings count in quarters of a bit.
_QUARTERS, _STAYS = 4, bytes([255, 0])
_FEWEST_JOINED = 16
_JOINING_LOSS = 0.5 * _BIT
_JOINED_RARITY = 7


def choose_policies(prices: bytes) -> bytes:
    """A policy for each state."""
    return bytes(_best(row) if row[0] else 0 for row in _PRICES.iter_unpack(prices))


def _best(row: tuple[int, ...]) -> int:
    best, best_price = 0, row[0] - _PLAIN_BONUS * row[_POLICIES]
    for policy in range(1, _POLICIES):
        price = row[policy] * (_FOREIGN_FACTOR if policy > _LAST_SHARED_POLICY else 1)
        price += _NAMING_PRICE * (policy > _LAST_OWN_POLICY)
        if price < best_price:
            best, best_price = policy, price
    return best


def choose_joinings(prices: bytes, policies: bytes) -> bytes:
    """Which states are so dull that their values may as well be fixed text.

    That leaves fewer operations to merge and to run. Each way that a row of such values can turn
    out becomes a string, so together they may tell only a few bits.
    """
    rows = list(_PRICES.iter_unpack(prices))
    joinings = [*map(_joining, rows)]
    for row, policy in zip(rows, policies, strict=True):
        if policy >= _FIRST_BACK_POLICY:
            joinings[row[_POLICIES + 1 + (policy - _FIRST_BACK_POLICY) // 2]] = _STAYS
    return b"".join(joinings)


def _joining(row: tuple[int, ...]) -> bytes:
    plain, values = row[0], row[_POLICIES]
    if values < _FEWEST_JOINED or plain > min(row[:_POLICIES]) + _JOINING_LOSS * values:
        return _STAYS
    room = _QUARTERS * max(values.bit_length() - _JOINED_RARITY, 0)
    return bytes([min(_QUARTERS * plain // (_BIT * values), 254), room])


def busiest_states(prices: bytes, count: int) -> list[tuple[int, list[int]]]:
    """The states that cost most, each with its policies from the cheapest up."""
    rows = [row[:_POLICIES] for row in _PRICES.iter_unpack(prices)]
    states = sorted(range(len(rows)), key=lambda state: -min(rows[state]))[:count]
    return [
        (state, sorted(range(_POLICIES), key=rows[state].__getitem__))
        for state in states
        if rows[state][0]
    ]
