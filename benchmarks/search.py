"""`udz grep` beside its peers and on hard patterns, and a seek to a line beside one to a byte."""

import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

import udooc_cli
from benchmarks import baseline, hard_searches
from benchmarks.commands import UDZ, against_old, compile_package, drain
from benchmarks.inputs import prose_files, record_files, scaled
from benchmarks.report import MB, Target, print_table, print_targets, race, seconds, start_section

SIZE, PROSE_SIZE = scaled(1000 * MB), scaled(300 * MB)
FAR_LINE = 5_000_000
_PACKERS = {".udz": [UDZ, "-c"], ".zst": ["zstd", "-qc"], ".gz": ["pigz", "-c"]}
if baseline.AVAILABLE:
    _PACKERS[".old.udz"] = [baseline.UDZ, "-c"]
OURS, ZSTD, ZGREP, PLAIN = "`udz grep`", "`rg -z`, zstd", "zgrep", "`rg`, plain"


@dataclass(frozen=True)
class Case:
    """`bounds` are how many times as fast as a peer udz must be, and aims to be."""

    name: str
    flags: tuple[str, ...]
    pattern: str
    bounds: dict[str, tuple[float | None, float | None]] = field(default_factory=dict)

    def commands(self, text: Path) -> dict[str, list[str]]:
        """zgrep gets the C locale, where it is fastest; udz gets UTF-8, where it has most to do.

        All get -a, since a few lines of the prose are not UTF-8.
        """
        words, ripgrep = ["-a", *self.flags, "-e", self.pattern], ["rg", "--no-config", "-j2"]
        commands = {
            OURS: ["env", "LC_ALL=C.UTF-8", UDZ, "grep", "-ET2", *words, f"{text}.udz"],
            ZSTD: [*ripgrep, "-z", *words, f"{text}.zst"],
            ZGREP: ["env", "LC_ALL=C", "zgrep", "-E", *words, f"{text}.gz"],
            PLAIN: [*ripgrep, *words, f"{text}"],
        }
        if baseline.AVAILABLE:
            grep = ["env", "LC_ALL=C.UTF-8", baseline.UDZ, "grep", "-ET2"]
            commands[baseline.NAME] = [*grep, *words, f"{text}.old.udz"]
        return commands


def _cases(word: str, alternatives: str, classes: str, frequent: str) -> list[Case]:
    return [
        Case("`-i`", ("-i",), word),
        Case("alternatives", (), alternatives),
        Case("classes", (), classes),
        Case("one line in ten, `-n`", ("-n",), frequent),
    ]


RECORD_CASES = [
    Case("a rare word", (), "Watching", {ZSTD: (3.5, None), PLAIN: (None, 1)}),
    Case("an id", (), "CqKst53mF3det3eDV9"),
    Case("an IP address", (), r"83\.149\.9\.216"),
    *_cases("watching", "segfault|timeout|refused|denied", "[A-Z]{6}[0-9]{4}", "LGA"),
]
PROSE_CASES = [
    Case("a rare word", (), "harpsichord"),
    *_cases("harpsichord", "harpsichord|bassoon|oboe|trombone", "[A-Z]{3}[0-9]{2}", " in "),
]
# The searches of the records that the manual shows.
_HEADLINES = ("a rare word", "an IP address", "one line in ten, `-n`")


def run() -> None:
    compile_package()
    targets: list[Target] = []
    sets = (
        ("records", record_files(), SIZE, RECORD_CASES),
        ("prose", prose_files(), PROSE_SIZE, PROSE_CASES),
    )
    for title, files, size, cases in sets:
        with TemporaryDirectory() as folder:
            text = _write_all(Path(folder, "text"), b"".join(files.values()), size)
            heading = f"{text.stat().st_size / MB:,.0f} MB of {title}, seconds"
            rows = list(_rows(title, text, cases, targets))
        start_section(f"searching {title}")
        print_table([heading, "pattern", "lines", *cases[0].commands(text)], rows)
        if cases is RECORD_CASES:
            start_section("search")
            brief = ([row[0], *row[3:7]] for row in rows if row[0] in _HEADLINES)
            print_table([heading, OURS, ZSTD, ZGREP, PLAIN], brief)
    print_targets(targets)
    start_section("hard searches")
    hard_searches.run()
    start_section("seeking a line")
    with TemporaryDirectory() as folder:
        _seek_a_line(Path(folder, "lines.udz"))


