"""The paper's sources, and our own values for its figures."""

import random
import string
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import prod

from udooc_cli.code import Code, Source
from udooc_cli.code.graphs import digraph_edges
from udooc_cli.code.words import all_words
from udooc_cli.paper.sources import sliding_groups

# a to z in the Concise Oxford Dictionary, the paper's "usual" English.
_ENGLISH_PERCENT = (
    *(8.4966, 2.0720, 4.5388, 3.3844, 11.1607, 1.8121, 2.4705, 3.0034, 7.5448, 0.1965, 1.1016),
    *(5.4893, 3.0129, 6.6544, 7.1635, 3.1671, 0.1962, 7.5809, 5.7351, 6.9509, 3.6308, 1.0074),
    *(1.2899, 0.2902, 1.7779, 0.2722),
)
SAMPLED_LETTERS = 100_000


@dataclass(frozen=True)
class IndependentLetters:
    weights: tuple[float, ...]

    def groups(self, t: int) -> Source:
        return Source(map(prod, product(self.weights, repeat=t)))

    def text(self) -> bytes:
        letters = string.ascii_lowercase.encode()
        return bytes(random.Random(0).choices(letters, self.weights, k=SAMPLED_LETTERS))


@dataclass(frozen=True)
class Book:
    letters: bytes

    def groups(self, t: int) -> Source:
        return sliding_groups(self.letters, t)

    def text(self) -> bytes:
        return self.letters


Letters = IndependentLetters | Book
UNIFORM = IndependentLetters((1,) * 26)
ENGLISH = IndependentLetters(_ENGLISH_PERCENT)


@cache
def _groups(letters: Letters, t: int) -> Source:
    return letters.groups(t)


def family_member(length: int, last_bit: str) -> Code:
    return Code(last_bit.rjust(length, "0"))


def growth_column(length: int) -> tuple[float, ...]:
    zeros, ending_in_one = family_member(length, "0"), family_member(length, "1")
    lower, upper = zeros.growth_bounds
    return upper, zeros.growth_rate, ending_in_one.growth_rate, lower


def average_length(letters: Letters, row: str, t: int) -> float:
    """A cell of the average-length table, whose rows are "entropy", "Huffman" and UWs."""
    source = _groups(letters, t)
    if row == "entropy":
        return source.entropy / t
    return (source.huffman_length if row == "Huffman" else source.average_length(Code(row))) / t


def rate_or_bound(letters: Letters, code: Code, quantity: int, t: int) -> float:
    """A cell of the bounds tables: the rate for quantity 0, else that bound."""
    source = _groups(letters, t)
    value = (source.average_length(code), *source.upper_bounds(code))[quantity]
    if value is None:
        raise ValueError(f"bound {quantity} is undefined for UW {code.uw}")
    return value / t


def second_bound_excess(letters: Letters, t: int) -> float:
    """(1 - p1) / t, by which the printed second bound exceeds its own formula."""
    return (1 - _groups(letters, t).probability(1)) / t


def digraph_determinant(uw: str) -> tuple[int, ...]:
    """det(I - Az) for the full adjacency matrix, constant term first, by Newton's identities."""
    traces, coefficients = _closed_walk_counts(uw), [1]
    for power in range(1, len(traces) + 1):
        terms = zip(traces, reversed(coefficients), strict=False)
        coefficients.append(-sum(trace * coefficient for trace, coefficient in terms) // power)
    while not coefficients[-1]:
        coefficients.pop()
    return tuple(coefficients)


def _closed_walk_counts(uw: str) -> list[int]:
    """The traces of A, A^2, ..., one for each vertex."""
    vertices = range(1 << len(uw) - 1)
    edges = [(int(tail, 2), int(head, 2)) for tail, head in digraph_edges(uw)]
    power, traces = [[int(i == j) for j in vertices] for i in vertices], []
    for _ in vertices:
        following = [[0] * len(vertices) for _ in vertices]
        for tail, head in edges:
            following[tail] = [a + b for a, b in zip(following[tail], power[head], strict=True)]
        power = following
        traces.append(sum(power[vertex][vertex] for vertex in vertices))
    return traces


def determinants_equal_to_h(length: int) -> int:
    return sum(digraph_determinant(uw) == Code(uw).h for uw in all_words(length))
