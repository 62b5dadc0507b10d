"""Run every part, or those named as arguments."""

import os
import platform
import subprocess
import sys
import zlib
from pathlib import Path

import zstandard

from benchmarks import awkward, commands, damage, inputs, seeking, sizes, speed
from udooc_cli.kernels import _native

PARTS = {
    "sizes": sizes.run,
    "speed": speed.run,
    "awkward": awkward.run,
    "commands": commands.run,
    "seeking": seeking.run,
    "damage": damage.run,
}
PEER_COMMANDS = {"gzip": "gzip", "pigz": "pigz", "bgzip": "tabix", "xz": "xz-utils"}


def describe_machine() -> None:
    cpuinfo = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.partition(": ")[2] for line in cpuinfo if "model name" in line), "")
    print(f"{model or platform.machine()}, {len(os.sched_getaffinity(0))} cores, ", end="")
    print(f"{_native.limit_cpu()}; Python {platform.python_version()}; ", end="")
    print(f"zlib {zlib.ZLIB_RUNTIME_VERSION}; zstd {'.'.join(map(str, zstandard.ZSTD_VERSION))}")
    for command, package in PEER_COMMANDS.items():
        try:
            print(subprocess.check_output([command, "--version"], text=True).splitlines()[0])
        except FileNotFoundError:
            sys.exit(f"{command} is needed; Debian has it in the package {package}")


def main() -> None:
    names = sys.argv[1:] or list(PARTS)
    if not PARTS.keys() >= set(names):
        sys.exit(f"the parts are {', '.join(PARTS)}")
    if not inputs.CORPUS.is_dir():
        sys.exit(f"{inputs.CORPUS}: no such folder; set UDZ_CORPUS to the public corpus")
    describe_machine()
    for name in names:
        print(f"\n## {name}", flush=True)
        PARTS[name]()


main()
