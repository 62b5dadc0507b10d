import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def corpus():
    """The folder of public test files; tests that need it are skipped without it."""
    folder = Path(os.environ.get("UDZ_CORPUS", ROOT.parent / "shared" / "corpus"))
    if not folder.is_dir():
        pytest.skip("no public corpus: set UDZ_CORPUS")
    return folder


@pytest.fixture
def udz(tmp_path):
    """Run the installed executable in a scratch folder; output is captured as bytes."""

    def run(*arguments, program="udz", **options):
        if "stdin" not in options:
            options.setdefault("input", b"")
        defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": tmp_path}
        command = [Path(sys.executable).with_name(program), *arguments]
        return subprocess.run(command, **{**defaults, "timeout": 120, **options})

    return run
