"""Whole commands, on files in the page cache, and the time that udz takes to start."""

import compileall
import os
import subprocess
import sys
import venv
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import udooc_cli
from benchmarks.inputs import scaled, write_prose, write_records
from benchmarks.report import MB, Target, print_table, print_targets, race

UDZ = str(Path(sys.executable).with_name("udz"))
SIZE = scaled(100 * MB)
# Each one's command to compress with two threads, and to decompress.
_COMMANDS = {
    "udz": ([UDZ, "-cT2"], [UDZ, "-dcT2"]),
    "pigz": (["pigz", "-cp2"], ["pigz", "-dcp2"]),
    "zstd": (["zstd", "-qcT2"], ["zstd", "-qdc"]),
}


def drain(*command: str | Path) -> None:
    """Run a command, and read and drop its output."""
    buffer = bytearray(1 << 20)
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as process:
        while process.stdout and os.readv(process.stdout.fileno(), [buffer]):
            pass
    if process.returncode:
        raise SystemExit(f"{command[0]} failed")


def compile_package() -> None:
    """As pip does on installing; an editable install may have no bytecode."""
    compileall.compile_dir(udooc_cli.__path__[0], quiet=1)


def run() -> None:
    with TemporaryDirectory() as folder:
        for title, write in (("prose", write_prose), ("records", write_records)):
            _time_commands(title, write(Path(folder, "text"), SIZE))


def _time_commands(title: str, text: Path) -> None:
    def compress(name: str) -> None:
        with text.with_name(name).open("wb") as output:
            subprocess.run([*_COMMANDS[name][0], text], stdout=output, check=True)

    def decompress(name: str) -> None:
        drain(*_COMMANDS[name][1], text.with_name(name))

    packing = race({name: partial(compress, name) for name in _COMMANDS}, 2)
    unpacking = race({name: partial(decompress, name) for name in _COMMANDS}, 3)
    rows = (
        [
            f"`{name}`",
            f"{text.with_name(name).stat().st_size / MB:.1f}",
            *(f"{SIZE / times[name] / MB:,.0f}" for times in (packing, unpacking)),
        ]
        for name in _COMMANDS
    )
    heading = f"{SIZE / MB:g} MB of {title}"
    print_table([heading, "size, MB", "compress, MB/s", "decompress, MB/s"], rows)


def run_start_up() -> None:
    with TemporaryDirectory() as folder:
        python, empty = _bare_python(Path(folder)), Path(folder, "empty.udz")
        empty.write_bytes(udooc_cli.compress(b""))
        ours: dict[str, list[str | Path]] = {
            "udz": [],
            "udz compress": ["compress"],
            "udz decompress": ["decompress", "-c", empty],
            "udz cat": ["cat", empty],
        }
        rivals = {"python -c pass": partial(drain, python, "-c", "pass")}
        rivals |= {name: partial(drain, python, UDZ, *words) for name, words in ours.items()}
        times = race(rivals, scaled(40))
    ratios = {name: time / times["python -c pass"] for name, time in times.items()}
    rows = ([f"`{name}`", f"{1e3 * times[name]:.1f}", f"{ratios[name]:.2f}"] for name in times)
    print_table(["start-up, on empty input", "ms", "× Python"], rows)
    slowest = Target("slowest start, × Python", [ratios[n] for n in ours], "≤", 2.5, each=True)
    print_targets([slowest])


def _bare_python(folder: Path) -> Path:
    """An environment with only udz in it, because an editable install slows Python's own start."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "udooc_cli").symlink_to(udooc_cli.__path__[0])
    return folder / "bin" / "python"
