"""`udz bench`. Sizes are checked; speeds only for being there."""

import gzip
import json
import os
import platform
import re
import subprocess
import sys
from importlib.util import find_spec
from xml.etree import ElementTree

import pytest

import udooc_cli
from cli.harness import failed, listing, succeeded
from support.kinds import echoes
from support.packers import PACKERS
from support.texts import BOOK, noise
from udooc_cli.paper.bench.codecs import zstd_share
from udooc_cli.paper.bench.speed import SpeedRow
from udooc_cli.paper.bench.verdict import verdict

DEFAULT_CODECS = [
    *("udz-1", "udz-6", "udz-g1", "udz-g2", "udz-g3"),
    *("huffman-g1", "huffman-g2", "huffman-g3", "gzip-1", "gzip-6", "gzip-9"),
    *(("libdeflate-6",) if find_spec("deflate") else ()),
    *("bzip2-9", "xz-9"),
    *("zstd-3", "zstd-9"),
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
    assert rows["udz-1"]["size"] == len(udooc_cli.compress(BOOK, level=1))
    assert rows["udz-g2"]["size"] == len(udooc_cli.compress(BOOK, group=2))
    assert rows["gzip-9"]["size"] == len(gzip.compress(BOOK))
    for row in rows.values():
        assert (row["file"], row["threads"], row["lines_surviving"]) == ("book", 1, None)
        assert row["bits_per_byte"] == pytest.approx(8 * row["size"] / len(BOOK))
        assert row["share_of_gzip"] == pytest.approx(row["size"] / rows["gzip-9"]["size"])
        assert row["compress_mb_s"] > 0 < row["decompress_mb_s"]


def test_by_default_it_measures_the_start_and_ends_with_a_verdict(udz, tmp_path):
    (tmp_path / "big").write_bytes(BOOK + bytes(8 << 20))
    shown = " ".join(" ".join(lines(udz, "big")).split())
    assert shown.startswith(f"big: 2,097,152 bytes, sampled from {len(BOOK) + (8 << 20):,}")
    everyday, _, paper = shown.partition("Huffman's code, on the first 262,144 bytes:")
    assert "xz-9" in everyday and "-g" not in everyday and "udz-g1" in paper
    ending = r"zstd wrote [\d.]+% of udz-6's output, .* On this file, .* as xz-9\.$"
    assert re.search(ending, paper)


def test_the_verdict():
    def row(codec, size, packing, unpacking):
        return SpeedRow(codec, size, 1.0, 1.0, packing, unpacking, 1, 1, None)

    rows = [row("udz-g2", 1, 1, 1), row("udz-1", 1, 1, 1), row("udz-6", 300, 30, 300)]
    assert verdict(rows) is None
    rows += [row("gzip-9", 1, 1, 1), row("gzip-6", 600, 20, 310), row("zstd-3", 250, 300, 900)]
    assert verdict([*rows, row("xz-9", 100, 2, 100)]) == (
        "On this file, udz-6's output is 50% smaller than gzip-6's, 20% larger than zstd-3's and "
        "3.0 times the size of xz-9's; it compresses 1.5 times as fast as gzip-6, 10.0 times as "
        "slowly as zstd-3 and 15.0 times as fast as xz-9; and it decompresses about as fast as "
        "gzip-6, 3.0 times as slowly as zstd-3 and 3.0 times as fast as xz-9."
    )


def test_the_share_of_zstd_is_that_in_the_report_of_info(udz):
    text = noise(9000) + echoes(40_000) + BOOK * 40
    packed = udooc_cli.compress(text, block_size=9000)
    (described,) = json.loads(udz("info", "--json", input=packed).stdout)["files"]
    assert 0 < zstd_share(packed) == described["zstd_bytes"] / len(packed) < 1
    row, peer = report(udz, "-", "--codec", "udz-6,gzip-1", input=text)["rows"]
    assert row["zstd_share"] == zstd_share(udooc_cli.compress(text))
    assert peer["zstd_share"] is None


@pytest.mark.parametrize("name", PACKERS)
def test_a_compressed_file_is_decoded_first(udz, write, name):
    write({"a": PACKERS[name](BOOK)})
    found = report(udz, "a", "-", "--codec", "gzip-9", input=PACKERS["gzip"](PACKERS[name](BOOK)))
    described = [(file["input_bytes"], file["decoded_from"]) for file in found["files"]]
    assert described == [(len(BOOK), name), (len(BOOK), "gzip")]
    assert [row["size"] for row in found["rows"]] == [len(gzip.compress(BOOK))] * 2


@pytest.mark.parametrize("command", ["bench --codec gzip-1", "analyze -g 1 --uw 001"])
def test_bench_and_analyze_say_what_they_decoded_or_could_not(udz, write, command):
    write({"a": gzip.compress(BOOK), "cut": gzip.compress(BOOK)[:-9], "b": b"\4\x22\x4d\x18data"})
    title = f"a: {len(BOOK):,} bytes, decoded from gzip\n"
    assert succeeded(udz(*command.split(), "a")).decode().startswith(title)
    failed(udz(*command.split(), "cut"), "cut: truncated")
    failed(result := udz(*command.split(), "b"), "b: warning: ", "lz4", status=0)
    assert result.stdout.startswith(b"b: 8 bytes\n")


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
    rows = [line.split() for line in shown if re.match(r" ?\w+-g?\d+ +[\d,.%]+ +[\d.(-]", line)]
    rows = [cells for cells in rows if cells[0] in DEFAULT_CODECS and "times" not in cells]
    assert {len(cells) for cells in rows} == {7}
    grouped = sorted(DEFAULT_CODECS, key=lambda name: "-g" in name)
    assert [cells[0] for cells in rows if "%" not in cells[1]] == grouped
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
