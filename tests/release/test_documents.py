import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.texts import ROOT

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


def test_the_readmes_commands_work_in_order_in_one_folder(tmp_path):
    """All but those that install udz or run these tests."""
    shutil.copytree(ROOT / "demo", tmp_path / "demo")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path, "LC_ALL": "C"}, "text": True}
    kinds = []
    for kind, block in re.findall(r"```(sh|console)\n(.*?)```", README, re.DOTALL):
        if block.startswith(("pip ", "make ")):
            continue
        kinds.append(kind)
        if kind == "sh":
            done = subprocess.run(["sh", "-ec", block], capture_output=True, **options)
            assert done.returncode == 0, done.stderr
            assert done.stdout.count("disk is full") == 2  # by its word, and by its time
        else:
            script = "\n".join(["exec 2>&1", *re.findall(r"(?m)^\$ (.*)", block)])
            done = subprocess.run(["sh", "-c", script], stdout=subprocess.PIPE, **options)
            assert done.stdout == re.sub(r"(?m)^\$ .*\n", "", block)
    assert kinds == ["sh", "console"]
    assert (tmp_path / "copy.log").read_bytes() == (tmp_path / "shop.log").read_bytes()
