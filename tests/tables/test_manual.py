"""Every example in docs/tables.md gives what the page shows."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.texts import ROOT
from udooc_cli import compress

PAGE = (ROOT / "docs" / "tables.md").read_text(encoding="utf-8")
(_, OPENING), *EXAMPLES = re.findall(r"```(\w+)\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture(autouse=True)
def the_files_that_the_page_opens_with(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    for name, text in re.findall(r"\$ udz cat (\S+)\n([^$]*)", OPENING):
        Path(name).write_bytes(compress(text.encode()))


@pytest.mark.parametrize(("kind", "text"), EXAMPLES, ids=[text[4:24] for _, text in EXAMPLES])
def test_example(kind, text):
    if kind == "pycon":
        for modules in re.findall(r">>> (?:import|from) (.*?)(?: import .*)?\n", text):
            for module in modules.split(", "):
                pytest.importorskip(module)
        test = doctest.DocTestParser().get_doctest(text, {}, "tables.md", None, 0)
        assert tuple(doctest.DocTestRunner().run(test)) == (0, text.count(">>> "))
        return
    for program in re.findall(r"\| (mlr|jq) ", text):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")
    script = "\n".join(re.findall(r"(?m)^\$ (.*)", text))
    done = subprocess.run(["sh", "-ec", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == (re.sub(r"(?m)^\$ .*\n", "", text), "")
