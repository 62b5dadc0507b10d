"""Files whose blocks are of a known kind, whatever the encoder would choose for their text."""

import random
from functools import cache

import udooc_cli
from support import field_files, records
from support.crafting import stream_of
from support.damage import blocks_of, payload_start
from support.texts import noise, prose
from udooc_cli.container.packer import Draft
from udooc_cli.container.versions import FIELDS, KIND_NAMES
from udooc_cli.kinds.registry import read_contents

# Naming a unique word asks for phrases. What phrases cannot shrink is then stored.
PHRASES_ONLY = {"uw": "001"}


def in_phrases(data, *level, **options):
    """For a test that needs spans, or part of a block to outlive damage."""
    return udooc_cli.compress(data, *level, **PHRASES_ONLY | options)


def kinds_in(file):
    return {block.header.kind for block in blocks_of(file)}


def drafts_of(file):
    """Its blocks, ready to be packed into another stream."""
    for block in blocks_of(file):
        header, start = block.header, payload_start(block)
        metadata = file[block.body_position : start]
        lines = (read_contents(header, memoryview(metadata)).lines_before() or [0])[-1]
        table, lists = metadata[: header.table_size], metadata[header.table_size :]
        payload = file[start : start + header.payload_size]
        yield Draft(header, table, lists[4 * header.span_count :], payload, lines)


def in_fields(*names, parity=None):
    """The first block of each of these frozen files, as one stream: its data, and its bytes."""
    drafts = [next(drafts_of(field_files.packed(name))) for name in names]
    assert {draft.header.kind for draft in drafts} == {FIELDS}
    texts = (field_files.text(n)[: d.header.data_size] for n, d in zip(names, drafts, strict=True))
    return b"".join(texts), stream_of(*drafts, parity=parity)


def echoes(size, seed=0):
    """Lines of noise that each come twice: copying shrinks them, and ranking does not."""
    chance = random.Random(seed)
    return b"".join((chance.randbytes(499) + b"\n") * 2 for _ in range(size // 1000))


# Each makes a block's text from a seed. The first block of a sample is large enough that a first
# read decodes only a part of it.
_RECIPES = [
    (lambda seed: noise(280_000, seed), {}),
    (lambda seed: prose(280_000, seed), PHRASES_ONLY),
    (lambda seed: prose(280_000, seed), {"group": 2}),
    (lambda seed: records.log(3400, seed), {}),
    (lambda seed: echoes(280_000, seed), {}),
]


@cache
def _encoded(recipe):
    make, options = _RECIPES[recipe]
    texts = [make(0), make(1)[:40_000], make(2)[:30_000]]
    files = (udooc_cli.compress(text, 1, **options) for text in texts)
    return b"".join(texts), [draft for file in files for draft in drafts_of(file)]


@cache
def sample_of(kind, parity=None):
    """The data and the bytes of a stream of three or more blocks, all of this kind.

    It asks the encoder, so a new kind needs at most a new recipe.
    """
    if kind == FIELDS:
        return in_fields("log", "log-small", "crlf", parity=parity)
    for recipe in range(len(_RECIPES)):
        data, drafts = _encoded(recipe)
        if {draft.header.kind for draft in drafts} == {kind}:
            return data, stream_of(*drafts, parity=parity, version=drafts[0].header.version)
    raise AssertionError(f"no recipe makes the encoder write {KIND_NAMES[kind]} blocks")
