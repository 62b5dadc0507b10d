import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.texts import ROOT, SAMPLES

README = (ROOT / "README.md").read_text(encoding="utf-8")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([\w./]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (name, anchor)
    assert page.name == "README.md" or f"(docs/{page.name})" in README


def test_the_readmes_repair_is_true(tmp_path):
    (transcript,) = re.findall(r"```console\n(.*?)```", README, re.DOTALL)
    commands = re.findall(r"^\$ (.*)\n", transcript, re.MULTILINE)
    shutil.copytree(SAMPLES, tmp_path / "samples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    script = "exec 2>&1\n" + "\n".join(commands)
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path, "LC_ALL": "C"}, "text": True}
    result = subprocess.run(["sh", "-c", script], stdout=subprocess.PIPE, **options)
    assert result.stdout == re.sub(r"(?m)^\$ .*\n", "", transcript)
