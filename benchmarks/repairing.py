"""`udz repair` as a whole command, beside par2 guarding a .udz file that has no parity."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import udooc_cli
from benchmarks.commands import UDZ
from benchmarks.inputs import corpus_file, prose_pieces, scaled
from benchmarks.report import MB, print_table, seconds
from udooc_cli.paper.bench.damage import damaged_copies

_TRIALS = 3
_FAULTS = {"dead_sector": "dead sector", "error_rate": "10^-4"}
# A child's peak includes that of the process that started it, so a small one does the starting.
_PEAK_KIB = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def run() -> None:
    with TemporaryDirectory() as name:
        path = Path(name, "file.udz")
        rows = (row for file in ("book1", "dickens") for row in _side_by_side(file, path))
        exact = [f"{fault}: exact of {scaled(_TRIALS)}" for fault in _FAULTS.values()]
        print_table(["file", "guard", "overhead", *exact], rows)
        _large_file(path)


def _side_by_side(name: str, path: Path) -> Iterator[list[str]]:
    data = corpus_file(name)
    bare = udooc_cli.compress(data, parity=0)
    for share in (None, 10):
        packed = udooc_cli.compress(data, parity=share)
        guard = f"udz --parity {share}" if share else "udz"
        counts = _count_repairs(path, packed, _udz_repair)
        yield [name, guard, f"{len(packed) / len(bare) - 1:.1%}", *counts]
    # By default it cuts a file into 2,000 blocks, and their list outweighs a small file's parity.
    for flags in ("-r1", "-r1 -s4096", "-r10"):
        path.write_bytes(bare)
        overhead = _par2_create(path, flags) / len(bare)
        yield [
            name,
            f"par2 {flags}",
            f"{overhead:.1%}",
            *_count_repairs(path, bare, _par2_repair),
        ]


def _count_repairs(path: Path, packed: bytes, repair: Callable[[Path], None]) -> list[str]:
    def is_exact(damaged: bytes) -> bool:
        path.write_bytes(damaged)
        repair(path)
        return path.read_bytes() == packed

    copies = (damaged_copies(packed, fault, scaled(_TRIALS)) for fault in _FAULTS)
    return [str(sum(map(is_exact, each))) for each in copies]


def _udz_repair(path: Path) -> None:
    subprocess.run([UDZ, "repair", path], capture_output=True, check=False)


def _par2_create(path: Path, flags: str) -> int:
    """The size of the files that it writes."""
    for old in path.parent.glob("*.par2"):
        old.unlink()
    subprocess.run(["par2", "create", *flags.split(), "-n1", path], capture_output=True, check=True)
    return sum(file.stat().st_size for file in path.parent.glob("*.par2"))


def _par2_repair(path: Path) -> None:
    subprocess.run(["par2", "repair", f"{path}.par2"], capture_output=True, check=False)
    # It keeps the damaged file, and would take good blocks from it in the next trial.
    Path(f"{path}.1").unlink(missing_ok=True)


def _large_file(path: Path) -> None:
    packed = _compressed_prose(path, scaled(50 * MB))
    rows = []
    for fault, label in _FAULTS.items():
        path.write_bytes(next(damaged_copies(packed, fault, 1)))
        time, mib = _time_and_peak([UDZ, "repair", "-q", str(path)])
        rows.append([f"udz repair, {label}", f"{time:.1f}", f"{mib:.0f}", _verdict(path, packed)])
    time = seconds(partial(_par2_create, path, "-r1"))
    rows.append(["par2 create -r1", f"{time:.1f}", "", ""])
    path.write_bytes(next(damaged_copies(packed, "dead_sector", 1)))
    time, mib = _time_and_peak(["par2", "repair", "-qq", f"{path}.par2"])
    rows.append(["par2 repair, dead sector", f"{time:.1f}", f"{mib:.0f}", _verdict(path, packed)])
    print_table([f"{len(packed) / MB:.0f} MB compressed", "seconds", "peak MiB", "result"], rows)


def _compressed_prose(path: Path, size: int) -> bytes:
    with udooc_cli.open(path, "wb", level=1) as file:
        for piece in prose_pieces(sys.maxsize):
            file.write(piece)
            if path.stat().st_size >= size:
                break
    return path.read_bytes()


def _time_and_peak(command: list[str]) -> tuple[float, float]:
    output: list[bytes] = []
    launch = [sys.executable, "-c", _PEAK_KIB, *command]
    time = seconds(lambda: output.append(subprocess.check_output(launch)))
    return time, int(output[0].split()[-1]) / 1024


def _verdict(path: Path, packed: bytes) -> str:
    return "exact" if path.read_bytes() == packed else "**wrong**"
