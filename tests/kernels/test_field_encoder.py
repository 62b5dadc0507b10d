"""The C that makes field blocks, under any policy."""

import random
from types import SimpleNamespace

from kernels.test_fields import native, plain
from support import records
from udooc_cli.encoder import tuning
from udooc_cli.encoder.plan import AS_FIELDS, AS_TABLE, AS_VALUES, AS_WORDS, make_plan
from udooc_cli.encoder.policies import Prices
from udooc_cli.kernels import _native


def tokenized(data, chance):
    reading = make_plan(memoryview(data)).field_readings[0]
    if chance:
        syntax = chance.choice([AS_VALUES, AS_FIELDS, AS_FIELDS, AS_WORDS, AS_TABLE, AS_TABLE])
        other = syntax, chance.choice(b"\n\n\r"), chance.choice(b"\t,;|"), chance.random() < 0.5
        reading = chance.choice([reading, other])
    numbers = SimpleNamespace(**vars(tuning))
    numbers.STATE_USES = chance.choice([0, 3, 31]) if chance else 3
    fields = _native.tokenize(data, 1, numbers, reading, 1 << 24)
    if chance and chance.random() < 0.5:
        places = len(_native.rare_values(fields)) // 4
        _native.divide(fields, bytes(chance.choices([AS_VALUES, AS_FIELDS, AS_WORDS], k=places)))
    _native.make_states(fields, data)
    return fields


def encode(data, chance=None, frame_size=4096):
    """With `chance`, the text is read in any way and each state gets any policy, however bad."""
    fields = tokenized(data, chance)
    prices = Prices(_native.policy_prices(fields, 64))
    policies = prices.policies
    if chance and chance.random() < 0.3:
        _native.join_dull(fields, prices.joinings(of_dull=True))
    if chance:
        policies = bytes(chance.choice([policy, 2, chance.randrange(13)]) for policy in policies)
    grammar = _native.spell(fields, policies, frame_size)
    for _ in range(4):
        _native.merge(grammar, 2)
    _native.prune(grammar, "001", False)
    uw_bits, *sections = _native.encode_fields(grammar, 4)
    return "1".zfill(uw_bits), *sections


def test_every_byte_comes_back_under_any_policy():
    for seed in range(400):
        chance = random.Random(seed)
        data = records.awkward_records(chance)
        try:
            sections = encode(data, chance)
        except OverflowError:
            continue
        assert native(*sections) == data, seed
        assert seed % 25 or plain(*sections) == data, seed
