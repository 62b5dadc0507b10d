"""Print the oldest and the newest usable Python of those on the PATH or in pyenv, a line each."""

import os
import re
import subprocess
import sys
from pathlib import Path

# Usable means that it can make an environment and build the stable-ABI wheel.
PROBE = """
import ensurepip, os, sys, sysconfig
assert sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
assert sys.version_info >= (3, 10) and os.path.exists(sysconfig.get_path("include") + "/Python.h")
print(sys.hexversion, sys.executable)
"""

pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
programs = (path for folder in folders for path in folder.glob("python3.*"))
found = {}
for program in [sys.executable, *(p for p in programs if re.fullmatch(r"python3\.\d\d", p.name))]:
    probe = subprocess.run([program, "-c", PROBE], capture_output=True, text=True)
    if probe.returncode == 0:
        version, executable = probe.stdout.strip().split(" ", 1)
        found.setdefault(int(version), executable)
print(found[min(found)], found[max(found)], sep="\n")
