"""Searches that are slow in a naive engine or printer, beside `udz cat | grep`.

Each may take three times as long as that pipeline, or a second if that is more.
"""

import os
import random
import signal
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Timer

import udooc_cli
from benchmarks import baseline
from benchmarks.commands import UDZ
from benchmarks.inputs import record_files, scaled
from benchmarks.report import Target, print_table, print_targets, seconds

FACTOR, LEAST_ALLOWANCE = 3, 1.0
# grep takes minutes over some of these. It is stopped after so many seconds, and counted as that.
PATIENCE = 4


def _cases(folder: Path) -> dict[str, tuple[list[str], bytes]]:
    """Each one's arguments and text."""
    dns, chance = record_files()["zeek_dns.jsonl"], random.Random(0)
    addresses = [".".join(map(str, chance.randbytes(4))) for _ in range(scaled(50_000))]
    # One of them is in the text.
    (folder / "addresses").write_text("\n".join([*addresses, "10.47.1.100"]) + "\n")
    numbers = b"".join(b"%d\n" % number for number in range(1, scaled(300_000) + 1))
    return {
        "nested repeats, `-o`": (
            ["-oE", r"\b([a-z0-9]+[.-]?)+\.org\b"],
            b"1234567890abcdef1234567890abcdef12345678 example.org\n",
        ),
        "nested repeats beyond ASCII": (["-cE", r"^(\w+\W?)+$"], ("é" * 32 + "，，\n").encode()),
        "wide counts in one long line, `-o`": (
            ["-oE", ".{0,200}wikipedia.{0,200}"],
            dns.replace(b"\n", b""),
        ),
        f"{len(addresses):,} addresses, `-wFf`": (["-cwFf", f"{folder}/addresses"], dns),
        "context around most lines": (["-C2", "7"], numbers),
        "every digit, `-o`": (["-o", "[0-9]"], numbers),
    }


def run() -> None:
    targets: list[Target] = []
    with TemporaryDirectory() as folder:
        headings = ["hard searches, seconds", "lines", "`udz grep`", "`udz cat \\| grep`"]
        headings += [baseline.NAME] * baseline.AVAILABLE
        print_table(headings, _rows(Path(folder), targets))
    print_targets(targets)


def _rows(folder: Path, targets: list[Target]) -> Iterator[list[str]]:
    packed, ours, theirs = folder / "text.udz", folder / "ours", folder / "theirs"
    for name, (arguments, text) in _cases(folder).items():
        packed.write_bytes(udooc_cli.compress(text))
        direct = [UDZ, "grep", "-T2", *arguments, str(packed)]
        piped = ["sh", "-c", 'file=$1; shift; "$0" cat "$file" | grep "$@"', UDZ, str(packed)]
        our_time, their_time = _best_time(direct, ours), _best_time(piped + arguments, theirs)
        if their_time < PATIENCE and ours.read_bytes() != theirs.read_bytes():
            raise SystemExit(f"{' '.join(direct)} does not print what grep does")
        if our_time >= PATIENCE:
            raise SystemExit(f"{' '.join(direct)} took over {PATIENCE} seconds")
        allowance = max(FACTOR * their_time, LEAST_ALLOWANCE)
        targets.append(Target(f"{name}: time ÷ allowance", [our_time / allowance], "≤", 1))
        times = [our_time, their_time]
        if baseline.AVAILABLE:
            packed.write_bytes(baseline.compress(text))
            times.append(_best_time([baseline.UDZ, *direct[1:]], theirs))
        ratios = [our_time / time for time in times[2:]]
        targets.append(Target(f"{name}: time ÷ {baseline.NAME}", ratios, "≤", 1.2))
        lines = ours.read_bytes().count(b"\n")
        shown = (f"{time:.3f}" if time < PATIENCE else f"over {PATIENCE}" for time in times)
        yield [name, f"{lines:,}", *shown]


def _best_time(command: list[str], output: Path) -> float:
    """Of five runs, or of one if that has to be stopped."""
    times: list[float] = []
    while len(times) < 5 and max(times, default=0) < PATIENCE:
        times.append(seconds(partial(_run, command, output)))
    return min(times) if max(times) < PATIENCE else PATIENCE


def _run(command: list[str], output: Path) -> None:
    environment = {**os.environ, "LC_ALL": "C.UTF-8"}
    with output.open("wb") as file:
        process = subprocess.Popen(command, stdout=file, env=environment, start_new_session=True)
    # A timeout on `wait` would make it poll, and so blur the time.
    timer = Timer(PATIENCE, os.killpg, (process.pid, signal.SIGKILL))
    timer.start()
    status = process.wait()
    timer.cancel()
    if status not in (0, 1, -signal.SIGKILL):
        raise SystemExit(f"{' '.join(command)} failed")
