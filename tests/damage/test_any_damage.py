"""Whatever happens to a file of any kind, nothing wrong passes for right."""

import io
import random
import tracemalloc
from itertools import pairwise

import pytest

import udooc_cli
from damage.harm import KINDS, TRANSFERS, repaired, sample
from support.damage import blocks_of, overwritten, payload_start, recover, recover_honestly
from support.kinds import in_fields
from support.texts import noise
from udooc_cli.archive.sources import FileSource
from udooc_cli.container.headers import FIELDS, SPAN_SIZE
from udooc_cli.container.parity import MAX_STRIPE_SIZE, ParityHeader
from udooc_cli.damage.recover import LOST, Recovery
from udooc_cli.kinds.decode import read_contents
from udooc_cli.paper.bench.damage import flip_at_a_rate


def hurt(file, chance):
    """One fault. The first 100 bytes stay, so that the result is still a udz file."""
    at, size = chance.randint(100, len(file)), chance.choice([1, 3, 60, 4096, 9000, 40_000])
    junk = chance.choice([bytes(size), chance.randbytes(size), b"\xff" * size])
    flipped = bytearray(file[100:])
    flip_at_a_rate(flipped, chance, chance.choice([1e-5, 1e-4, 4e-4]))
    return chance.choice(
        [
            overwritten(file, at, junk),
            overwritten(file, at, junk),
            file[:100] + flipped,
            file[:at] + junk + file[at:],
            file[:at] + file[at + size :],
            file[:at],
            chance.choice([*TRANSFERS.values()])(file),
        ]
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_random_damage(kind, seed):
    chance = random.Random(f"{kind} {seed}")
    data, file = sample(kind, chance.choice([None, None, 0, 10]))
    damaged = file
    for _ in range(chance.randint(1, 3)):
        damaged = hurt(damaged, chance)
    output, _ = recover_honestly(damaged, data)
    for offset, stretch in Recovery(FileSource(io.BytesIO(damaged))).verified(70_001):
        assert offset >= 70_001 and stretch == data[offset : offset + len(stretch)]
    result, closures = repaired(damaged)
    if result is not None and closures:
        assert output.startswith(udooc_cli.decompress(result))
    elif result is not None:
        assert result == file


def frames_of(file):
    """Each frame's range in the data, and the part of the file that its spans take up."""
    (block,) = blocks_of(file)
    assert block.header.kind == FIELDS
    first = payload_start(block)
    contents = read_contents(block.header, memoryview(file)[block.body_position : first])
    for frame, (start, stop) in enumerate(pairwise(contents.starts)):
        spans = contents.spans_under(range(frame, frame + 1))
        yield (
            range(start, stop),
            range(first + spans.start * SPAN_SIZE, first + spans.stop * SPAN_SIZE),
        )


@pytest.mark.parametrize("removed", [False, True], ids=["overwritten", "removed"])
def test_a_burst_beyond_parity_costs_one_frame_even_in_a_span_that_two_share(removed):
    data, file = in_fields("log-large", parity=0)
    frames = list(frames_of(file))
    shared = [b.start for (_, a), (_, b) in pairwise(frames) if b.start < a.stop]
    assert len(shared) > 3
    for at in shared[::5]:
        damaged = file[: at + 1] + (b"" if removed else noise(4, at)) + file[at + 5 :]
        output, (extent,) = recover_honestly(damaged, data)
        lost = range(extent.offset, extent.offset + extent.length)
        assert extent.kind == LOST and lost in [frame for frame, _ in frames]
        assert output[lost.start : lost.stop] == bytes(len(lost))


def test_a_cut_field_block_gives_the_frames_before_the_cut():
    data, file = in_fields("log-large")
    frame, spans = list(frames_of(file))[5]
    _, damage = recover_honestly(file[: spans.stop], data)
    assert damage[0].kind == LOST and damage[0].offset >= frame.stop


def test_parity_records_that_claim_huge_stripes_cost_little():
    data, file = sample("stored")
    lanes = -(-MAX_STRIPE_SIZE // 253)
    lies = b"".join(ParityHeader(2, lanes, MAX_STRIPE_SIZE, crc).pack() for crc in range(2000))
    tracemalloc.start()
    try:
        assert recover(file + lies)[0] == data
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()
