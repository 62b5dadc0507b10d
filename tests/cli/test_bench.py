"""`udz bench`. Sizes are checked; speeds only for being there."""

import gzip
import json
import os
import platform
import subprocess
import sys
from importlib.util import find_spec
from xml.etree import ElementTree

import pytest

import udooc_cli
from cli.harness import failed, listing, succeeded
from support.texts import BOOK, noise

DEFAULT_CODECS = [
    *("udz-1", "udz-6", "udz-9", "udz-g1", "udz-g2", "udz-g3"),
    *("huffman-g1", "huffman-g2", "huffman-g3", "gzip-1", "gzip-6", "gzip-9"),
    *(("libdeflate-6",) if find_spec("deflate") else ()),
    *("bzip2-9", "xz-9"),
    *("zstd-3", "zstd-19"),
]
SAMPLE_LIMIT = 12 << 20


def report(udz, *arguments, **options):
    return json.loads(succeeded(udz("bench", "--json", *arguments, **options)))


def lines(udz, *arguments, **options):
    return succeeded(udz("bench", *arguments, **options)).decode().splitlines()


def svg_texts(path):
    return [node.text for node in ElementTree.parse(path).findall(".//{*}text")]


def test_the_default_rows_hold_real_sizes(udz, book):
    rows = {row["codec"]: row for row in report(udz, "book")["rows"]}
    assert list(rows) == DEFAULT_CODECS
    assert rows["udz-9"]["size"] == len(udooc_cli.compress(BOOK, level=9))
    assert rows["udz-g2"]["size"] == len(udooc_cli.compress(BOOK, group=2))
    assert rows["gzip-9"]["size"] == len(gzip.compress(BOOK))
    for row in rows.values():
        assert (row["file"], row["threads"], row["lines_surviving"]) == ("book", 1, None)
        assert row["bits_per_byte"] == pytest.approx(8 * row["size"] / len(BOOK))
        assert row["share_of_gzip"] == pytest.approx(row["size"] / rows["gzip-9"]["size"])
        assert row["compress_mb_s"] > 0 < row["decompress_mb_s"]


def test_codecs_are_chosen_by_name_or_family_and_only_udz_takes_threads(udz, book):
    rows = report(udz, "book", "-T2", "--codec", "udz-3,gzip", "--codec", "gzip-6")["rows"]
    chosen = [(row["codec"], row["threads"]) for row in rows]
    assert chosen == [("udz-3", 2), ("gzip-1", 1), ("gzip-6", 1), ("gzip-9", 1)]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--codec udz-10", "no codec 'udz-10'"),
        ("-T -1", "threads"),
        ("-T x", "not a whole number"),
        ("--plot -", "--plot"),
    ],
)
def test_wrong_usage(udz, book, flags, cause):
    failed(udz("bench", "book", *flags.split()), cause, status=2)


def test_with_no_file_it_says_what_it_measures(udz):
    title = lines(udz, "--codec", "gzip-1")[0]
    assert title.startswith("pydoc_data.topics (Python's help, since no file was named): ")


def test_a_huge_file_is_sampled_and_says_so(udz, tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(20_000_000)
    assert lines(udz, "huge", "--codec", "gzip-1")[0].endswith("sampled from 20,000,000")


def test_a_long_pipe_is_sampled_from_its_start(udz):
    (file,) = report(udz, "-", "--codec", "gzip-1", input=bytes(SAMPLE_LIMIT + 1))["files"]
    assert file == {
        "file": "stdin",
        "input_bytes": None,
        "measured_bytes": SAMPLE_LIMIT,
        "sampled": True,
    }


@pytest.mark.parametrize("data", [b"", b"x", noise(2000)], ids=["empty", "one byte", "binary"])
def test_odd_input_gives_whole_tables_in_80_columns(udz, tmp_path, data):
    codecs = ",".join(DEFAULT_CODECS)
    shown = lines(udz, "-", "--codec", codecs, "--damage", "--plot", "out.svg", input=data)
    assert shown[0] == f"stdin: {len(data):,} bytes"
    assert max(map(len, shown)) <= 80
    rows = [cells for line in shown if (cells := line.split()) and cells[0] in DEFAULT_CODECS]
    assert {len(cells) for cells in rows} == {7}
    assert [cells[0] for cells in rows if "%" not in cells[1]] == DEFAULT_CODECS
    salvaging = [name for name in DEFAULT_CODECS if not name.startswith(("huffman", "libdeflate"))]
    assert [cells[0] for cells in rows if "%" in cells[1]] == salvaging
    assert set(svg_texts(tmp_path / "out.svg")) > set(DEFAULT_CODECS)


def test_damage_is_seeded_and_udz_loses_nothing_to_one_bit(udz, book):
    def shares(key, rows):
        return {row["codec"]: row[key] for row in rows}

    first, second = (report(udz, "book", "--damage")["rows"] for _ in range(2))
    median, worst = shares("lines_surviving", first), shares("lines_surviving_worst", first)
    assert median == shares("lines_surviving", second)
    assert list(median["udz-6"]) == ["one_bit", "dead_sector", "error_rate"]
    assert worst["udz-6"]["one_bit"] == 1 > median["xz-6"]["one_bit"] > worst["xz-6"]["one_bit"]


def test_a_hostile_name_stays_text_in_the_table_and_the_plot(udz, tmp_path, book):
    name = book.rename(tmp_path / os.fsdecode(b'<a>&"[red]\x01\xff')).name
    shown = r'<a>&"[red]\x01\xff'
    assert lines(udz, name, "--codec", "udz-1", "--plot", "out.svg")[0].startswith(f"{shown}: ")
    assert f"{shown}: decompress" in svg_texts(tmp_path / "out.svg")


def test_the_plot_overwrites_only_with_force(udz, book, packed):
    command = ("bench", "book", "--codec", "gzip-1", "--plot", "packed.udz")
    failed(udz(*command), "packed.udz: already exists")
    succeeded(udz(*command, "-f"))
    assert "gzip-1" in svg_texts(packed)


def test_it_goes_on_past_a_missing_file(udz, book):
    result = udz("bench", "absent", "book", "--codec", "gzip-1", "--json")
    failed(result, "absent: No such file or directory")
    assert [row["file"] for row in json.loads(result.stdout)["rows"]] == ["book"]


def test_with_nothing_measured_no_plot_is_left(udz, tmp_path):
    failed(udz("bench", "absent", "--plot", "out.svg"), "absent: ")
    assert listing(tmp_path) == set()


_FAULTS_IN_A_SECOND_RUN = """
import resource, sys, threading, zlib
from udooc_cli.paper.bench.heap import level_the_heap

def faults():
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    zlib.decompress(packed, bufsize=40 << 20)
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before

packed = zlib.compress(bytes(40 << 20), 1)
if sys.argv[1] == "level":
    level_the_heap()
threading.Thread(target=lambda: print([faults(), faults()][1])).start()
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the heap is glibc's")
def test_on_a_level_heap_a_peers_large_result_costs_no_page_faults():
    command = [sys.executable, "-c", _FAULTS_IN_A_SECOND_RUN]
    level, fresh = (int(subprocess.check_output([*command, way])) for way in ("level", "fresh"))
    assert level < 10 <= fresh
