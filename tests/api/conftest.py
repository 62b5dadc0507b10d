import subprocess
import sys
import textwrap

import pytest


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.udz"


@pytest.fixture
def python(tmp_path):
    """Run a program that must succeed in silence on stderr, and return its stdout."""

    def run(program):
        command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c"]
        done = subprocess.run(
            [*command, textwrap.dedent(program)], capture_output=True, cwd=tmp_path, timeout=120
        )
        assert (done.returncode, done.stderr.decode()) == (0, "")
        return done.stdout.decode()

    return run
