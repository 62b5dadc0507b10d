"""The manual page."""

import shutil
import subprocess

import pytest

from support.texts import ROOT
from udooc_cli.cli.flags import table
from udooc_cli.cli.help import manual

PAGE = ROOT / "docs" / "udz.1"


def test_the_page_is_in_step_with_the_table():
    remedy = "run: python -m udooc_cli.cli.help.manual > docs/udz.1"
    assert PAGE.read_text(encoding="utf-8") == manual.page(), remedy


@pytest.mark.skipif(not shutil.which("groff"), reason="groff is not installed")
def test_the_page_sets_cleanly_and_shows_every_flag_as_it_is_typed():
    command = ["groff", "-man", "-ww", "-Tutf8", "-P-cbou", PAGE]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert result.stderr == ""
    for name in table.QUICK_COMMANDS:
        section = result.stdout.partition(f"\n   {name}\n")[2].partition("Example")[0]
        for flag in table.load(name).flags:
            assert not flag.help or all(spelling in section for spelling in flag.names), flag.names
