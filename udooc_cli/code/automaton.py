"""The paper's digraph folded from 2^(L-1) vertices to L states, and the walks through it."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

# Per state, the number of n-bit strings that complete a codeword from there.
Row = list[int]

CACHED_ROWS = 256


class Automaton:
    """A state is the number of UW bits just seen. State L is the UW itself, a dead end."""

    def __init__(self, uw: str) -> None:
        self._uw = uw
        self.moves = [
            (self._state_after(uw[:seen] + "0"), self._state_after(uw[:seen] + "1"))
            for seen in range(len(uw))
        ]
        self.start = self._state_after(uw[1:])
        self._fallbacks = [min(targets) for targets in self.moves]

    def _state_after(self, bits: str) -> int:
        return max(seen for seen in range(len(self._uw) + 1) if bits.endswith(self._uw[:seen]))

    def rows(self) -> Iterator[Row]:
        """The rows for n = 0, 1, 2, ..."""
        uw = self._uw
        row = [int(uw not in uw[:seen] + uw[:-1]) for seen in range(len(uw) + 1)]
        while True:
            yield row
            row = [row[zero] + row[one] for zero, one in self.moves] + [0]

    def rows_below(self, length: int) -> Iterator[Row]:
        """The rows for n = length - 1 down to 0. Long codewords cost no table of big numbers."""
        if length > CACHED_ROWS:
            row = next(islice(self.rows(), length, None))
            for _ in range(length - CACHED_ROWS):
                row = self._previous(row)
                yield row
        yield from reversed(self._first_rows[:length])

    @cached_property
    def _first_rows(self) -> list[Row]:
        return list(islice(self.rows(), CACHED_ROWS))

    def _previous(self, row: Row) -> Row:
        # The first entry settles all others, and only one value leaves the dead end at 0.
        return self._solve(row, -self._solve(row, 0)[-1] * self._dead_end_slope)

    @cached_property
    def _dead_end_slope(self) -> int:
        """Always 1 or -1, like the leading coefficient of h(z), so it is its own inverse."""
        return self._solve([0] * len(self._uw), 1)[-1]

    def _solve(self, row: Row, first: int) -> Row:
        previous = [first]
        for state, fallback in enumerate(self._fallbacks):
            previous.append(row[state] - previous[fallback])
        return previous
