"""The public corpus: exact round trips, and the sizes that the project promises."""

import gzip
import os
import subprocess
import sys
import zlib
from pathlib import Path

import pytest

import udooc_cli
from support.damage import blocks_of
from support.texts import prose

# The most that a file may take, as a share of gzip -9: at the default level, and at 9.
SHARES = {
    "dickens": (0.76, 0.70),
    "bible.txt": (0.78, 0.74),
    "chinese": (0.77, 0.75),
    "book1": (0.85, 0.83),
    "alice29.txt": (0.96, 0.94),
    "xml": (0.95, 0.85),
    "HDFS_2k.log": (0.98, 0.93),
    "OpenSSH_2k.log": (1.05, 0.98),
}


@pytest.mark.parametrize("settings", [{"level": 1}, {}, {"group": 3, "uw": "0001"}], ids=str)
def test_every_file_round_trips(corpus, settings):
    for path in corpus.iterdir():
        data = path.read_bytes()
        assert udooc_cli.decompress(udooc_cli.compress(data, **settings)) == data, path.name


@pytest.mark.parametrize("name", SHARES)
def test_share_of_gzip(corpus, name):
    data = (corpus / name).read_bytes()
    gzip_size = len(gzip.compress(data, 9))
    for level, share in zip((6, 9), SHARES[name], strict=True):
        file = udooc_cli.compress(data, level)
        assert len(file) <= share * gzip_size
        assert udooc_cli.decompress(file) == data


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
