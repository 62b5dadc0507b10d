"""Run every part, or those named as arguments."""

import os
import platform
import shutil
import subprocess
import sys
import time
import zlib
from importlib.metadata import version
from pathlib import Path

import zstandard

from benchmarks import inputs
from benchmarks.commands import compile_package
from udooc_cli.kernels import _native

# Each part's function, and then the commands that it needs.
PARTS = {
    "record-sizes": ["sizes.run_on_records"],
    "prose-sizes": ["sizes.run_on_prose"],
    "other-sizes": ["sizes.run_on_the_rest"],
    "decompress": ["speed.run_decompression"],
    "compress": ["speed.run_compression"],
    "top-level": ["speed.run_top_level"],
    "threads": ["speed.run_threads"],
    "awkward": ["awkward.run"],
    "commands": ["commands.run", "pigz", "zstd"],
    "converting": ["converting.run", "gzip", "xz", "zstd"],
    "start-up": ["commands.run_start_up"],
    "seeking": ["seeking.run", "bgzip"],
    "search": ["search.run", "rg", "zstd", "zgrep", "pigz"],
    "damage": ["damage.run", "par2"],
    "memory": ["memory.run"],
}
GROUPS = {
    "sizes": ["record-sizes", "prose-sizes", "other-sizes"],
    "speed": ["decompress", "compress", "top-level", "threads"],
}
# Debian's package for a command, where the names differ.
PACKAGES = {"bgzip": "tabix", "rg": "ripgrep", "zgrep": "gzip"}


def check_needs(commands: list[str]) -> None:
    for folder in (inputs.CORPUS, inputs.RECORDS):
        if not folder.is_dir():
            sys.exit(f"{folder}: no such folder; set UDZ_CORPUS to the corpus, beside the records")
    if missing := [PACKAGES.get(name, name) for name in commands if not shutil.which(name)]:
        sys.exit(f"commands are missing; on Debian: apt-get install {' '.join(missing)}")


def describe_machine(commands: list[str]) -> None:
    cpuinfo = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.partition(": ")[2] for line in cpuinfo if "model name" in line), "")
    print(f"{model or platform.machine()}, {len(os.sched_getaffinity(0))} cores, ", end="")
    print(f"{_native.limit_cpu()}; Python {platform.python_version()}; ", end="")
    print(f"zlib {zlib.ZLIB_RUNTIME_VERSION}; libdeflate in deflate {version('deflate')}; ", end="")
    print(f"zstd {'.'.join(map(str, zstandard.ZSTD_VERSION))}")
    for command in commands:
        print(subprocess.check_output([command, "--version"], text=True).splitlines()[0])
    if inputs.SCALE != 1:
        print(f"UDZ_BENCH_SCALE is {inputs.SCALE:g}, so these figures mean nothing.")


def run_part(name: str) -> bool:
    """In a process of its own, so that no part inherits another's heap."""
    print(f"\n## {name}", flush=True)
    module, function = PARTS[name][0].split(".")
    script, start = f"from benchmarks.{module} import {function}; {function}()", time.monotonic()
    passed = subprocess.run([sys.executable, "-c", script]).returncode == 0
    print(f"{name} took {time.monotonic() - start:.0f} s", file=sys.stderr)
    return passed


def main() -> None:
    words = [word for argument in sys.argv[1:] for word in argument.split(",")]
    names = [name for word in words for name in GROUPS.get(word, [word])] or list(PARTS)
    if not PARTS.keys() >= set(names):
        sys.exit(f"the parts are {', '.join(PARTS)}; and in groups, {', '.join(GROUPS)}")
    commands = sorted({command for name in names for command in PARTS[name][1:]})
    check_needs(commands)
    describe_machine(commands)
    compile_package()
    if failed := [name for name in names if not run_part(name)]:
        sys.exit(f"failed: {', '.join(failed)}")


main()
