import json
import random

import pytest

from udooc_cli.encoder.groups import ranking_size, seed_groups


def analyze(udz, *arguments, **options):
    result = udz("analyze", *arguments, "--json", **options)
    assert (result.returncode, result.stderr) == (0, b"")
    return json.loads(result.stdout)


def test_the_papers_row_for_alice(udz, corpus):
    options = ["--letters", "--sliding", "--lz", "-g", "3", "--uw", "0001"]
    report = analyze(udz, corpus / "alice29.txt", *options)
    (row,) = report["rows"]
    figures = [row["rate"], row["entropy"], row["huffman"], row["bounds"][0], row["bounds"][2]]
    assert figures == pytest.approx([3.531, 3.215, 3.226, 5.150, 5.815], abs=0.007)
    ranking = 8 * row["ranking_bytes"] / report["symbols"]
    assert row["rate_with_ranking"] - ranking == pytest.approx(3.525, abs=0.0005)
    assert [baseline["codec"] for baseline in report["baselines"]] == ["LZ77", "LZ78"]


def test_a_short_last_group_and_the_ranking_are_counted(udz):
    (row,) = analyze(udz, "-", "-g", "2", "--uw", "001", input=b"ababa")["rows"]
    assert row["rate"] == pytest.approx((3 + 3 + 4) / 5)
    ranking = ranking_size(seed_groups(b"ababa", 2), "001")
    assert row["rate_with_ranking"] == pytest.approx(2 + 8 * ranking / 5)


def test_the_best_row_is_marked_and_its_flags_printed(udz, corpus):
    report = analyze(udz, corpus / "alice29.txt")
    usable = [row for row in report["rows"] if row["rate_with_ranking"]]
    best = min(usable, key=lambda row: row["rate_with_ranking"])
    lines = udz("analyze", corpus / "alice29.txt").stdout.decode().splitlines()
    (marked,) = (line.split() for line in lines if line.rstrip().endswith("*"))
    assert marked[:2] == [str(best["t"]), best["uw"]]
    assert lines[-1].strip() == f"udz compress --group {best['t']} --uw {best['uw']}"
    assert max(map(len, lines[1:])) <= 80


def test_empty_input(udz):
    report = analyze(udz, "-", "--lz")
    assert (report["rows"], report["best"], report["baselines"]) == ([], None, [])
    assert udz("analyze", "--letters", input=b"\n").stdout == b"stdin: no symbols to analyze\n"


@pytest.mark.parametrize("data", [b"a", b"a" * 600], ids=len)
def test_one_symbol(udz, data):
    rows = analyze(udz, "-", "--sliding", "--lz", input=data)["rows"]
    assert {row["t"] for row in rows} == {1, 2, 3}
    for row in rows:
        assert row["rate"] == pytest.approx(len(row["uw"]) / min(row["t"], len(data)))
        assert (row["entropy"], row["bounds"]) == (0, [row["rate"], None, None])


def test_binary_input_and_undefined_bounds(udz):
    text = udz("analyze", "-", input=random.Random(4).randbytes(20_000)).stdout.decode()
    assert "None of these choices shrinks" in text
    rows = [line.split() for line in text.splitlines() if line.split()[1:2] == ["01"]]
    assert [row[-2:] for row in rows] == [["-", "-"]] * 3


def test_a_long_stream_is_capped_and_says_so(udz):
    text = udz("analyze", "-", "-g", "8", "--uw", "001", input=bytes(5 << 20)).stdout.decode()
    assert "sampled: only the first 4,194,304 bytes" in text


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["no\nfile"], 1, "no\\nfile: No such file"),
        (["."], 1, ".: is a folder"),
        (["-", "-g", "9"], 2, "1 to 8"),
        (["-", "--uw", "2"], 2, "2 to 16 bits"),
    ],
)
def test_refusals_are_one_line(udz, arguments, status, message):
    result = udz("analyze", *arguments)
    (line,) = result.stderr.decode().splitlines()
    assert result.returncode == status and message in line
