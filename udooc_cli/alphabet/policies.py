"""Choosing how each state of a field block writes its values."""

from __future__ import annotations

import struct

# Policy 0 is plain text. The others are 1 + 2 * source + steps, as in cutting/model.h.
_POLICIES = 13
_PRICES = struct.Struct(f"{_POLICIES + 1}I")
_BIT = 16
_LAST_OWN_POLICY, _LAST_SHARED_POLICY = 2, 4
# Naming another state's register costs so much in the table.
_NAMING_PRICE = 24 * _BIT


class Leaning:
    """The prices take each field alone, but phrases catch plain values that go together.

    So plain text counts at `plain` times its price, less a little for each value, and a policy
    that reads the register of a neighbour at `foreign` times its price.
    """

    def __init__(self, plain: float = 1.0, foreign: float = 1.1) -> None:
        self._plain, self._foreign = plain, foreign

    def choose(self, prices: bytes) -> bytes:
        """A policy for each state."""
        return bytes(self._best(row) if row[0] else 0 for row in _PRICES.iter_unpack(prices))

    def _best(self, row: tuple[int, ...]) -> int:
        best, best_price = 0, self._plain * row[0] - 0.3 * _BIT * row[_POLICIES]
        for policy in range(1, _POLICIES):
            price = row[policy] * (self._foreign if policy > _LAST_SHARED_POLICY else 1)
            price += _NAMING_PRICE * (policy > _LAST_OWN_POLICY)
            if price < best_price:
                best, best_price = policy, price
        return best


def busiest_states(prices: bytes, count: int) -> list[tuple[int, list[int]]]:
    """The states that cost most, each with its policies from the cheapest up."""
    rows = [row[:_POLICIES] for row in _PRICES.iter_unpack(prices)]
    states = sorted(range(len(rows)), key=lambda state: -min(rows[state]))[:count]
    return [
        (state, sorted(range(_POLICIES), key=rows[state].__getitem__))
        for state in states
        if rows[state][0]
    ]
