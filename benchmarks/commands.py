"""Whole commands that write to a pipe: time, peak memory and start-up."""

import compileall
import os
import subprocess
import sys
import venv
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import udooc_cli
from benchmarks.inputs import write_prose
from benchmarks.report import MB, print_table, race

UDZ = str(Path(sys.executable).with_name("udz"))
# A child's peak includes that of the process that started it, so a small one does the starting.
_PEAK_KIB = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def drain(*command: str | Path) -> None:
    """Run a command, and read and drop its output."""
    buffer = bytearray(1 << 20)
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as process:
        while process.stdout and os.readv(process.stdout.fileno(), [buffer]):
            pass
    if process.returncode:
        raise SystemExit(f"{command[0]} failed")


def run() -> None:
    # As pip does on installing; an editable install may have no bytecode.
    compileall.compile_dir(udooc_cli.__path__[0], quiet=1)
    with TemporaryDirectory() as folder:
        for size in (50 * MB, 500 * MB):
            _time_and_memory(write_prose(Path(folder, f"{size}"), size), size)
        _start_up(Path(folder, "bare"))


def _start_up(environment: Path) -> None:
    """In a bare environment, because an editable install slows Python's own start."""
    venv.create(environment, symlinks=True)
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "udooc_cli").symlink_to(udooc_cli.__path__[0])
    interpreter = environment / "bin" / "python"
    rivals = {
        "python -c pass": partial(drain, interpreter, "-c", "pass"),
        "udz": partial(drain, interpreter, UDZ),
        "udz compress": partial(drain, interpreter, UDZ, "compress"),
    }
    times = race(rivals, 40)
    python = times["python -c pass"]
    rows = (
        [f"`{name}`", f"{1e3 * time:.1f}", f"{time / python:.2f}"] for name, time in times.items()
    )
    print_table(["start-up, on empty input", "ms", "× Python"], rows)


def _time_and_memory(path: Path, size: int) -> None:
    drain(UDZ, path)
    drain("pigz", "-k", path)
    commands = {
        "udz compress": [UDZ, "compress", "-cT2", str(path)],
        "pigz": ["pigz", "-cp2", str(path)],
        "udz decompress": [UDZ, "decompress", "-cT2", f"{path}.udz"],
        "gzip -d": ["gzip", "-dc", f"{path}.gz"],
    }
    times = race({name: partial(drain, *command) for name, command in commands.items()}, 3)
    rows = (
        [f"`{name}`", f"{time:.2f}", f"{size / time / MB:,.0f}", _peak_mib(commands[name])]
        for name, time in times.items()
    )
    print_table([f"{size // MB} MB", "seconds", "MB/s", "peak MiB"], rows)


def _peak_mib(command: list[str]) -> str:
    if command[0] != UDZ:
        return ""
    return f"{int(subprocess.check_output([sys.executable, '-c', _PEAK_KIB, *command])) / 1024:.0f}"
