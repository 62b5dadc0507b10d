"""Whole-file sizes, with default parity. Every round trip is checked."""

import os
from concurrent.futures import ThreadPoolExecutor
from itertools import product

from benchmarks import inputs
from benchmarks.figures import Column, Figures
from benchmarks.report import Target, print_targets
from benchmarks.rivals import BASELINE, HAVE_BASELINE, NO_PARITY, PHRASES, packed_by, rival

UDZ = ("udz-1", "udz-6", "udz-9")
PEERS = ("zstd-9", "zstd-19", "xz-9", "bzip2-9")
# Without zstd -19, which is slow: on records the size to beat is xz's.
RECORD_PEERS = ("zstd-9", "xz-9", "bzip2-9")
_IF_BASELINE = (BASELINE,) if HAVE_BASELINE else ()


def run_on_records() -> None:
    names = (*UDZ, PHRASES, *RECORD_PEERS)
    against = (("udz-6", "xz-9"), ("udz-9", "xz-9"), ("udz-6", PHRASES))
    records = _measure("records", inputs.record_files(), names, more=against)
    records.print_means("records", (*UDZ, PHRASES), ("gzip-9", "zstd-9", "xz-9"), 3)
    logs = _measure("2,000-line logs", inputs.short_logs(), names, more=against)
    of = records.ratios
    print_targets(
        [
            Target("records, default, × xz -9", of("udz-6", "xz-9"), "≤", 0.82, 0.70),
            Target("records, -9, × xz -9", of("udz-9", "xz-9"), "≤", 0.75, 0.62),
            Target("records, -1, × gzip -9", of("udz-1", "gzip-9"), "<", 1),
            Target("records, -1, × zstd -9", of("udz-1", "zstd-9"), "<", aim=1),
            Target("worst of the records, × gzip -9", of("udz-6", "gzip-9"), "<", 1, each=True),
            Target("worst of the records, × xz -9", of("udz-6", "xz-9"), "≤", 1.15, 1, each=True),
            Target("worst of the records, × phrases", of("udz-6", PHRASES), "≤", 1.01, each=True),
            Target("2,000-line logs, × xz -9", logs.ratios("udz-6", "xz-9"), "≤", 0.93),
        ]
    )


def run_on_prose() -> None:
    unshown = (PHRASES, NO_PARITY, *_IF_BASELINE)
    prose = _measure("prose", inputs.prose_files(), UDZ + PEERS, unshown=unshown)
    prose.print_means("prose", UDZ, ("gzip-9", "zstd-9", "zstd-19", "xz-9"), 3)
    code = _measure("markup and source", inputs.code_files(), UDZ + PEERS, unshown=unshown)
    targets = [
        Target("worst prose, × phrases", prose.ratios("udz-6", PHRASES), "≤", 1, each=True),
        Target(
            "worst of xml and source, × zstd -9",
            code.ratios("udz-6", "zstd-9"),
            "<",
            aim=1,
            each=True,
        ),
    ]
    if HAVE_BASELINE:
        prose_growth, code_growth = (each.ratios(NO_PARITY, BASELINE) for each in (prose, code))
        targets += [
            Target("prose without parity, × release 1", prose_growth, "≤", 1.01),
            Target(
                "worst of xml and source without parity, × release 1",
                code_growth,
                "≤",
                1,
                each=True,
            ),
        ]
    print_targets(targets)
    if not HAVE_BASELINE:
        print("\nNot compared with release 1: UDZ_BASELINE does not name its udz command.")


def run_on_the_rest() -> None:
    _measure("other files", inputs.other_files(), UDZ + PEERS)


def _measure(
    title: str,
    files: inputs.Files,
    names: tuple[str, ...],
    more: tuple[tuple[str, str], ...] = (),
    unshown: tuple[str, ...] = (),
) -> Figures:
    """Prints each file's sizes as shares of gzip's, and then `more` ratios."""
    every = ("gzip-9", *names, *unshown)
    # Nothing is timed, so every core may work.
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        jobs = {(f, name): pool.submit(_size, name, files[f]) for f, name in product(files, every)}
    sizes = Figures(
        {
            file: {"bytes": len(data)} | {name: jobs[file, name].result() for name in every}
            for file, data in files.items()
        }
    )
    columns: dict[str, Column] = {name: (name, None) for name in ("bytes", "gzip-9")}
    columns |= {name: (name, "gzip-9") for name in names}
    columns |= {f"{name} ÷ {base}": (name, base) for name, base in more}
    sizes.print_files(title, columns, 3)
    return sizes


def _size(name: str, data: bytes) -> float:
    return len(packed_by(rival(name), data))
