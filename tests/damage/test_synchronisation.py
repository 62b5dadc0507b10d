"""The paper's claim that one flipped bit changes at most two codewords."""

import random
from itertools import pairwise, product
from os.path import commonprefix

import pytest
from bitarray import bitarray

from udooc_cli.code import Code
from udooc_cli.reference.codewords import find_uws

UWS = ["".join(bits) for length in range(2, 7) for bits in product("01", repeat=length)]


def most_codewords_changed(uw, ranks):
    """Over every flip: how many sent codewords lie between the intact start and the intact end."""
    code, worst = Code(uw), 0
    sent = [code.encode(rank) for rank in ranks]
    bits = bitarray(uw + "".join(codeword + uw for codeword in sent))
    for bit in range(len(bits)):
        bits.invert(bit)
        received = [bits[a + len(uw) : b].to01() for a, b in pairwise(find_uws(bits, uw))]
        bits.invert(bit)
        start = len(commonprefix([sent, received]))
        end = len(commonprefix([sent[start:][::-1], received[start:][::-1]]))
        worst = max(worst, len(sent) - start - end)
    return worst


@pytest.mark.parametrize("uw", [uw for uw in UWS if not any(Code(uw).overlap[1:])])
def test_a_uw_that_does_not_overlap_itself_loses_at_most_two(uw):
    chance = random.Random(uw)
    ranks = [chance.randint(1, chance.choice([1, 4, 200])) for _ in range(60)]
    assert most_codewords_changed(uw, ranks) == 2


@pytest.mark.parametrize("uw", ["00", "0000", "0101"])
def test_another_uw_can_lose_a_run_of_null_codewords_and_no_more(uw):
    assert 2 < most_codewords_changed(uw, [5, 6, 7, 9, *[1] * 8, 8, 7, 6, 5]) <= 8 + 2
