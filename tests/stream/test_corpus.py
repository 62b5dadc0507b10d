"""The public corpus: exact round trips, and the sizes that the project promises."""

import os
import subprocess
import sys
import zlib
from pathlib import Path

import pytest

import udooc_cli
from benchmarks import pinned_sizes
from support.damage import blocks_of
from support.texts import prose

PINNED = pinned_sizes.pinned()


def test_every_public_file_has_a_pinned_size(corpus):
    assert pinned_sizes.public_files().keys() <= PINNED.keys()


@pytest.mark.parametrize("name", PINNED)
def test_each_size_is_within_2_percent_of_its_pin(corpus, name):
    """After a change that is meant to move sizes, `make sizes` rewrites the table."""
    if not (path := pinned_sizes.public_files().get(name)):
        pytest.skip(f"{name} is not beside the corpus")
    data = path.read_bytes()
    files = pinned_sizes.compressed(data)
    assert [*map(len, files)] == pytest.approx(PINNED[name], rel=0.02)
    texts = [data, data, data[: pinned_sizes.TOP_LEVEL_SIZE]]
    assert [*map(udooc_cli.decompress, files)] == texts


def test_every_file_round_trips_in_groups(corpus):
    for path in corpus.iterdir():
        data = path.read_bytes()
        assert udooc_cli.decompress(udooc_cli.compress(data, group=3, uw="0001")) == data, path.name


@pytest.mark.parametrize(("name", "share"), [("dickens", 0.02), ("alice29.txt", 0.04)])
def test_cost_of_protection(corpus, name, share):
    file = udooc_cli.compress((corpus / name).read_bytes())
    coded = sum(block.header.table_size + block.header.payload_size for block in blocks_of(file))
    assert len(file) - coded <= share * len(file)


@pytest.mark.skipif(not os.environ.get("UDZ_HUGE"), reason="takes minutes: set UDZ_HUGE=1")
def test_a_piped_stream_over_4_gib():
    source = "import sys; text = sys.stdin.buffer.read()\n"
    source += "for turn in range(1100): sys.stdout.buffer.write(b'%d' % turn + text)"
    text, expected, found, size = prose(4_000_000), 0, 0, 0
    for turn in range(1100):
        expected = zlib.crc32(b"%d" % turn + text, expected)
    udz = Path(sys.executable).with_name("udz")
    script = 'set -o pipefail; "$0" -c "$1" | "$2" -1 | "$2" -d'
    command = ["bash", "-c", script, sys.executable, source, udz]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as pipeline:
        pipeline.stdin.write(text)
        pipeline.stdin.close()
        while piece := pipeline.stdout.read(1 << 20):
            found, size = zlib.crc32(piece, found), size + len(piece)
    assert (pipeline.returncode, found) == (0, expected) and size > 1 << 32
