"""Repair closes the streams that a crash left unfinished."""

import io
from itertools import islice

import pytest

import udooc_cli
from cli.harness import failed
from damage.harm import crashed, repaired, sample, several_stripes
from support.crafting import stream_of
from support.damage import blocks_of, flipped, overwritten, payload_start, recover
from support.kinds import PHRASES_ONLY, in_fields, in_phrases, sample_of
from support.texts import LOG, ROOT, noise, prose
from udooc_cli.archive.sources import FileSource
from udooc_cli.container.headers import HEADER_SIZE, SPAN_SIZE
from udooc_cli.container.mending.bit_flips import bit_pairs
from udooc_cli.container.stripes import find_stripes
from udooc_cli.container.versions import KIND_NAMES
from udooc_cli.damage.gaps import ClosedStream
from udooc_cli.damage.recover import MISSING
from udooc_cli.kernels import _native
from udooc_cli.kinds.registry import KINDS

NEXT_RUN = udooc_cli.compress(b"the next run\n")
FILES = {
    "version 1": (ROOT / "tests" / "golden" / "intact" / "unusual-no-index.udz").read_bytes(),
    "version 2": udooc_cli.compress(LOG[:300], block_size=200),
    "with parity": udooc_cli.compress(b"short\n", parity=10),
}


@pytest.mark.parametrize("after", [b"", NEXT_RUN], ids=["last", "appended to"])
@pytest.mark.parametrize("name", FILES)
def test_a_truncation_anywhere_keeps_every_whole_block(name, after):
    file = FILES[name]
    data, later = udooc_cli.decompress(file), udooc_cli.decompress(after) if after else b""
    ends = {block.position + block.header.record_size: block.stop for block in blocks_of(file)}
    for size in range(1 if after else 14, len(file), 3):
        result, closures = repaired(file[:size] + after)
        assert result is not None, (size, closures)
        whole = max((stop for end, stop in ends.items() if end <= size), default=0)
        kept = udooc_cli.decompress(result).removesuffix(later)
        assert data.startswith(kept) and len(kept) >= whole, size
        assert result.endswith(after) and closures, size
        assert MISSING in [extent.kind for extent in recover(file[:size] + after)[1]], size


@pytest.mark.parametrize("parity", [None, 0, 10])
def test_a_long_stream_is_closed_as_its_writer_would_have(parity):
    data = noise(5_600_000)
    file = udooc_cli.compress(data, parity=parity, block_size=700_000)
    last = blocks_of(file)[-1]
    end = last.position + last.header.record_size
    assert repaired(file[:end]) == (file, [ClosedStream(end, 0)])


def test_a_half_written_block_keeps_its_beginning_and_counts_the_rest():
    first, second = prose(60_000), prose(50_000, 1)
    kept, both = crashed(first, **PHRASES_ONLY), crashed(first, second, **PHRASES_ONLY)
    result, closures = repaired(both[:-3000] + NEXT_RUN)
    saved = recover(both[:-3000])[1][0].offset - len(first)
    assert saved > len(second) // 2
    assert result == in_phrases(first) + udooc_cli.compress(second[:saved]) + NEXT_RUN
    dropped = len(both) - 3000 - len(kept)
    assert closures == [ClosedStream(len(kept), dropped, len(second) - saved, saved)]


def test_several_crashes_and_a_bad_bit_in_one_log():
    runs = [b"run 1\n", b"run 1\n", LOG]
    log = b"".join(map(crashed, runs)) + NEXT_RUN
    result, closures = repaired(flipped(log, 8 * (len(log) - len(NEXT_RUN) - 400)))
    assert result == b"".join(map(udooc_cli.compress, runs)) + NEXT_RUN and len(closures) == 3


def test_zeros_that_a_crash_left_after_a_whole_block_are_dropped():
    log = crashed(b"run 1\n")
    assert repaired(log + bytes(5000)) == (
        udooc_cli.compress(b"run 1\n"),
        [ClosedStream(len(log), 5000)],
    )


def test_a_dead_last_sector_is_not_taken_for_a_crash():
    file = udooc_cli.compress(prose(100_000), parity=0, block_size=5000)
    for size in (4096, len(file) - blocks_of(file)[-2].position + HEADER_SIZE):
        assert repaired(overwritten(file, len(file) - size, bytes(size)))[0] is None


@pytest.mark.parametrize("after", [b"", sample("stored")[1]], ids=["last", "appended to"])
def test_a_truncation_in_a_parity_record(after):
    data, file = several_stripes()
    first, *_, last = find_stripes(FileSource(io.BytesIO(file)))
    for written in (0, 10, 1000):
        assert repaired(file[: last.parity_position + written] + after)[0] == file + after
        result, closures = repaired(file[: first.parity_position + written] + after)
        kept = udooc_cli.decompress(result[: len(result) - len(after)])
        assert kept == data[:2_100_000] and len(closures) == 1


def cuts_that_fit_a_guess(file, block):
    """Sizes at which the last span, filled up with zeros, is two flipped bits from its CRC."""
    start = payload_start(block) + (block.header.span_count - 1) * SPAN_SIZE
    span = file[start : payload_start(block) + block.header.payload_size]
    for size in range(1, len(span) - 8):
        syndrome = _native.crc32c(span[:size].ljust(len(span), b"\0")) ^ _native.crc32c(span)
        if any(bit_pairs(syndrome, 8 * len(span))):
            yield start + size


@pytest.mark.parametrize("kind", KINDS, ids=KIND_NAMES.get)
def test_a_wrong_guess_at_a_truncated_span_does_not_stop_a_repair(kind):
    data, file = sample_of(kind, 0)
    cuts = (size for block in blocks_of(file)[1:] for size in cuts_that_fit_a_guess(file, block))
    sizes = list(islice(cuts, 3))
    for size in sizes or pytest.skip("its last spans are too short for a wrong guess"):
        result, closures = repaired(file[:size])
        assert result is not None, (size, closures)
        kept = udooc_cli.decompress(result)
        assert data.startswith(kept) and len(kept) == recover(file[:size])[1][0].offset


def test_a_file_that_is_cut_inside_its_first_table_is_not_sent_to_repair(udz, tmp_path):
    (tmp_path / "f.udz").write_bytes(sample("phrases")[1][:200])
    result = udz("test", "f.udz")
    failed(result, "truncated", "none of its text can be recovered")
    assert b"udz re" not in result.stderr
    failed(udz("repair", "f.udz"), "inside its first block")
    failed(udz("recover", "f.udz", "-o", "out"), "nothing could be recovered")


def test_a_closed_file_keeps_its_format_version():
    """The udz that wrote it must still be able to read it."""
    _, file = in_fields("log", parity=0)
    result, (closed,) = repaired(file[:-2000])
    assert closed.kept_data and {block.header.version for block in blocks_of(result)} == {2}
    assert repaired(file[:20])[0] == stream_of(version=2)
