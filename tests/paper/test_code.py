"""The code against Definition 1, by brute force."""

import random
import re
from itertools import pairwise, product

import pytest

from udooc_cli.code import (
    Code,
    asymptotic_classes,
    closed_form_decode,
    closed_form_encode,
    digraph_dot,
    exact_classes,
    overlap_vector_count,
    tree_dot,
)


def strings(length):
    return ["".join(bits) for bits in product("01", repeat=length)]


def codewords(uw, length):
    """Those whose first UW after the opening one is the closing one."""
    found = [b for b in strings(length) if (uw + b + uw).find(uw, 1) == len(uw) + length]
    return found if length else [""]


@pytest.mark.parametrize("uw_bits", range(2, 9))
def test_every_short_uw_agrees_with_the_definition(uw_bits):
    for uw in strings(uw_bits):
        code = Code(uw)
        by_length = [codewords(uw, n) for n in range(10)]
        assert [code.count(n) for n in range(10)] == [len(words) for words in by_length]
        ranked = [word for words in by_length for word in words]
        ranks = list(range(1, len(ranked) + 1))
        assert [code.encode(rank) for rank in ranks] == ranked
        assert [code.decode(word) for word in ranked] == ranks


@pytest.mark.parametrize("uw", ["00", "01", "010", "0110", "10101"])
def test_other_strings_are_refused(uw):
    for word in [*(set(strings(6)) - set(codewords(uw, 6))), "1x1", " 1"]:
        with pytest.raises(ValueError, match="not a codeword"):
            Code(uw).decode(word)


@pytest.mark.parametrize("uw_bits", range(2, 7))
def test_avoiding_counts_and_recurrence(uw_bits):
    for code in map(Code, strings(uw_bits)):
        for n in range(10):
            assert code.count_avoiding(n) == sum(code.uw not in word for word in strings(n))
        for n in range(uw_bits + 1, 30):
            terms = enumerate(code.recurrence, 1)
            assert code.count(n) == sum(a * code.count(n - back) for back, a in terms)


@pytest.mark.parametrize("uw", ["00", "001", "0110", "0" * 16, "01" * 8, "0010111010010010"])
def test_huge_ranks_keep_their_order(uw):
    code, rng = Code(uw), random.Random(uw)
    for bits in (60, 250, 257, 3000):
        rank = rng.getrandbits(bits)
        word, following = code.encode(rank), code.encode(rank + 1)
        assert (uw + word + uw).find(uw, 1) == len(uw + word)
        assert (len(word), word) < (len(following), following)
        assert code.decode(word) == rank
    assert code.count(3001) / code.count(3000) == pytest.approx(code.growth_rate, abs=1e-12)


def test_uw_01_grows_linearly():
    code = Code("01")
    assert code.growth_rate == 1
    assert code.encode(1000 * 1001 // 2 + 1 + 400) == "1" * 400 + "0" * 600
    with pytest.raises(ValueError, match="limited to"):
        code.encode(10**30)


@pytest.mark.parametrize("uw", ["", "0", "0" * 17, "012", "0 1", "01\n", "٠١"])
def test_bad_unique_words(uw):
    with pytest.raises(ValueError, match="2 to 16 bits"):
        Code(uw)


def test_bad_numbers():
    code = Code("001")
    for call, value in [(code.encode, 0), (code.count, -1), (code.encode, 1 << 10**6)]:
        with pytest.raises(ValueError):
            call(value)
    with pytest.raises(TypeError):
        code.encode(2.5)


@pytest.mark.parametrize("uw", ["1" * n + last for n in (1, 2, 3, 4, 7, 15) for last in "01"])
def test_closed_forms_equal_the_general_algorithm(uw):
    code, rng = Code(uw), random.Random(uw)
    large = [rng.getrandbits(16 if uw == "10" else 300) + 1 for _ in range(5)]
    last_of_length = [code.count_up_to(n) for n in range(40)]
    for rank in [*range(1, 400), *large, *last_of_length]:
        assert closed_form_encode(code, rank) == code.encode(rank)
        assert closed_form_decode(code, code.encode(rank)) == rank


def test_closed_forms_refuse_what_they_do_not_cover():
    with pytest.raises(ValueError, match="closed form"):
        closed_form_encode(Code("001"), 5)
    with pytest.raises(ValueError, match="not a codeword"):
        closed_form_decode(Code("110"), "110")


@pytest.mark.parametrize("uw", ["00", "01", "010", "0000", "0101", "0001"])
def test_split_undoes_joining_even_with_runs_of_null_codewords(uw):
    code, rng = Code(uw), random.Random(uw)
    words = [code.encode(rng.choice([1, rng.randrange(1, 50)])) for _ in range(500)]
    assert code.split(uw + "".join(word + uw for word in words)) == words


@pytest.mark.parametrize("bits", ["", "1", "100", "001", "000", "000100", "00x00"])
def test_split_refuses_broken_streams(bits):
    with pytest.raises(ValueError):
        Code("00").split(bits)


@pytest.mark.parametrize("length", range(2, 8))
def test_classes_group_every_word_by_its_own_counts(length):
    groups = {}
    for uw in strings(length):
        groups.setdefault(tuple(map(Code(uw).count, range(40))), []).append(uw)
    assert sorted(exact_classes(length)) == sorted(map(tuple, groups.values()))
    assert all(Code(uw).equivalents() == tuple(uws) for uws in groups.values() for uw in uws)


@pytest.mark.parametrize("length", range(2, 17))
def test_growth_rates_separate_the_classes_and_obey_theorems_2_and_3(length):
    classes = asymptotic_classes(length)
    assert classes == exact_classes(length)
    assert len(classes) == overlap_vector_count(length)
    assert "0" * length in classes[0] and "0" * (length - 1) + "1" in classes[-1]
    lower, upper = Code("0" * length).growth_bounds
    rates = [upper, *(Code(words[0]).growth_rate for words in classes), lower]
    assert all(faster >= slower for faster, slower in pairwise(rates))


def test_digraph_of_010_has_the_papers_edges():
    edges = re.findall(r'"(\d+)" -> "(\d+)"', digraph_dot(Code("010")))
    assert " ".join(map(">".join, edges)) == "00>00 00>01 01>11 10>00 10>01 11>10 11>11"


@pytest.mark.parametrize("uw", ["00", "01", "010"])
def test_tree_shades_exactly_the_codewords(uw):
    shaded = re.findall(r'"(\w+)" \[.*filled', tree_dot(Code(uw), 5))
    assert sorted(shaded) == sorted(word or "null" for n in range(6) for word in codewords(uw, n))
