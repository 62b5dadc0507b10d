import subprocess

import pytest


@pytest.fixture(scope="session")
def gnu_grep():
    """Tests that compare with GNU grep are skipped without it."""
    version = subprocess.run("grep --version", shell=True, capture_output=True, text=True).stdout
    if not version.startswith("grep (GNU grep) 3."):
        pytest.skip("GNU grep 3 is not installed")
