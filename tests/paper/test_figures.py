"""Every figure that the paper prints, against ours."""

from pathlib import Path

import pytest

from benchmarks.paper import printed, recomputed
from benchmarks.paper.document import document
from udooc_cli.code import Code, exact_classes, overlap_vector_count
from udooc_cli.paper.sources import disjoint_groups, fold_letters

TOLERANCES = {"uniform": 0.01, "English": 0.005, "Alice": 0.007}
CORRECTED_LENGTHS = {
    ("uniform", "Huffman", 1): 4.769,
    ("uniform", "Huffman", 2): 4.743,
    ("uniform", "Huffman", 3): 4.712,
    ("English", "01", 3): 20.969,
}
# Keyed by (last bit of the UW, quantity, t, L).
CORRECTED_ALICE_BOUNDS = {("0", 0, 1, 6): 8.757, ("1", 3, 2, 5): 7.081, ("1", 3, 2, 6): 7.399}


@pytest.fixture
def letters(request, name):
    if name != "Alice":
        return {"uniform": recomputed.UNIFORM, "English": recomputed.ENGLISH}[name]
    alice29 = request.getfixturevalue("corpus") / "alice29.txt"
    return recomputed.Book(fold_letters(alice29.read_bytes()))


def test_worked_examples():
    assert Code("00").split("00100110010100111100") == ["1", "11", "101", "1111"]
    assert {rank: Code("010").encode(rank) for rank in range(9, 16)} == printed.RANKS_OF_010


def test_growth_rates():
    for length, *column in zip(printed.GROWTH_LENGTHS, *printed.GROWTH.values(), strict=True):
        assert recomputed.growth_column(length) == pytest.approx(column, abs=0.00051)


def test_overlap_vector_counts():
    assert {n: overlap_vector_count(n) for n in range(1, 14)} == printed.OVERLAP_VECTOR_COUNTS


def test_the_four_classes_of_length_4():
    representatives = {Code(uw).equivalents() for uw in ("0000", "0001", "0100", "0101")}
    assert sorted(representatives) == sorted(exact_classes(4))


@pytest.mark.parametrize("length", range(2, 7))
def test_the_digraphs_determinant_is_h(length):
    for uw in (format(value, f"0{length}b") for value in range(2**length)):
        assert recomputed.digraph_determinant(uw) == Code(uw).h


@pytest.mark.parametrize("name", TOLERANCES)
def test_average_lengths(name, letters):
    for row, figures in printed.AVERAGE_LENGTHS[name].items():
        for t, figure in zip(printed.GROUP_SIZES, figures, strict=True):
            expected = pytest.approx(figure, abs=TOLERANCES[name])
            if (name, row, t) in CORRECTED_LENGTHS:
                expected = pytest.approx(CORRECTED_LENGTHS[name, row, t], abs=0.0005)
            assert recomputed.average_length(letters, row, t) == expected, (row, t)


@pytest.mark.parametrize("name", printed.BOUNDS)
def test_bounds_tables(name, letters):
    corrections = CORRECTED_ALICE_BOUNDS if name == "Alice" else {}
    for (last_bit, quantity, t), figures in printed.BOUNDS[name].items():
        if (quantity, t) == (2, 3):
            continue  # misprinted throughout
        excess = recomputed.second_bound_excess(letters, t) if quantity == 2 else 0
        for length, figure in zip(printed.BOUND_LENGTHS, figures, strict=True):
            cell = last_bit, quantity, t, length
            code = recomputed.family_member(length, last_bit)
            ours = recomputed.rate_or_bound(letters, code, quantity, t) + excess
            tolerance = 0.001 if quantity else TOLERANCES[name]
            assert ours == pytest.approx(corrections.get(cell, figure), abs=tolerance), cell


def test_second_bound_is_the_formula_not_the_printed_figure():
    bound = recomputed.ENGLISH.groups(1).upper_bounds(Code("000"))[1]
    assert bound == pytest.approx(8.717, abs=0.0005)


def test_corrected_codewords_of_algorithm_3():
    assert (Code("110").encode(14), Code("1110").encode(30)) == ("111", "1111")


@pytest.mark.parametrize("name", ["Alice"])
def test_alice_as_an_encoder_cuts_it(letters):
    assert len(letters.text()) == 144_873
    rate = disjoint_groups(letters.text(), 3).average_length(Code("0001")) / 3
    assert rate == pytest.approx(3.525, abs=0.0005)


def test_the_page_is_up_to_date(corpus):
    page = Path(__file__).parents[2] / "docs" / "paper.md"
    assert page.read_text(encoding="utf-8") == document((corpus / "alice29.txt").read_bytes())
