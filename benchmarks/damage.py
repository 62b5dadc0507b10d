"""What survives damage, what the parity costs, and how long repair takes."""

import random
import warnings
from collections.abc import Callable
from functools import partial

import udooc_cli
from benchmarks import repairing
from benchmarks.inputs import corpus_file, prose_files, record_files, scaled
from benchmarks.report import Target, print_table, print_targets, race, start_section
from udooc_cli.paper.bench.codecs import default_names, make_codec
from udooc_cli.paper.bench.damage import FAULTS, SECTOR_BYTES, TRIALS, flip_at_a_rate, trials

Fault = Callable[[bytearray, random.Random], None]

_RUNS, _STRONG_RUNS = 10, 2
# The parity may take this share of a stream, or so many bytes.
_MOST_SHARE, _MOST_BYTES, _MOST_SMALL_BYTES = 0.01, 5632, 150
_SECTOR_PROOF_SIZE = 100_000


def run() -> None:
    warnings.simplefilter("ignore", udooc_cli.DamageWarning)
    _lines_intact()
    start_section("exact repairs")
    print_targets([*_exact_runs(), *_cost_in_time()])
    start_section("par2")
    repairing.run()


def _lines_intact() -> None:
    files = {name: corpus_file(name) for name in ("alice29.txt", "book1")}
    records = ("apache_access.log", "linux_syslog.log", "nyc_weather.csv")
    files |= {name: record_files()[name] for name in records}
    rows = (
        [name, codec, *(f"{found.median[f]:.2%} ({found.worst[f]:.2%})" for f in FAULTS)]
        for name, data in files.items()
        for codec in default_names(damage=True)
        if (found := trials(make_codec(codec), data))
    )
    title = f"lines intact: median (worst) of {TRIALS}"
    print_table([title, "codec", *(fault.replace("_", " ") for fault in FAULTS)], rows)


def _exact_runs() -> list[Target]:
    """Prints how often `decompress` gives the original, and what the parity adds to each file."""
    rows, at_the_rate, costs = [], [], []
    for name, data in {"book1": corpus_file("book1"), **prose_files(), **record_files()}.items():
        bare, usual, strong = (udooc_cli.compress(data, parity=share) for share in (0, None, 10))
        counts = [
            _count_exact(data, usual, partial(_kill_a_run, SECTOR_BYTES)),
            _count_exact(data, usual, flip_at_a_rate),
            _count_exact(data, strong, partial(_kill_a_run, 64 << 10), _STRONG_RUNS),
            _count_exact(data, strong, partial(flip_at_a_rate, rate=1e-3), _STRONG_RUNS),
        ]
        cost = len(usual) - len(bare)
        rows.append(
            [name, f"{len(usual):,}", f"{cost:,} ({cost / len(usual):.2%})", *map(str, counts)]
        )
        at_the_rate.append(counts[1] / scaled(_RUNS))
        costs.append(cost / _allowance(len(usual)))
    faults = [f"{fault}, of {scaled(_RUNS)}" for fault in ("4 KiB of noise", "10^-4")]
    faults += [f"parity 10: {fault}, of {scaled(_STRONG_RUNS)}" for fault in ("64 KiB", "10^-3")]
    print_table(["exact runs", "bytes", "of them parity", *faults], rows)
    return [
        Target("exact at 10^-4, the worst file", at_the_rate, "≥", 0.95, each=True),
        Target("parity's size over its allowance, the worst file", costs, "≤", 1, each=True),
    ]


def _allowance(size: int) -> float:
    if size < _SECTOR_PROOF_SIZE:
        return _MOST_SHARE * size + _MOST_SMALL_BYTES
    return max(_MOST_SHARE * size, _MOST_BYTES)


def _kill_a_run(size: int, packed: bytearray, chance: random.Random) -> None:
    size = min(size, len(packed))
    start = chance.randint(0, len(packed) - size)
    packed[start : start + size] = chance.randbytes(size)


def _count_exact(data: bytes, packed: bytes, fault: Fault, runs: int = _RUNS) -> int:
    count = 0
    for seed in range(scaled(runs)):
        damaged = bytearray(packed)
        fault(damaged, random.Random(seed))
        try:
            output = udooc_cli.decompress(damaged)
        except udooc_cli.UdzError:
            continue
        if output != data:
            raise SystemExit("a damaged file gave wrong data")
        count += 1
    return count


def _cost_in_time() -> list[Target]:
    """On one thread, so that the parity cannot hide on another."""
    files = {"dickens": prose_files()["dickens"], "zeek_ssl.log": record_files()["zeek_ssl.log"]}
    writing: list[float] = []
    reading: list[float] = []
    for data in files.values():
        packs = {str(p): partial(udooc_cli.compress, data, parity=p, threads=1) for p in (0, None)}
        unpacks = {p: partial(udooc_cli.decompress, pack(), threads=1) for p, pack in packs.items()}
        for ratios, times in (
            (writing, race(packs, scaled(5))),
            (reading, race(unpacks, scaled(30))),
        ):
            ratios.append(times["None"] / times["0"])
    return [
        Target("time to compress, over that with parity=0", writing, "≤", 1.03),
        Target("time to read, over that with parity=0", reading, "≤", 1.03),
    ]