def _write_all(text: Path, piece: bytes, size: int) -> Path:
    """Each tool packs the set once, and that is repeated. None has a window as long as the set."""
    piece = piece[: piece.rfind(b"\n") + 1]
    for suffix, packer in {"": ["cat"], **_PACKERS}.items():
        packed = subprocess.run(packer, input=piece, stdout=subprocess.PIPE, check=True).stdout
        with open(f"{text}{suffix}", "wb") as file:
            file.writelines([packed] * max(round(size / len(piece)), 1))
            os.fsync(file.fileno())
    return text


def _rows(title: str, text: Path, cases: list[Case], targets: list[Target]) -> Iterator[list[str]]:
    for case in cases:
        times, lines = _time(case.commands(text), text.parent)
        for peer, (must, aim) in case.bounds.items():
            figure = f"{title}, {case.name}: speed ÷ {peer}"
            targets.append(Target(figure, [times[peer] / times[OURS]], "≥", must, aim))
        figure = f"{title}, {case.name}: time ÷ {baseline.NAME}"
        targets.append(Target(figure, against_old(times, OURS), "≤", 1.2))
        pattern = case.pattern.replace("|", "\\|")
        yield [case.name, f"`{pattern}`", f"{lines:,}", *(f"{t:.3f}" for t in times.values())]


def _time(commands: dict[str, list[str]], folder: Path) -> tuple[dict[str, float], int]:
    """zgrep, which takes longest and varies least, runs once. All outputs must be the same."""
    outputs = {name: folder / f"output {number}" for number, name in enumerate(commands)}

    def search(name: str) -> float:
        with outputs[name].open("wb") as output:
            return seconds(partial(_search, commands[name], output))

    rounds = [{name: search(name) for name in commands if name != ZGREP} for _ in range(3)]
    times = {n: search(n) if n == ZGREP else min(each[n] for each in rounds) for n in commands}
    expected = outputs[ZGREP].read_bytes()
    for name, output in outputs.items():
        if output.read_bytes() != expected:
            raise SystemExit(f"{' '.join(commands[name])} does not print what zgrep does")
        output.unlink()
    return times, expected.count(b"\n")


def _search(command: list[str], output: IO[bytes]) -> None:
    if subprocess.run(command, stdin=subprocess.DEVNULL, stdout=output).returncode not in (0, 1):
        raise SystemExit(f"{' '.join(command)} failed")


def _seek_a_line(path: Path) -> None:
    rows = record_files()["zeek_dns.jsonl"]
    rows = rows[: rows.rfind(b"\n") + 1]
    wanted = scaled(FAR_LINE)
    copies = max(SIZE // len(rows), wanted // rows.count(b"\n") + 2)
    path.write_bytes(udooc_cli.compress(rows) * copies)
    with udooc_cli.open(path) as file:
        file.seek_line(wanted)
        offset, line = file.tell(), file.readline()
    if line != rows.splitlines(True)[(wanted - 1) % rows.count(b"\n")]:
        raise SystemExit(f"line {wanted} is wrong")

    def read(by_line: bool) -> None:
        with udooc_cli.open(path, threads=1) as file:
            file.seek_line(wanted) if by_line else file.seek(offset)
            file.readline()

    cat = partial(drain, UDZ, "cat", path)
    library = race({"line": partial(read, True), "byte": partial(read, False)}, 20)
    by_byte = partial(cat, f"--offset={offset}", f"--length={len(line)}")
    command = race({"line": partial(cat, f"--lines={wanted}:{wanted}"), "byte": by_byte}, 10)
    heading = f"line {wanted:,} of {copies * len(rows) / MB:,.0f} MB of JSON lines, ms"
    ways = {"open, seek and read": library, "`udz cat`": command}
    table = (
        [way, *(f"{1e3 * time:.1f}" for time in times.values())] for way, times in ways.items()
    )
    print_table([heading, "by line", "by byte"], table)
