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
from benchmarks import baseline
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
if baseline.AVAILABLE:
    _COMMANDS[baseline.NAME] = [baseline.UDZ, "-cT2"], [baseline.UDZ, "-dcT2"]
_STARTS = {
    "udz": [],
    "udz compress": ["compress"],
    "udz decompress": ["decompress", "-c"],
    "udz cat": ["cat"],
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

    packing = race({name: partial(compress, name) for name in _COMMANDS}, 3)
    unpacking = race({name: partial(decompress, name) for name in _COMMANDS}, 5)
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
    print_targets(
        Target(f"{title}: the command to {way}, time ÷ {baseline.NAME}", against_old(times), "≤", 1)
        for way, times in (("compress", packing), ("decompress", unpacking))
    )


def against_old(times: dict[str, float], ours: str = "udz") -> list[float]:
    """Our time as a share of the last release's, or nothing if that did not run."""
    return [times[ours] / times[baseline.NAME]] if baseline.NAME in times else []


def run_start_up() -> None:
    releases = {"udz": (UDZ, Path(udooc_cli.__path__[0]))}
    if baseline.AVAILABLE:
        releases[baseline.NAME] = baseline.UDZ, baseline.package()
    with TemporaryDirectory() as folder:
        rivals = {}
        for name, (udz, package) in releases.items():
            python, empty = _bare_python(Path(folder, name), package), Path(folder, f"{name}.udz")
            empty.write_bytes(subprocess.check_output([udz, "-c"], input=b""))
            for way, words in _STARTS.items():
                files = [empty] if way in ("udz decompress", "udz cat") else []
                rivals[f"{name}: {way}"] = partial(drain, python, udz, *words, *files)
        times = race(rivals | {"Python": partial(drain, python, "-c", "pass")}, scaled(40))
    by_way = {way: {name: times[f"{name}: {way}"] for name in releases} for way in _STARTS}
    rows = (
        [f"`{way}`", *(f"{1e3 * time:.1f}" for time in (*each.values(), times["Python"]))]
        for way, each in by_way.items()
    )
    print_table(["start-up on empty input, ms", *releases, "`python -c pass`"], rows)
    ratios = [ratio for each in by_way.values() for ratio in against_old(each)]
    print_targets([Target(f"time to start ÷ {baseline.NAME}", ratios, "≤", 1)])


def _bare_python(folder: Path, package: Path) -> Path:
    """An environment with only udz in it, because an editable install slows Python's own start."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "udooc_cli").symlink_to(package)
    return folder / "bin" / "python"
