"""What follows from the bits of a unique word (UW) alone: its overlaps, h(z) and growth rate."""

from functools import cache

MIN_UW_BITS = 2
MAX_UW_BITS = 16

Overlap = tuple[int, ...]


def is_binary(text: str) -> bool:
    return not text.strip("01")


def check_uw(uw: str) -> str:
    if not isinstance(uw, str):
        raise TypeError(f"a unique word is a string such as '0001', not {type(uw).__name__}")
    if not (is_binary(uw) and MIN_UW_BITS <= len(uw) <= MAX_UW_BITS):
        raise ValueError(
            f"a unique word is {MIN_UW_BITS} to {MAX_UW_BITS} bits of 0 and 1, not {quoted(uw)}"
        )
    return uw


def quoted(text: str) -> str:
    """The text for an error message, which must stay short whatever was passed in."""
    return repr(text if len(text) <= 24 else text[:21] + "...")


def all_words(length: int) -> list[str]:
    return [format(value, f"0{length}b") for value in range(1 << length)]


def overlap_vector(uw: str) -> Overlap:
    """r(i) is 1 where the UW, shifted by i bits, agrees with itself."""
    return tuple(int(uw.startswith(uw[shift:])) for shift in range(len(uw)))


@cache
def words_by_overlap(length: int) -> dict[Overlap, tuple[str, ...]]:
    groups: dict[Overlap, list[str]] = {}
    for word in all_words(length):
        groups.setdefault(overlap_vector(word), []).append(word)
    return {overlap: tuple(words) for overlap, words in groups.items()}


def h_polynomial(overlap: Overlap) -> tuple[int, ...]:
    """h(z) = (1 - 2z) r(z) + z^L, constant term first."""
    return tuple(high - 2 * low for high, low in zip((*overlap, 1), (0, *overlap), strict=True))


@cache
def growth_rate(overlap: Overlap) -> float:
    """The reciprocal of the smallest positive root of h(z), found by bisection."""
    if overlap == (1, 0):
        return 1.0  # h(z) = (1 - z)^2 never changes sign
    h = h_polynomial(overlap)
    low, high = 0.5, 1.0
    while low < (middle := (low + high) / 2) < high:
        if sum(coefficient * middle**power for power, coefficient in enumerate(h)) > 0:
            low = middle
        else:
            high = middle
    return 1 / high
