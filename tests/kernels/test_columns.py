"""The C decoder of column blocks accepts and refuses just what the reference decoder does."""

import random
import struct
from functools import cache

import pytest

from support import records
from support.causes import assert_alike, outcome
from support.column_cases import INVALID, VALID, many_columns
from support.column_crafting import Block
from support.texts import prose
from udooc_cli.encoder.tuning import COLUMN_EFFORTS
from udooc_cli.kernels import _native
from udooc_cli.reference.columns import decode_body

SYNTAXES = [(0, 0, 0), (1, ord(","), 0), (1, ord(","), 3), (2, 0, 0), (3, 0, 2), (4, 0, 3)]
TEXTS = {
    "log": lambda n: records.with_stack_traces(records.log(n)),
    "table": records.table,
    "json": records.json_lines,
    "awkward": lambda n: b"".join(
        records.awkward_records(random.Random(seed))[: 30 * n] for seed in range(5)
    ),
    "prose": lambda n: prose(20 * n),
    "utf-16": lambda n: ("é€" + records.table(n).decode()).encode("utf-16-be"),
}


def by_reference(block):
    return decode_body(block.body, block.strings, block.size)


@cache
def fresh(name, syntax, rows, level):
    data = text = TEXTS[name](rows)
    spelling = 3 if name == "utf-16" else int(_native.needs_escapes(data))
    if spelling:
        text = _native.blank(2 * len(data))
        text = text[: _native.escape_into(data, spelling, text)]
    effort = COLUMN_EFFORTS[level].for_c
    _, body, strings, *_ = _native.encode_columns(text, spelling, syntax, effort, 1 << 20, 1)
    return Block(body, strings, len(data)), data


@pytest.mark.parametrize("name", TEXTS)
def test_both_read_fresh_blocks(name):
    for syntax, level in zip(SYNTAXES, [9, 6, 1, 3, 7, 6], strict=True):
        block, data = fresh(name, syntax, 500, level)
        assert by_reference(block) == data


@pytest.mark.parametrize("name", TEXTS)
def test_each_processor_reads_fresh_blocks(name, cpu):
    for syntax, level in zip(SYNTAXES, [9, 6, 1, 3, 7, 6], strict=True):
        block, data = fresh(name, syntax, 500, level)
        assert block.decode() == data


def test_both_read_crafted_blocks(cpu):
    for name, (block, data) in VALID.items():
        assert outcome(block.decode) == outcome(by_reference, block) == data, name


@pytest.mark.parametrize("name", INVALID)
def test_both_refuse_for_the_same_cause(name):
    block, rule = INVALID[name]
    refusal = outcome(by_reference, block)
    assert refusal.startswith(rule)
    assert_alike(outcome(block.decode), refusal)


def test_the_most_columns():
    block, data = many_columns(16_384)
    assert block.decode() == by_reference(block) == data
    block, _ = many_columns(16_385)
    assert outcome(by_reference, block) == "limit: there are too many columns"
    assert "past the limits" in outcome(block.decode)


def mutated(block, chance):
    part = chance.choice(["body", "body", "strings"])
    content = bytearray(getattr(block, part))
    for _ in range(chance.choice([1, 1, 1, 2, 4])):
        at = chance.randrange(len(content))
        if part == "strings" and chance.random() < 0.5:
            content[at] = chance.choice(b"\0\1\2\3\x04019GP")
        else:
            content[at] ^= 1 << chance.randrange(8)
    return block.but(**{part: bytes(content)})


def sized_outcomes(block):
    """Most mutations change only the text's size, so sizes near the stated one are tried too."""
    for size in range(max(block.size - 3, 1), block.size + 4):
        if isinstance(data := outcome(block.but(size=size).decode), bytes):
            return data, outcome(by_reference, block.but(size=size))
    return None, outcome(by_reference, block)


def test_mutations_fare_alike(cpu):
    chance, accepted = random.Random(_native.limit_cpu()), 0
    crafted = [block for block, _ in VALID.values()]
    encoded = [fresh(name, syntax, 24, 9)[0] for name in TEXTS for syntax in SYNTAXES]
    for block in crafted * 25 + encoded * 8:
        changed = mutated(block, chance)
        native, reference = sized_outcomes(changed)
        assert native == (None if isinstance(reference, str) else reference), changed
        accepted += native is not None
        opened = (changed.body, changed.strings, changed.size)
        # These trust a block's promises, and so need only survive it.
        outcome(_native.column_cells, opened, ord(","), struct.pack("<3I", 5, 1, 1), 8)
        outcome(_native.columns_may_hold, opened, True, b"\2\0bb\0aa")
    assert accepted > 200
