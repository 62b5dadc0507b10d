"""Lines by number, against splitting the text."""

import io
import random
from itertools import accumulate

import pytest

import udooc_cli
from support.texts import LOG, ROOT, noise, prose
from udooc_cli.archive.seeking.lines import LineIndex
from udooc_cli.archive.seeking.ranges import RangeReader
from udooc_cli.archive.sources import FileSource
from udooc_cli.threads.pool import Pool

VERSION_1 = (ROOT / "tests/golden/intact/many-blocks.udz").read_bytes()
TEXTS = {
    "empty": b"",
    "one open line": b"x",
    "newlines": b"\n" * 50_000,
    "prose": prose(150_000),
    "log": LOG * 12,
    "noise": noise(70_000),
    "a line over blocks": b"a\n" + prose(90_000).replace(b"\n", b" ") + b"\n\nb\n",
}


class CountingFile(io.BytesIO):
    bytes_read = 0

    def read(self, size=-1):
        data = super().read(size)
        self.bytes_read += len(data)
        return data


def index_of(file):
    return LineIndex(RangeReader(FileSource(file), Pool(1), pytest.fail))


def check(packed):
    lines = io.BytesIO(udooc_cli.decompress(packed)).readlines()
    starts = list(accumulate(map(len, lines), initial=0))
    index, chance = index_of(io.BytesIO(packed)), random.Random(0)
    ends = {1, 2, 3, len(lines) - 1, len(lines), len(lines) + 1, len(lines) + 9} - {-1, 0}
    for number in [*(chance.randint(1, len(lines) + 1) for _ in range(60)), *ends]:
        assert index.offset_of(number) == starts[min(number - 1, len(lines))]
        assert index.offset_of_last(number) == starts[max(len(lines) - number, 0)]
    assert index.offset_of_last(0) == starts[-1]
    assert index.count() == len(lines)


@pytest.mark.parametrize("name", TEXTS)
def test_every_kind_of_block(name):
    check(udooc_cli.compress(TEXTS[name], block_size=40_000))


def test_version_1_alone_and_joined_with_version_2():
    new = udooc_cli.compress(prose(30_000))
    for packed in (VERSION_1, VERSION_1 + new, new + VERSION_1 + new):
        check(packed)


def test_a_far_line_and_the_count_read_little_of_the_file():
    packed = udooc_cli.compress(prose(100_000)) * 40
    index = index_of(file := CountingFile(packed))
    assert index.offset_of(index.count() // 2) > 1_900_000
    assert file.bytes_read < len(packed) // 4


def test_line_0_is_refused():
    with pytest.raises(ValueError, match="count from 1"):
        index_of(io.BytesIO(VERSION_1)).offset_of(0)
