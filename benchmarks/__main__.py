"""Run every part, or those named as arguments. Each saves its results as it ends."""

import os
import platform
import re
import shutil
import subprocess
import sys
import time
import zlib
from importlib.metadata import version
from pathlib import Path

from benchmarks import baseline, debian, inputs, results, unseen
from benchmarks.commands import compile_package
from udooc_cli.kernels import _native
from udooc_cli.kernels.zstd import zstd

# Each part's function, and then the commands that it needs.
PARTS = {
    # The first two leave the sizes that they find for the next three.
    "chart": ["chart.run"],
    "speed": ["speed.run"],
    "sizes": ["sizes.run"],
    "levels": ["sizes.run_levels"],
    "steadiness": ["steadiness.run"],
    "threads": ["speed.run_threads"],
    "awkward": ["awkward.run"],
    "commands": ["commands.run", "pigz", "zstd"],
    "converting": ["converting.run", "gzip", "xz", "zstd"],
    "start-up": ["commands.run_start_up"],
    "seeking": ["seeking.run", "bgzip"],
    "search": ["search.run", "rg", "zstd", "zgrep", "pigz"],
    "times": ["times.run"],
    "tables": ["tables.run"],
    "damage": ["damage.run", "par2"],
    "memory": ["memory.run"],
}
# These run only when they are named.
EXTRA_PARTS = {"tuning": ["tuning.run"]}
ALL_PARTS = PARTS | EXTRA_PARTS
NEED_SOURCE = {"speed", "sizes", "levels", "steadiness", "tuning"}
# Debian's package for a command, where the names differ.
PACKAGES = {"bgzip": "tabix", "rg": "ripgrep", "zgrep": "gzip"}


def check_needs(commands: list[str]) -> None:
    for folder in (inputs.CORPUS, inputs.RECORDS, inputs.EVERYDAY, inputs.WIDER):
        if not folder.is_dir():
            where = "the corpus, which has the folders records, everyday and wider beside it"
            sys.exit(f"{folder}: no such folder; set UDZ_CORPUS to {where}")
    if missing := [PACKAGES.get(name, name) for name in commands if not shutil.which(name)]:
        sys.exit(f"commands are missing; on Debian: apt-get install {' '.join(missing)}")


def describe_machine() -> str:
    """A Markdown table, which is the same whichever parts run."""
    cpuinfo = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.partition(": ")[2] for line in cpuinfo if "model name" in line), "")
    commands = sorted({command for needs in PARTS.values() for command in needs[1:]})
    rows = {
        "processor": f"{model or platform.machine()}, {len(os.sched_getaffinity(0))} cores",
        "udz's instruction set": _native.limit_cpu(),
        "Python": platform.python_version(),
        "libraries": f"zlib {zlib.ZLIB_RUNTIME_VERSION}; libdeflate, through deflate "
        f"{version('deflate')}; zstd {zstd.zstd_version}; pyarrow {version('pyarrow')}",
        "commands": ", ".join(
            f"{name} {_version(name)}" for name in commands if shutil.which(name)
        ),
    }
    return "| | |\n| --- | --- |\n" + "".join(f"| {key} | {row} |\n" for key, row in rows.items())


def _version(command: str) -> str:
    answer = subprocess.run([command, "--version"], capture_output=True, text=True).stdout
    return match[0] if (match := re.search(r"\d+(\.\d+)+", answer)) else "of an unknown version"


def run_part(name: str, machine: str) -> bool:
    """In a process of its own, so that no part inherits another's heap."""
    print(f"\n## {name}", flush=True)
    module, function = ALL_PARTS[name][0].split(".")
    script = f"from benchmarks.{module} import {function}; {function}()"
    source, start, output = results.fingerprint(), time.monotonic(), ""
    command = [sys.executable, "-X", "utf8", "-c", script]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        for line in process.stdout or ():
            print(line, end="", flush=True)
            output += line
    seconds = time.monotonic() - start
    print(f"{name} took {seconds:.0f} s", file=sys.stderr)
    if process.returncode == 0:
        results.save(results.Result(name, output, seconds, inputs.SCALE, machine, source))
    return process.returncode == 0


def main() -> None:
    names = [word for argument in sys.argv[1:] for word in argument.split(",")] or list(PARTS)
    if unknown := [name for name in names if name not in ALL_PARTS]:
        sys.exit(f"no part '{unknown[0]}'; the parts are {', '.join(ALL_PARTS)}")
    check_needs(sorted({command for name in names for command in ALL_PARTS[name][1:]}))
    if NEED_SOURCE.intersection(names):
        try:
            debian.fetch()
        except debian.FetchError as error:
            print(f"{error} This run leaves out {inputs.SOURCE_SET}.", file=sys.stderr)
    if not unseen.paths():
        print("UDZ_UNSEEN is not set, so this run leaves out the unseen files.", file=sys.stderr)
    if not baseline.AVAILABLE:
        print(f"UDZ_BASELINE names no udz, so {baseline.NAME} is left out.", file=sys.stderr)
    print(machine := describe_machine(), end="")
    if inputs.SCALE != 1:
        print(f"\nUDZ_BENCH_SCALE is {inputs.SCALE:g}, so these figures mean nothing.")
    compile_package()
    if failed := [name for name in names if not run_part(name, machine)]:
        sys.exit(f"failed: {', '.join(failed)}")


main()
