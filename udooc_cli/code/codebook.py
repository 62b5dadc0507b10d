"""The code of one unique word: counting, and rank <-> codeword."""

from bisect import bisect_left
from itertools import accumulate, islice
from operator import index

from udooc_cli.code import words
from udooc_cli.code.automaton import Automaton

MAX_CODEWORD_BITS = 1 << 16
_TOO_LONG = f"codewords are limited to {MAX_CODEWORD_BITS:,} bits"


class Code:
    """The bit strings b for which `uw + b + uw` holds the UW only at its two ends.

    Codewords are ranked by length, then as binary numbers. Rank 1 is the null codeword "".
    """

    def __init__(self, uw: str) -> None:
        self._uw = words.check_uw(uw)
        self._automaton = Automaton(uw)
        self._totals = [1]

    def __repr__(self) -> str:
        return f"Code({self._uw!r})"

    @property
    def uw(self) -> str:
        return self._uw

    @property
    def overlap(self) -> tuple[int, ...]:
        """r(0) to r(L - 1): 1 where the UW, shifted by that many bits, agrees with itself."""
        return words.overlap_vector(self._uw)

    @property
    def h(self) -> tuple[int, ...]:
        """The coefficients of h(z), constant term first."""
        return words.h_polynomial(self.overlap)

    @property
    def recurrence(self) -> tuple[int, ...]:
        """a(1) to a(L) in c(n) = a(1) c(n - 1) + ... + a(L) c(n - L), which holds for n > L."""
        return tuple(-coefficient for coefficient in self.h[1:])

    @property
    def growth_rate(self) -> float:
        """The limit of c(n + 1) / c(n)."""
        return words.growth_rate(self.overlap)

    @property
    def growth_bounds(self) -> tuple[float, float]:
        """Theorem 3: the lower and upper bound on the growth rate of any UW this long."""
        return 2 - 2.0 ** (2 - len(self._uw)), 2 - 2.0 ** -len(self._uw)

    def equivalents(self) -> tuple[str, ...]:
        """The UWs of this length with the same c(n), this one included, in ascending order."""
        # The generating function of c(n) depends on the UW only through its overlaps.
        return words.words_by_overlap(len(self._uw))[self.overlap]

    def count(self, n: int) -> int:
        """c(n): the number of codewords of n bits."""
        return self.count_up_to(n) - (self.count_up_to(n - 1) if n else 0)

    def count_up_to(self, n: int) -> int:
        """F(n): the number of codewords of at most n bits."""
        _check_length(n)
        totals = self._totals
        while n >= len(totals):
            totals = self._doubled(totals)
        return totals[n]

    def count_avoiding(self, n: int) -> int:
        """s(n): the number of n-bit strings that do not contain the UW."""
        _check_length(n)
        recurrence, latest = self.recurrence, [0] * len(self._uw)
        for numerator in (self.overlap + (0,) * n)[: n + 1]:
            total = sum(a * s for a, s in zip(recurrence, latest, strict=True) if a)
            latest = [numerator + total, *latest[:-1]]
        return latest[0]

    def length(self, rank: int) -> int:
        """The number of bits in the codeword of this rank."""
        if index(rank) < 1:
            raise ValueError("ranks start at 1")
        totals = self._totals
        while rank > totals[-1]:
            if len(totals) > MAX_CODEWORD_BITS or rank >> MAX_CODEWORD_BITS + 1:
                raise ValueError(_TOO_LONG)
            totals = self._doubled(totals)
        return bisect_left(totals, rank)

    def encode(self, rank: int) -> str:
        """The codeword of this rank."""
        length = self.length(rank)
        ahead = rank - self.count_up_to(length - 1) - 1 if length else 0
        bits, state = [], self._automaton.start
        for row in self._automaton.rows_below(length):
            zero, one = self._automaton.moves[state]
            bits.append("0" if ahead < row[zero] else "1")
            state, ahead = (zero, ahead) if ahead < row[zero] else (one, ahead - row[zero])
        return "".join(bits)

    def decode(self, codeword: str) -> int:
        """The rank of this codeword. Raises ValueError for any other string."""
        check_codeword(self._uw, codeword)
        rank = self.count_up_to(len(codeword) - 1) + 1 if codeword else 1
        state = self._automaton.start
        for bit, row in zip(codeword, self._automaton.rows_below(len(codeword)), strict=True):
            zero, one = self._automaton.moves[state]
            state, rank = (zero, rank) if bit == "0" else (one, rank + row[zero])
        return rank

    def split(self, bits: str) -> list[str]:
        """The codewords of a stream that starts and ends with the UW, read left to right."""
        if not words.is_binary(bits):
            raise ValueError(f"{words.quoted(bits)} is not a string of 0 and 1")
        pieces = bits.split(self._uw)
        if len(pieces) < 2 or pieces[0] or pieces[-1]:
            raise ValueError(f"the stream must start and end with a whole UW {self._uw}")
        return [check_codeword(self._uw, piece) for piece in pieces[1:-1]]

    def _doubled(self, totals: list[int]) -> list[int]:
        # Replaced whole and never changed in place, so threads can share a Code.
        longest = min(2 * len(totals) + 30, MAX_CODEWORD_BITS)
        rows = islice(self._automaton.rows(), 1, longest + 1)
        totals = list(accumulate((row[self._automaton.start] for row in rows), initial=1))
        self._totals = totals
        return totals


def is_codeword(uw: str, bits: str) -> bool:
    """Definition 1. The null codeword is one by decree, even where the UW overlaps itself."""
    return not bits or (words.is_binary(bits) and uw not in uw[1:] + bits + uw[:-1])


def check_codeword(uw: str, bits: str) -> str:
    _check_length(len(bits))
    if not is_codeword(uw, bits):
        raise ValueError(f"{words.quoted(bits)} is not a codeword of UW {uw}")
    return bits


def _check_length(n: int) -> None:
    if not 0 <= index(n) <= MAX_CODEWORD_BITS:
        raise ValueError("a length cannot be negative" if n < 0 else _TOO_LONG)
