"""Which unique words of one length make equally good codes."""

from collections.abc import Callable, Hashable

from udooc_cli.code.codebook import Code
from udooc_cli.code.words import MAX_UW_BITS, MIN_UW_BITS, words_by_overlap


def overlap_vector_count(length: int) -> int:
    """N_L: the number of different overlap vectors among the words of this length."""
    _check_length(length, 1)
    return len(words_by_overlap(length))


def exact_classes(length: int) -> list[tuple[str, ...]]:
    """The UWs of this length grouped by c(n), fastest growth first."""
    # Two sequences with recurrences of order L that agree on 2L terms agree for ever.
    return _classes(length, lambda code: tuple(map(code.count, range(1, 2 * length + 1))))


def asymptotic_classes(length: int) -> list[tuple[str, ...]]:
    """The UWs of this length grouped by growth rate, fastest first."""
    return _classes(length, lambda code: round(code.growth_rate, 13))


def _classes(length: int, key: Callable[[Code], Hashable]) -> list[tuple[str, ...]]:
    _check_length(length, MIN_UW_BITS)
    classes: dict[Hashable, list[str]] = {}
    # Words with one overlap vector share c(n), so one of them speaks for all.
    for words in words_by_overlap(length).values():
        classes.setdefault(key(Code(words[0])), []).extend(words)
    members = (tuple(sorted(words)) for words in classes.values())
    return sorted(members, key=lambda words: -Code(words[0]).growth_rate)


def _check_length(length: int, shortest: int) -> None:
    if not shortest <= length <= MAX_UW_BITS:
        raise ValueError(f"the length must be {shortest} to {MAX_UW_BITS} bits")
