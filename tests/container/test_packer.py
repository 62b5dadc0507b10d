"""What parity costs, and where it goes."""

import pytest

import udooc_cli
from support.crafting import stored_block, stream_of
from support.damage import stripes_of
from support.texts import noise
from udooc_cli.container import packer, parser
from udooc_cli.container.packer import Packer
from udooc_cli.container.parser import Parser
from udooc_cli.container.source import ViewSource

MIB = 1 << 20


def streams(sizes, *parities):
    drafts = [stored_block(bytes(size)) for size in sizes]
    return [stream_of(*drafts, parity=parity) for parity in parities]


def coverage_of(file):
    parser = Parser(ViewSource(memoryview(file)), pytest.fail)
    while parser.next_record():
        pass
    return parser.coverage


@pytest.mark.parametrize(
    "sizes",
    [[size] for size in (0, 9000, 9800, 9900, 50_000, 98_700, 98_900, 300_000, 540_000, 2 * MIB)]
    + [[2 * MIB, 1], [2 * MIB, MIB // 2], [4 * MIB, 1], [MIB] * 5 + [9]],
    ids=str,
)
def test_cost_above_version_1(sizes):
    sizes = [size for size in sizes if size]
    (file,) = streams(sizes, None)
    old = stream_of(*(stored_block(bytes(size), 1) for size in sizes), version=1)
    most = max(len(file) / 100, 5632) if len(file) >= 100_000 else max(len(file) / 100 + 150, 600)
    assert len(file) - len(old) <= most
    assert bool(stripes_of(file)) == (len(file) >= 10_000)
    assert (coverage_of(file).longest_run >= 512) == (len(file) >= 10_000)
    assert (coverage_of(file).longest_run >= 4096) == (len(file) >= 100_000)


@pytest.mark.parametrize("share", [0, 1, 2.5, 5, 10, 25])
def test_the_share_is_what_was_asked_for(share):
    bare, file = streams([MIB] * 3, 0, share)
    assert 100 * (len(file) / len(bare) - 1) == pytest.approx(share, abs=0.3)
    assert udooc_cli.decompress(file) == bytes(3 * MIB)


def test_stripes_tile_the_stream_and_small_blocks_share_one():
    (file,) = streams([50_000] * 100 + [MIB] * 3, None)
    stripes = stripes_of(file)
    assert [stripe.start for stripe in stripes] == [0] + [stripe.stop for stripe in stripes[:-1]]
    assert stripes[-1].stop == len(file) and len(stripes) == 3


def test_a_step_that_was_interrupted_can_be_repeated():
    drafts = [stored_block(noise(size, size)) for size in (2 * MIB, 9, MIB, 5000)]
    state, pieces = Packer(version=2), []
    for draft in drafts:
        state.add(stored_block(b"never written"))[0].finish()
        state, piece = state.add(draft)
        pieces.append(piece)
    assert b"".join(pieces) + state.finish() == stream_of(*drafts, parity=None)


def test_a_stream_with_too_many_records_has_no_index(monkeypatch):
    (listed,) = streams([1] * 4, None)
    monkeypatch.setattr(packer, "MAX_INDEX_ENTRIES", 3)
    monkeypatch.setattr(parser, "MAX_INDEX_ENTRIES", 3)
    (file,) = streams([1] * 4, None)
    assert len(listed) - len(file) == 4 * 12 + 8
    assert udooc_cli.decompress(file) == bytes(4)


def test_what_a_file_survives_is_said_in_words():
    bare, usual, strong = streams([MIB] * 3, 0, None, 10)
    assert coverage_of(bare).sentence().startswith("No parity")
    assert coverage_of(usual).sentence() == (
        "Parity 0.8%: it survives a dead run of 8 KiB in each of its 2 stripes,"
        " any two zeroed sectors of 512 bytes, or 1 flipped bit in 10,000."
    )
    assert coverage_of(*streams([20_000], None)).sentence() == (
        "Parity 2.8%: it survives a dead run of 512 bytes anywhere, or 1 flipped bit in 10,000."
    )
    assert coverage_of(strong).sentence().endswith("1 flipped bit in 1,000.")
    assert f"leaves out {len(bare):,} bytes" in coverage_of(usual + bare).sentence()
