"""Rates, bounds and baselines against direct computation."""

import random
from math import log2

import pytest
from bitarray.util import huffman_code

from udooc_cli.code import Code, Source
from udooc_cli.paper import lempel_ziv
from udooc_cli.paper.excerpt import EXCERPT_BYTES, read_excerpt
from udooc_cli.paper.sources import fold_letters


def random_counts(rng):
    skew = rng.choice([0, 1, 4, 30])
    return [1 + int(1000 * rng.random() ** skew) for _ in range(rng.choice([2, 3, 9, 40, 300]))]


def random_code(rng):
    return Code("".join(rng.choices("01", k=rng.choice([2, 2, 3, 3, 4, 5, 8, 16]))))


def test_rates_equal_their_definitions():
    rng = random.Random(1)
    for _ in range(60):
        counts, code = random_counts(rng), random_code(rng)
        source, total = Source([0, *counts]), sum(counts)
        ranked = enumerate(sorted(counts, reverse=True), 1)
        bits = sum(count * len(code.encode(rank) + code.uw) for rank, count in ranked)
        huffman = huffman_code(dict(enumerate(counts)))
        huffman_bits = sum(count * len(huffman[symbol]) for symbol, count in enumerate(counts))
        assert source.average_length(code) == pytest.approx(bits / total)
        assert source.huffman_length == pytest.approx(huffman_bits / total)
        assert source.entropy == pytest.approx(sum(n / total * log2(total / n) for n in counts))


def test_no_bound_is_below_the_true_rate():
    rng = random.Random(2)
    for _ in range(500):
        source, code = Source(random_counts(rng)), random_code(rng)
        bounds = source.upper_bounds(code)
        undefined = [False, code.uw in ("01", "10"), len(code.uw) == 2]
        assert [bound is None for bound in bounds] == undefined
        assert min(filter(None, bounds)) >= source.average_length(code) - 1e-9


def test_a_lone_symbol_costs_the_uw():
    source = Source([7])
    assert (source.entropy, source.huffman_length, source.average_length(Code("001"))) == (0, 1, 3)
    assert source.upper_bounds(Code("001")) == (3, None, None)


@pytest.mark.parametrize("weights", [[], [0], [1, -1], [float("nan")], [float("inf")]])
def test_bad_weights(weights):
    with pytest.raises(ValueError, match="weights"):
        Source(weights)


def test_letter_folding():
    assert fold_letters(b"It's\r\n2 Zz\xe9") == b"it s  zz "


SAMPLES = [b"", b"a", b"aa", b"a" * 100, bytes(random.Random(3).choices(b"\0ab", k=5000))]


@pytest.mark.parametrize("data", SAMPLES, ids=len)
def test_lz77_tokens_fit_their_fields_and_decode(data):
    decoded = bytearray()
    for distance, length, byte in lempel_ziv.lz77_tokens(data):
        assert distance <= 1250 and length < 16
        for _ in range(length):
            decoded.append(decoded[-distance])
        decoded.append(byte)
    assert decoded == data


@pytest.mark.parametrize("data", SAMPLES, ids=len)
def test_lz78_tokens_decode(data):
    phrases = [b""]
    for phrase, byte in lempel_ziv.lz78_tokens(data):
        phrases.append(phrases[phrase] + bytes([byte]))
    assert b"".join(phrases) == data


def test_lempel_ziv_rates():
    assert lempel_ziv.lz77_rate(b"a" * 17) == 2 * 23 / 17
    assert lempel_ziv.lz78_rate(b"a" * 10) == (8 + 9 + 10 + 10) / 10


def test_a_large_file_is_sampled_from_end_to_end_on_group_boundaries(tmp_path):
    path = tmp_path / "large"
    path.write_bytes(b"abcdefg" * 500_000 + b"ABCDEFG" * 500_000)
    with path.open("rb") as file:
        excerpt = read_excerpt(file)
    assert excerpt.sampled and excerpt.input_bytes == 7_000_000
    assert 0.99 * EXCERPT_BYTES < len(excerpt.data) <= EXCERPT_BYTES
    assert excerpt.data[::7] == b"a" * (len(excerpt.data) // 14) + b"A" * (len(excerpt.data) // 14)
