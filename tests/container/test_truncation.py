"""Streams that a crash truncated, and what was appended after them."""

import io

import pytest

import udooc_cli
from support.crafting import stored_block, stream_of
from support.damage import blocks_of, overwritten
from support.readers import READERS, from_file
from support.texts import noise, prose
from udooc_cli.archive.seeking.catalog import Catalog
from udooc_cli.container.parser import Parser
from udooc_cli.container.source import Source, ViewSource
from udooc_cli.errors import FormatError, TruncatedError

readers = pytest.mark.parametrize("read", READERS)
LINES = [b"run 1\n", b"and more\n"]
NEXT = b"run 2\n"
KINDS = {"version 1": {"version": 1}, "version 2": {}, "parity": {"parity": 1}}


def stream(lines, version=2, parity=None):
    drafts = (stored_block(line, version) for line in lines)
    return stream_of(*drafts, version=version, parity=parity)


def check_kept(kept, file, data, size):
    """A block is kept once its payload is there, and a guess may supply the last byte of that."""
    ends = {b.body_position + b.header.parity_start: b.stop for b in blocks_of(file)}
    least, most = (
        max((stop for end, stop in ends.items() if end <= there), default=0)
        for there in (size, size + 1)
    )
    assert kept in (data[:least], data[:most]), size


@readers
@pytest.mark.parametrize("kind", KINDS.values(), ids=list(KINDS))
def test_a_truncation_at_any_byte_hides_no_later_stream(read, kind):
    file = stream(LINES, **kind)
    for size in range(1, len(file)):
        later = stream([NEXT], version=1 + size % 2)
        found, repairs, error = read(file[:size] + later)
        assert found.endswith(NEXT), size
        check_kept(found.removesuffix(NEXT), file, b"".join(LINES), size)
        assert (type(error), repairs) == (TruncatedError, []), size
        assert f"ends early at byte {size} " in str(error)


@readers
def test_a_truncation_at_the_end_of_the_file(read):
    file, data = stream(LINES, parity=1), b"".join(LINES)
    for size in range(1, len(file)):
        found, _, error = read(file + file[:size])
        assert found.startswith(data)
        check_kept(found.removeprefix(data), file, data, size)
        assert type(error) is TruncatedError and f"at byte {len(file) + size}," in str(error)


@readers
def test_many_truncations_in_coded_blocks(read):
    data = prose(60_000)
    file = udooc_cli.compress(data, 1, block_size=20_000)
    sizes = [9000, 3, 14, 13, 63, len(file) - 1, len(file) - 99, 17_000, len(file)]
    found, _, error = read(b"".join(file[:size] for size in sizes))
    alone = [from_file(file[:size])[0] for size in sizes]
    assert all(map(data.startswith, alone)) and alone[0] and alone[5] == data
    assert found == b"".join(alone)
    assert type(error) is TruncatedError


@readers
def test_zeros_that_a_crash_left_before_the_next_stream(read):
    file = stream(LINES)
    found, _, error = read(file[: blocks_of(file)[1].position] + bytes(5000) + stream([NEXT]))
    assert (found, type(error)) == (LINES[0] + NEXT, TruncatedError)


@readers
def test_a_udz_inside_a_truncated_block_is_not_taken_for_a_stream(read):
    inner = stream(LINES)
    for content in (inner, inner[:14] + noise(99)):
        found, _, error = read(stream([content + noise(500)])[:600] + stream([NEXT]))
        assert (found, type(error)) == (NEXT, TruncatedError)


@readers
def test_the_stream_after_a_truncation_is_still_mended(read):
    data = noise(100_000)
    file = stream([data])
    found, _, error = read(file[:50_000] + overwritten(file, 30_000, bytes(4096)))
    assert (found, type(error)) == (data[: 12 * 4096] + data, TruncatedError)


def test_truncations_say_what_to_keep():
    file = stream(LINES)
    second = blocks_of(file)[1].position
    parser = Parser(ViewSource(memoryview(file + file[: second + 9] + file[:20])), pytest.fail)
    with pytest.raises(TruncatedError):
        list(iter(parser.next_record, None))
    size, third = len(file), len(file) + second + 9
    assert [
        (cut.stream_position, cut.position, cut.resume, cut.offset) for cut in parser.truncations
    ] == [
        (size, size + second, third, 21),
        (third, third + 14, third + 20, 21),
    ]


def test_a_range_reports_only_a_truncation_before_its_end():
    file = stream(LINES)[:-9] + stream([NEXT] * 2)
    catalog = Catalog(ViewSource(memoryview(file)), pytest.fail)
    assert catalog.data_size() == (27, False)
    catalog.report_truncations(15)
    assert from_file(file, wanted=range(6, 15)) == (LINES[1], [], None)
    with pytest.raises(TruncatedError):
        catalog.report_truncations(16)
    found, _, error = from_file(file, wanted=range(15, 18))
    assert (found, type(error)) == (b"run", TruncatedError)


def test_a_decompressor_stops_at_a_truncation():
    with pytest.raises(TruncatedError):
        udooc_cli.Decompressor().decompress(stream(LINES)[:-70] + stream([NEXT]))


def test_a_catalog_follows_a_file_that_grows():
    file, growing = stream(LINES), io.BytesIO()

    class Growing(Source):
        def size(self):
            return growing.tell()

        def read_at(self, position, size):
            return memoryview(growing.getvalue()[position : position + size])

    growing.write(file[:200])
    catalog = Catalog(Growing(), pytest.fail)
    assert catalog.data_size() == (6, False)
    growing.write(file[200:])
    assert catalog.data_size() == (15, True)


@pytest.mark.parametrize("line", [b"plain text\n", bytes(range(256)), b"\0"])
@pytest.mark.parametrize("size", [None, 1 << 30])
def test_a_plain_file_is_refused_after_a_few_mib(line, size):
    taken = []

    class Endless(Source):
        def size(self):
            return size

        def read_at(self, position, size):
            taken.append(size)
            return memoryview(line * (size // len(line) + 1))[:size]

    with pytest.raises(FormatError, match="not a udz file"):
        Parser(Endless(), pytest.fail).next_record()
    assert sum(taken) < 5 << 20
