"""The benchmarks' own arithmetic, and that they still run. No timing is checked."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from benchmarks import baseline, chart, debian, page, results, unseen
from benchmarks.figures import Figures
from benchmarks.paper.document import longer_tables
from benchmarks.report import Target
from support.texts import ROOT, SAMPLES
from udooc_cli import compress


def test_a_target_is_judged_on_the_geometric_mean():
    row = Target("speed", [1, 4], "≥", 1.9, 2.5).row()
    assert row == ["speed", "2.000 (1.000–4.000)", "≥ 1.9: met", "≥ 2.5: missed"]


@pytest.mark.parametrize(("relation", "worst"), [("≥", "1.000"), ("≤", "4.000"), ("<", "4.000")])
def test_a_target_for_each_file_is_judged_on_the_worst(relation, worst):
    row = Target("size", [1, 4], relation, 2, each=True).row()
    assert row == ["size", worst, f"{relation} 2: **missed**", ""]


def test_ratios_are_taken_file_by_file():
    figures = Figures({"a": {"udz": 1, "xz": 2}, "b": {"udz": 30, "xz": 10}})
    assert figures.ratios("udz", "xz") == [0.5, 3]


def test_a_near_miss_shows_more_digits():
    assert Target("size", [1.0002], "≤", 1).row()[1:3] == ["1.00020", "≤ 1: **missed**"]


def test_a_target_whose_rival_did_not_run_is_neither_met_nor_missed():
    ratios = Figures({"a": {"udz": 1}}).ratios("udz", baseline.NAME)
    assert Target("size", ratios, "≤", 1).row() == ["size", "**not measured**", "", ""]


def test_the_last_release_compresses_at_the_level_asked(monkeypatch):
    monkeypatch.setattr(baseline, "_PYTHON", Path(sys.executable))
    monkeypatch.setattr(baseline, "_HEAP_MODULE", "udooc_cli.paper.bench.heap")
    text = (SAMPLES / "book.txt").read_bytes()
    with baseline.holding(text) as ask:
        sizes = [ask("compress 1"), ask("compress 9"), ask("decompress")]
    assert sizes == [len(compress(text, 1)), len(compress(text, 9)), len(text)]


def test_the_worst_file_is_named():
    row = Target("size", {"a": 1, "b": 4}, "≤", 2, each=True).row()
    assert row[1] == "4.000 (b)"


def test_the_unseen_set_is_whole_or_absent(monkeypatch, tmp_path):
    monkeypatch.setattr(unseen, "FOLDER", "")
    assert unseen.paths() == []
    monkeypatch.setattr(unseen, "FOLDER", str(tmp_path))
    with pytest.raises(SystemExit, match="no such file"):
        unseen.paths()


def test_the_scoreboard_begins_with_what_was_missed():
    output = "\n| target | x |\n| - |\n| a | met |\n| b | **missed** |\n\n| other |\n| - |\n| c |\n"
    board = page.scoreboard([results.Result("part", output, 1, 1, "", "")])
    assert re.findall(r"\| part \| (\w) ", board) == ["b", "a", "b"]


def test_the_papers_longer_tables_are_up_to_date(corpus):
    written = (ROOT / "benchmarks" / "paper" / "TABLES.md").read_text(encoding="utf-8")
    assert written == longer_tables((corpus / "alice29.txt").read_bytes())


def test_without_apt_the_message_says_how_to_make_the_tar(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(debian, "TARS", [tmp_path / name for name in debian.PACKAGES])
    with pytest.raises(debian.FetchError, match=r"no apt-get command.*--fsys-tarfile golang"):
        debian.fetch()


def test_only_the_text_between_markers_is_replaced():
    output = "\n| a |\n\n| target | x |\n\n### more\n\n| b \\| c |\n"
    found = page.sections([results.Result("part", output, 1, 1, "", "")])
    marked = "<!-- bench: {} -->\n\n{}\n\n<!-- end -->\nProse.\n"
    before = "".join(marked.format(name, "old") for name in ("more", "absent", "part"))
    texts = {"more": "| b \\| c |", "absent": "old", "part": "| a |"}
    after = "".join(marked.format(*each) for each in texts.items())
    assert page.fill(before, found) == (after, ["absent"])


def test_the_chart_puts_smaller_lower_and_faster_further_right():
    table = "|h|\n|-|\n| gzip-6 | 20.00 | 40.0 | 1,500 |\n| udz-6 | 11.00 | 80.0 | 600 |"
    spots = re.findall(r"translate\((\S+) (\S+)\)", chart.draw(table))
    gzip, udz, ungzip, unudz = ([*map(float, spot)] for spot in spots)
    assert udz[0] > gzip[0] and unudz[0] < ungzip[0]
    assert udz[1] == unudz[1] > gzip[1] == ungzip[1]


def test_the_parts_that_need_no_other_program_run_and_fill_the_page(
    corpus, tmp_path, monkeypatch, capsys
):
    pytest.importorskip("deflate")
    pytest.importorskip("pyarrow")
    if not all((corpus.parent / name).is_dir() for name in ("records", "everyday", "wider")):
        pytest.skip("no records, everyday and wider files beside the corpus")
    for tar in debian.TARS:
        shutil.copy(corpus / "xml", tmp_path / tar.name)
    text = (corpus / "xml").read_bytes()[:200_000]
    for row in unseen.LIST.read_text().splitlines()[1:]:
        (tmp_path / "unseen").mkdir(exist_ok=True)
        (tmp_path / "unseen" / row.split("\t")[0]).write_bytes(text)
    parts = ["sizes", "speed", "chart", "steadiness", "awkward"]
    environment = os.environ | {
        "UDZ_CORPUS": str(corpus.absolute()),
        "UDZ_SOURCES": str(tmp_path),
        "UDZ_UNSEEN": str(tmp_path / "unseen"),
        "UDZ_BASELINE": "",
        "UDZ_BENCH_SCALE": "0.001",
        "UDZ_BENCH_RESULTS": str(tmp_path),
    }
    command = [sys.executable, "-m", "benchmarks", *parts]
    subprocess.run(command, cwd=ROOT, env=environment, stdout=subprocess.DEVNULL, check=True)

    monkeypatch.setattr(results, "FOLDER", tmp_path)
    monkeypatch.setattr(page, "PAGE", Path(shutil.copy(ROOT / page.PAGE, tmp_path)))
    monkeypatch.setattr(page, "RESULTS", tmp_path / "RESULTS.md")
    with pytest.raises(SystemExit, match="shrunken inputs"):
        page.main()
    saved = results.load()
    assert [result.part for result in saved] == sorted(parts)
    for result in saved:
        results.save(
            replace(result, scale=1, source="other" if result.part == "speed" else result.source)
        )
    page.main()
    assert "source last changed: speed\n" in capsys.readouterr().out
    filled = page.PAGE.read_text(encoding="utf-8")
    found = page.sections(saved)
    assert all(found[name] in filled for name in ("chart", "sizes", "speed", "zstd's share"))
    assert found["chart"].startswith("| unseen") and baseline.NAME not in filled
    everything = page.RESULTS.read_text(encoding="utf-8")
    assert all(text in everything for text in found.values())
    assert "| speed | records: compress, × zlib |" in everything
    assert "udz-9" in ElementTree.parse(tmp_path / page.CHART).getroot().itertext()
