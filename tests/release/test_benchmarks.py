"""The benchmarks' own arithmetic, and that they still run. No timing is checked."""

import os
import subprocess
import sys

import pytest

from benchmarks.figures import Figures
from benchmarks.report import Target
from support.texts import ROOT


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


def test_the_parts_that_need_no_other_program_run_on_tiny_inputs(corpus):
    pytest.importorskip("deflate")
    pytest.importorskip("zstandard")
    if not (corpus.parent / "records").is_dir():
        pytest.skip("no records beside the corpus")
    parts = ["record-sizes", "prose-sizes", "decompress", "compress", "awkward"]
    environment = os.environ | {"UDZ_CORPUS": str(corpus.absolute()), "UDZ_BENCH_SCALE": "0.002"}
    command = [sys.executable, "-m", "benchmarks", *parts]
    output = subprocess.check_output(command, cwd=ROOT, env=environment, encoding="utf-8")
    sections = output.split("\n## ")[1:]
    assert [section.split()[0] for section in sections] == parts
    assert all("| target | measured | must | aim |" in section for section in sections)
