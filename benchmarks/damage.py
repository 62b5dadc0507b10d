"""What survives damage, what the protection costs, and how long recovery takes."""

import random
from functools import partial

from benchmarks.inputs import corpus_file
from benchmarks.report import print_table, seconds
from udooc_cli.analysis.bench.codecs import default_names, make_codec
from udooc_cli.analysis.bench.damage import FAULTS, flip_at_a_rate, survival
from udooc_cli.container.parser import Parser
from udooc_cli.stream.sources import MemorySource


def run() -> None:
    dickens, udz = corpus_file("dickens"), make_codec("udz-6")
    rows = (
        [name, *(f"{share:.3%}" for share in (survival(make_codec(name), dickens) or {}).values())]
        for name in default_names(damage=True)
    )
    print_table(["lines of dickens intact", *(fault.replace("_", " ") for fault in FAULTS)], rows)
    damaged = bytearray(udz.compress(dickens))
    flip_at_a_rate(damaged, random.Random(0))
    if udz.salvage:
        print(f"\nRecovery at that rate: {seconds(partial(udz.salvage, bytes(damaged))):.1f} s")
    for name in ("dickens", "alice29.txt"):
        print(f"Protection in {name}: {_protection(udz.compress(corpus_file(name))):.2%}")


def _protection(file: bytes) -> float:
    """The share of the file that is neither a block's table nor its payload."""
    records = iter(Parser(MemorySource(memoryview(file)), print).next_record, None)
    headers = [record.header for record in records if record.header.data_size]
    return 1 - sum(header.table_size + header.payload_size for header in headers) / len(file)
