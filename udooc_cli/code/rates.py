"""What a code costs on a source: the average codeword length and its three upper bounds."""

from collections import Counter
from collections.abc import Iterable
from heapq import heappop, heappush
from itertools import accumulate
from math import fsum, inf, log, log2

from udooc_cli.code.codebook import Code


class Source:
    """A distribution, from counts or probabilities in any order. Zeros are left out."""

    def __init__(self, weights: Iterable[float]) -> None:
        self._weights = sorted(filter(None, weights), reverse=True)
        if not self._weights or not all(0 < weight < inf for weight in self._weights):
            raise ValueError("a source needs finite weights, none negative and one or more above 0")
        self._running = list(accumulate(self._weights))
        total = self._running[-1]
        self._entropy = fsum(_information(weight / total) for weight in self._weights)

    def __len__(self) -> int:
        """M: the number of symbols that occur."""
        return len(self._weights)

    @property
    def entropy(self) -> float:
        """In bits per symbol."""
        return self._entropy

    @property
    def huffman_length(self) -> float:
        """Bits per symbol of a Huffman code, which spends one bit even on a lone symbol."""
        return _huffman_cost(self._weights) / self._running[-1] if len(self) > 1 else 1.0

    def probability(self, rank: int) -> float:
        """Of the symbol with this rank; the likeliest has rank 1."""
        if not 1 <= rank <= len(self):
            raise ValueError(f"the source has the ranks 1 to {len(self)}")
        return self._weights[rank - 1] / self._running[-1]

    def average_length(self, code: Code) -> float:
        """Bits per symbol, UW included, when likelier symbols take lower ranks."""
        total = self._running[-1]
        # Every symbol ranked past the codewords of up to n bits pays for one bit more.
        longer = (total - self._running[code.count_up_to(n) - 1] for n in self._lengths(code))
        return len(code.uw) + fsum(longer) / total

    def upper_bounds(self, code: Code) -> tuple[float, float | None, float | None]:
        """The paper's three bounds on `average_length`, with None for one that is undefined."""
        return self._first_bound(code), self._second_bound(code), self._third_bound(code)

    def _lengths(self, code: Code) -> range:
        """The codeword lengths below the longest in use."""
        return range(code.length(len(self)))

    def _first_bound(self, code: Code) -> float:
        return len(code.uw) + (1 - self.probability(1)) * code.length(len(self))

    def _second_bound(self, code: Code) -> float | None:
        growth, p1 = code.growth_rate, self.probability(1)
        if growth == 1 or len(self) < 2:
            return None
        k = min(code.count_up_to(n) / growth**n for n in self._lengths(code))
        rest = self._entropy - _information(p1)
        return len(code.uw) + rest / log2(growth) + (1 - p1) * (1 - log(k, growth))

    def _third_bound(self, code: Code) -> float | None:
        if len(code.uw) == 2 or len(self) < 2:
            return None
        p1, p2 = self.probability(1), self.probability(2)
        rest = self._entropy - _information(p1) - _information(p2)
        return len(code.uw) + rest / log2(code.growth_bounds[0]) + 2 - 2 * p1 - p2


def _information(probability: float) -> float:
    return -probability * log2(probability) if 0 < probability < 1 else 0.0


def _huffman_cost(weights: list[float]) -> float:
    """The sum of all merged weights. Equal weights, as most in a long tail are, merge in bulk."""
    heap, cost = sorted(Counter(weights).items()), 0.0
    while len(heap) > 1 or heap[0][1] > 1:
        weight, copies = heappop(heap)
        if copies > 1:
            partner, pairs, spare = weight, copies // 2, copies % 2
        else:
            partner, copies = heappop(heap)
            pairs, spare = 1, copies - 1
        heappush(heap, (weight + partner, pairs))
        if spare:
            heappush(heap, (partner, spare))
        cost += (weight + partner) * pairs
    return cost
