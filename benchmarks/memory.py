"""Peak memory on a long pipe, at two lengths. `python -m benchmarks.memory GIGABYTES` sets one."""

import random
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import repeat
from typing import IO

from benchmarks import inputs
from benchmarks.commands import UDZ
from benchmarks.report import MB, Target, print_table, print_targets
from udooc_cli import compress

LONG_SIZE = 600 * MB
JOINED_SIZES = [inputs.scaled(size * MB) for size in (500, 5_000, 25_000)]
NUMBERS_SIZE = inputs.scaled(48 * MB)
# The short run is this many times shorter.
_RATIO = 3
_MOST_MIB = {"compress": 150, "decompress": 80}
_MOST_GROWTH = 1.15
# A child's peak includes that of the process that started it, so a small one does the starting.
_REPORT_PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"""
_TEXTS = {"prose": inputs.prose_pieces, "records": inputs.record_pieces}


def _start(flags: str, stdin: int | IO[bytes] | None, stdout: int) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-c", _REPORT_PEAK, str(UDZ), "-T2", *flags.split()]
    return subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE)


def _peak_mib(process: "subprocess.Popen[bytes]") -> float:
    assert process.stderr
    report = process.stderr.read().decode()
    if process.wait():
        sys.exit(report)
    return int(report) / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def peaks(text: Iterable[bytes], flags: str) -> dict[str, float]:
    """Of both commands in `text | udz FLAGS | udz -d`."""
    with ExitStack() as running:
        packer = running.enter_context(_start(flags, subprocess.PIPE, subprocess.PIPE))
        unpacker = running.enter_context(_start("-d", packer.stdout, subprocess.DEVNULL))
        assert packer.stdin and packer.stdout
        packer.stdout.close()
        with packer.stdin:
            packer.stdin.writelines(text)
        return {"compress": _peak_mib(packer), "decompress": _peak_mib(unpacker)}


def run(size: int | None = None) -> None:
    size = size or inputs.scaled(LONG_SIZE)
    sizes, rows = (max(size // _RATIO, 1), size), []
    found: dict[str, list[tuple[float, float]]] = {job: [] for job in _MOST_MIB}
    for text in _TEXTS:
        for flags in ("-1", ""):
            short, long = (peaks(_TEXTS[text](each), flags) for each in sizes)
            packing = f"`udz {flags}`".replace(" `", "`")
            for job, command in ("compress", packing), ("decompress", f"`udz -d` after {packing}"):
                found[job].append((short[job], long[job]))
                rows.append([command, text, f"{short[job]:.0f}", f"{long[job]:.0f}"])
    print_table(["two threads", "text", *(f"peak MiB, {n / MB:,.0f} MB" for n in sizes)], rows)
    targets = [target for job in found for target in _targets(job, found[job])]
    print_targets([*targets, *_targets_on_joined_streams(), *_targets_on_numbers()])


def _targets_on_joined_streams() -> list[Target]:
    """Each file of the records is a stream, and they come round again and again."""
    files = inputs.record_files().values()
    streams, size = b"".join(map(compress, files)), sum(map(len, files))
    found = []
    for total in JOINED_SIZES:
        with _start("-d", subprocess.PIPE, subprocess.DEVNULL) as unpacker:
            assert unpacker.stdin
            with unpacker.stdin:
                unpacker.stdin.writelines(repeat(streams, max(total // size, 1)))
            found.append(_peak_mib(unpacker))
    headings = ["a pipe of joined streams", *(f"peak MiB, {n / MB:,.0f} MB" for n in JOINED_SIZES)]
    print_table(headings, [["`udz -T2 -d`", *(f"{peak:.0f}" for peak in found)]])
    return [
        Target("joined streams: peak MiB", found, "≤", _MOST_MIB["decompress"], each=True),
        Target(
            "joined streams: longest run over shortest", [found[-1] / found[0]], "≤", _MOST_GROWTH
        ),
    ]


def _targets(job: str, pairs: list[tuple[float, float]]) -> list[Target]:
    highest, growth = [long for _, long in pairs], [long / short for short, long in pairs]
    return [
        Target(f"{job}: peak MiB", highest, "≤", _MOST_MIB[job], each=True),
        Target(f"{job}: long run over short", growth, "≤", aim=_MOST_GROWTH, each=True),
    ]


def _targets_on_numbers() -> Iterator[Target]:
    """Numbers that seldom repeat make the most distinct symbols, and so take the most memory."""
    chance = random.Random(0)
    bits = chance.getrandbits
    lines: dict[str, Callable[[int], str]] = {
        "counting": lambda n: f"{n}\n",
        "a table of random numbers": lambda _: f"{bits(20)},{bits(12)},{bits(24)},{bits(8)}\n",
        "random decimals in one line": lambda _: f"{chance.random():.6f} ",
        "a table of 5,000 columns": lambda _: ",".join(str(bits(3)) for _ in range(5000)) + "\n",
    }
    for name, line in lines.items():
        # A round is longer than a block, so the encoder cannot tell that it repeats.
        piece = inputs.joined(line, NUMBERS_SIZE // 6)
        for job, peak in peaks([piece] * 6, "").items():
            yield Target(f"{name}: {job}, peak MiB", [peak], "≤", _MOST_MIB[job])


if __name__ == "__main__":
    run(round(float(sys.argv[1]) * 1000 * MB) if sys.argv[1:] else None)
