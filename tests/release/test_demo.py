import shutil
import subprocess
import sys
from pathlib import Path

from support.texts import ROOT


def test_the_demo_shows_five_jobs_and_the_code(tmp_path):
    shutil.copytree(ROOT / "demo", tmp_path / "demo")
    command = ["bash", "demo/run", Path(sys.executable).parent]
    shown = subprocess.check_output(command, cwd=tmp_path, text=True)
    merged = shown.partition("--merge")[2].partition("\n\n")[0].splitlines()[1:]
    folder = tmp_path / "build" / "demo"
    log = (folder / "shop.log").read_text().splitlines()
    in_range = [f"shop.log.udz:{line}" for line in log if "T11:39:33." in line]
    assert in_range and in_range == [line for line in merged if line.startswith("shop")]
    (failure,) = (at for at, line in enumerate(merged) if "ERROR" in line)
    assert merged[failure - 1].startswith("database.log.gz:") and "PANIC" in merged[failure - 1]
    rows = [line.split(",") for line in (folder / "orders.csv").read_text().splitlines()[:4]]
    assert "".join(f"{row[3]},{row[5]}\n" for row in rows) in shown
    assert "23906:2025-03-01T11:39:33.557 req=123905 ERROR disk is full" in shown
    assert "shop.log.udz: damage" in shown
    assert "Every byte is back.\n" in shown
    assert shown.endswith("001100001000010000, split at each 00, reads banana\n")
