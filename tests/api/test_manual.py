"""docs/python.md is true and complete, and type checkers see the interface."""

import doctest
import re
import subprocess
import sys

import pytest

import udooc_cli
from support.texts import ROOT

MANUAL = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")


def test_examples(monkeypatch, tmp_path):
    pytest.importorskip("dask.bag")
    monkeypatch.chdir(tmp_path)
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", MANUAL, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(examples, {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert (failed, attempted) == (0, MANUAL.count(">>> "))


def test_every_public_name_is_described():
    assert [name for name in udooc_cli.__all__ if not re.search(rf"`{name}\b", MANUAL)] == []


PROGRAM = """\
import udooc_cli
text: str = udooc_cli.open("a", "rt", encoding="utf-8").read()
data: bytes = udooc_cli.open("a", threads=2).read()
udooc_cli.open("a", "wb", compresslevel=9).write(bytearray())
udooc_cli.open("a", "wt").write(b"")  # wrong
udooc_cli.open("a", "wb", threads="2")  # wrong
udooc_cli.open("a", "wb", thread=2)  # wrong
udooc_cli.compress("text")  # wrong
"""


def test_a_type_checker_finds_just_the_wrong_calls(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "use.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--cache-dir", tmp_path, tmp_path / "use.py"]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    wrong = {str(n) for n, line in enumerate(PROGRAM.splitlines(), 1) if line.endswith("wrong")}
    assert set(re.findall(r"use\.py:(\d+): error", report)) == wrong
