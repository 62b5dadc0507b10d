import random
from collections import Counter
from itertools import product

import pytest

from support.crafting import write_codewords
from support.texts import BOOK, any_data, noise, prose
from udooc_cli.code import Code
from udooc_cli.encoder import tuning
from udooc_cli.encoder.groups import seed_groups
from udooc_cli.kernels import _native

SHORT_UWS = ["".join(bits) for length in range(2, 7) for bits in product("01", repeat=length)]


def decoded(grammar, size):
    uw, table, extents, payload = _native.encode(grammar, None, 1 << 30)
    out = _native.blank(size)
    _native.decode_into(_native.read_table(table, uw, size), payload, extents, out, 0, size)
    return out


@pytest.mark.parametrize("group", [1, 2, 3, 8])
def test_groups_are_the_papers_scheme_bit_for_bit(group):
    data = BOOK[:1001]
    groups = [data[at : at + group] for at in range(0, len(data), group)]
    counts = Counter(groups)
    for uw in SHORT_UWS:
        _, table, _, payload = _native.encode(seed_groups(data, group), uw, 1 << 30)
        code, native = Code(uw), _native.read_table(table, uw, len(data))
        words = {_native.symbol(native, rank): code.encode(rank + 1) for rank in range(len(counts))}
        assert payload == write_codewords(map(words.get, groups), uw)
        lengths = [len(words[g]) for g in sorted(counts, key=lambda g: (-counts[g], len(words[g])))]
        assert lengths == sorted(lengths)


@pytest.mark.parametrize("group", [1, 2, 4])
def test_the_cheapest_uw_is_chosen(group):
    grammar = seed_groups(prose(60_000), group)
    named = [_native.measure(grammar, "0" * zeros + "1")[1] for zeros in range(1, 16)]
    assert _native.measure(grammar, None)[1] == min(named)


def test_a_code_with_overlong_codewords_is_refused():
    with pytest.raises(OverflowError):
        _native.encode(seed_groups(noise(400_000), 8), "01", 1 << 30)


def random_steps(chance, data, hash_key):
    rules = chance.choice([1, 2]), chance.choice([0, 1]), chance.random() < 0.5
    if chance.random() < 0.3:
        grammar = _native.groups(data, hash_key, tuning, chance.randint(1, 8))
    else:
        grammar = _native.words(data, hash_key, tuning, *rules, chance.randint(1, 4))
    steps = [
        lambda: _native.merge(grammar, chance.choice([2, 2, 5, 50])),
        lambda: _native.prune(grammar, chance.choice([None, "01", "0110"]), chance.random() < 0.5),
        lambda: _native.reparse(grammar, None),
    ]
    for step in chance.choices(steps, [4, 1, 1], k=chance.randint(0, 12)):
        step()
    _native.prune(grammar, None, False)
    return grammar


@pytest.mark.parametrize("seed", range(60))
def test_any_order_of_steps_keeps_the_text_and_ignores_the_hash_key(seed):
    data = any_data(random.Random(seed), 30_000) + b"."
    one, other = (random_steps(random.Random(seed), data, key) for key in (0, 2**64 - 59))
    assert decoded(one, len(data)) == data
    assert _native.encode(one, None, 1 << 30) == _native.encode(other, None, 1 << 30)


def test_noise_is_told_from_text_and_from_repeats():
    size = 1 << 16
    data = noise(size) + prose(size) + bytes(size) + noise(1024, 1) * 64 + noise(size, 2)
    assert _native.noise_marks(data, size) == bytes([1, 0, 0, 0, 1])
