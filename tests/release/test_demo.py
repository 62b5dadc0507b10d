import shutil
import subprocess
import sys
from pathlib import Path

from support.texts import ROOT


def test_the_demo_searches_damages_and_repairs(tmp_path):
    shutil.copytree(ROOT / "demo", tmp_path / "demo")
    command = ["bash", "demo/run", Path(sys.executable).parent]
    shown = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert "ERROR disk is full" in shown
    assert "shop.log.udz: damage" in shown
    assert shown.endswith("Every byte is back.\n")
