"""Compression time on input that is made to be awkward, against prose."""

import random
from collections.abc import Callable
from functools import partial
from string import ascii_lowercase

from benchmarks.inputs import Files, corpus_file, joined, prose_files, scaled
from benchmarks.report import Target, print_table, print_targets, race
from udooc_cli import compress
from udooc_cli.paper.bench.heap import level_the_heap

SIZE = scaled(4 << 20)
# For each heading: the level, how much of each input it gets, and how many times.
RUNS = {"-1": (1, SIZE, 2), "default": (6, SIZE, 2), "-9": (9, SIZE // 8, 1)}


def run() -> None:
    level_the_heap()
    inputs = {
        name: _filled(data)
        for name, data in (_plain() | _record_like() | _hard_on_columns()).items()
    }
    ratios = {heading: _against_prose(inputs, *how) for heading, how in RUNS.items()}
    rows = ([name, *(f"{column[name]:.2f}" for column in ratios.values())] for name in inputs)
    print_table(["time a byte, × prose's", *ratios], rows)
    print_targets(
        Target(f"slowest input, {heading}, × prose", column, "≤", 5, each=True)
        for heading, column in ratios.items()
    )


def _against_prose(inputs: Files, level: int, size: int, rounds: int) -> dict[str, float]:
    """Prose is as much of the start of each file of the set."""
    texts = {name: text[:size] for name, text in prose_files().items()}
    inputs = {name: data[:size] for name, data in inputs.items()}
    work = partial(compress, level=level, threads=1)
    times = race({name: partial(work, data) for name, data in (texts | inputs).items()}, rounds)
    prose_pace = sum(times[name] for name in texts) / sum(map(len, texts.values()))
    return {name: times[name] / len(data) / prose_pace for name, data in inputs.items()}


def _filled(data: bytes) -> bytes:
    return (data * (SIZE // len(data) + 1))[:SIZE]


def _plain() -> Files:
    noise = random.Random(0).randbytes(SIZE)

    def drawn_from(alphabet: bytes) -> bytes:
        return noise.translate((alphabet * 256)[:256])

    words = bytearray(drawn_from(ascii_lowercase.encode()))
    words[::8] = b" " * len(words[::8])
    return {
        "zeros": b"\0",
        "noise": noise,
        "a JPEG, repeated": corpus_file("fireworks.jpeg"),
        "period of 3 bytes": b"ab ",
        "period of 1,000 bytes": noise[:1000],
        "two random letters": drawn_from(b"ab"),
        "random hexadecimal": drawn_from(b"0123456789abcdef"),
        "random 7-bit bytes": drawn_from(bytes(range(128))),
        "all-distinct words": bytes(words),
        "words that differ at the end": b"".join(
            b" " + b"x" * 24 + words[at + 1 : at + 7] for at in range(0, SIZE // 3, 8)
        ),
    }


def _record_like() -> Files:
    """Text that looks like records, with as many fields, slots or shapes as it can hold."""
    chance = random.Random(0)
    bits = chance.getrandbits

    def word() -> str:
        return "".join(chance.choices(ascii_lowercase, k=7))

    def row(cells: int, cell_bits: int) -> str:
        return ",".join(str(bits(cell_bits)) for _ in range(cells)) + "\n"

    makers: dict[str, Callable[[int], str]] = {
        "counting": lambda n: f"{n}\n",
        "a table of single digits": lambda _: row(20, 3),
        "a table of empty cells": lambda n: f"{n}{',' * 60}\n",
        "a table of 2,000 columns": lambda _: row(2000, 12),
        "numbers of 40 digits": lambda _: row(3, 132),
        "random ids": lambda n: f"request {n} id={bits(128):032x} user={bits(32):x}\n",
        "no two lines of one form": lambda _: f"{word()} {bits(10)} {word()} {bits(20)}\n",
        "fields of ever new shapes": lambda _: (
            f"at {''.join(chance.choices('0123456789._:+-/', k=12))}\n"
        ),
        "JSON with ever new keys": lambda _: f'{{"{word()}":{bits(16)},"{word()}":"{word()}"}}\n',
        "JSON on one line": lambda n: f'{{"n":{n},"at":[{bits(20)},{bits(20)}]}},',
        "quotes that never close": lambda n: f'{n},"{word()},{bits(8)}\n',
    }
    return {name: joined(maker, SIZE) for name, maker in makers.items()}


def _hard_on_columns() -> Files:
    """Text that gives the search for parents, dictionaries and nested columns most to do."""
    chance = random.Random(0)
    bits, pick = chance.getrandbits, chance.choices
    words = ["".join(pick(ascii_lowercase, k=5)) for _ in range(5000)]

    def related(cells: int) -> str:
        key = bits(12)
        return ",".join(words[key * (n + 1) % 4999] for n in range(cells)) + "\n"

    makers: dict[str, Callable[[int], str]] = {
        "200 columns of unrelated words": lambda _: ",".join(pick(words[:50], k=200)) + "\n",
        "60 columns that all predict each other": lambda _: related(60),
        "a sparse table of 2,000 columns": lambda _: ",".join(pick("01", (99, 1), k=2000)) + "\n",
        "a table of 50,000 columns": lambda _: ",".join(pick("0123456789", k=50_000)) + "\n",
        "rows of every length": lambda _: ",".join(pick(words[:9], k=1 + bits(7))) + "\n",
        "cells of numbers and words by turns": lambda _: (
            ",".join(str(bits(16)) if bits(1) else words[bits(12)] for _ in range(12)) + "\n"
        ),
        "cells that split again and again": lambda n: (
            f'{n},"{words[bits(12)]}={bits(8)};/{words[bits(6)]}/{bits(10)}.{bits(4)}?q={bits(9)}"\n'
        ),
        "JSON with 3,000 keys in any order": lambda _: (
            "{" + ",".join(f'"{key}":{bits(6)}' for key in pick(words[:3000], k=8)) + "}\n"
        ),
        "JSON nested 100 deep": lambda _: (
            "".join(f'{{"{words[bits(2)]}":[{bits(4)},' for _ in range(100))
            + "0"
            + "]}" * 100
            + "\n"
        ),
        "a table with control bytes": lambda n: f"{n},{chr(bits(2))}{bits(8)}{chr(bits(2))},\0\n",
    }
    return {name: joined(maker, SIZE) for name, maker in makers.items()}
