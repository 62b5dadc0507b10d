"""Whole files of crafted column and zstd blocks, and those that cost the most to decode."""

import resource

import pytest

import udooc_cli
from support.causes import assert_alike, outcome
from support.column_cases import INVALID_FILES, VALID_FILES, nested
from support.column_crafting import (
    block,
    constant,
    dictionary,
    layout,
    numbers,
    prefixed,
    runs,
    strings,
)
from support.crafting import resealed
from support.damage import recover
from udooc_cli import reference
from udooc_cli.container.headers import HEADER_SIZE, STREAM_HEADER_SIZE
from udooc_cli.kernels.zstd import zstd


@pytest.mark.parametrize("name", VALID_FILES)
def test_a_valid_file(name):
    file, data = VALID_FILES[name]
    assert udooc_cli.decompress(file) == reference.decode(file) == data


@pytest.mark.parametrize("name", INVALID_FILES)
def test_an_invalid_file(name):
    file, rule = INVALID_FILES[name]
    with pytest.raises(udooc_cli.UdzError) as refusal:
        udooc_cli.decompress(file)
    cause = outcome(reference.decode, file)
    assert cause.startswith(rule)
    assert_alike(str(refusal.value), cause)
    recovered = outcome(recover, file)
    assert isinstance(recovered, str) or recovered[1]


@pytest.mark.parametrize(("version", "kind"), [(2, 6), (2, 7), (1, 7), (3, 4)])
def test_a_kind_belongs_to_its_versions(version, kind):
    file = resealed(VALID_FILES["zstd"][0], 0, STREAM_HEADER_SIZE, {4: bytes([version])})
    file = resealed(file, STREAM_HEADER_SIZE, HEADER_SIZE, {4: bytes([kind, version - 1])})
    assert outcome(reference.decode, file).startswith("kind")
    assert f"kind {kind} is unknown" in outcome(udooc_cli.decompress, file)


def file_of(crafted, data=b""):
    """Its frame does not shrink all the strings, so that the header allows any size."""
    compressor = zstd.ZstdCompressor()
    compressor.set_pledged_input_size(len(crafted.strings))
    pieces = [crafted.strings[at : at + 1] for at in range(200)]
    frame = b"".join(compressor.compress(piece, compressor.FLUSH_BLOCK) for piece in pieces)
    frame += compressor.compress(crafted.strings[200:], compressor.FLUSH_FRAME)
    return crafted.file(data, frame, packing=1)


def fullest_runs(n, depth=3):
    inner = fullest_runs(3 * n // 4, depth - 1) if depth else ""
    return runs(0, 3 * n // 4, inner, inner) if depth else constant(0)


def most_values():
    """One column has all the values but 600, in the sequence that takes the most work."""
    records, slots = 200, 41_700
    column = numbers(fullest_runs(records * slots))
    return block(
        layout([b"\x01" * slots], column), records, records * slots
    ), b"0" * records * slots


def most_text():
    """Every depth makes all of the text again."""
    word = dictionary(1, "", strings(b"a" * 4096))
    return block(layout([b"\x01"], nested(6, word)), 4096, 1 << 24), b"a" * (1 << 24)


def bombs():
    """Each would make gigabytes, but for the limits."""
    long = b"a" * 60_000
    yield block(layout([long]), 100_000, 60_000)
    yield block(layout([b"\x01" * 60_000], numbers(constant(0))), 60_000, 1 << 20)
    yield block(layout([b"\x01"], dictionary(1, "", strings(long))), 60_000, 1 << 16)
    shared = runs(60_000, 1, constant(0), constant(0))
    yield block(layout([b"\x01"], prefixed(shared, long, *[b""] * 59_999)), 60_000, 1 << 16)
    wide = nested(2, dictionary(1, "", strings(b"a" * 4000)))
    yield block(layout([b"\x01" * 900], *[wide] * 900), 4000, 1 << 24)


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (800 << 20, 800 << 20))


@pytest.mark.parametrize("make", [most_values, most_text])
def test_the_costliest_blocks_decode_under_a_memory_cap(udz, make):
    crafted, data = make()
    result = udz("decompress", "-T1", input=file_of(crafted, data), preexec_fn=cap_memory)
    assert (result.stderr, result.stdout == data) == (b"", True)


def test_bombs_are_refused_under_a_memory_cap(udz):
    for file in map(file_of, bombs()):
        result = udz("decompress", "-T1", input=file, preexec_fn=cap_memory)
        cause = outcome(reference.decode, file)
        assert cause.startswith(("text size", "limit"))
        assert_alike(result.stderr.decode(), cause)
