"""The share of lines that survive the same seeded faults in each codec's output."""

import random
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import median

from udooc_cli.paper.bench.codecs import Codec

TRIALS = 10
SECTOR_BYTES = 4096
ERROR_RATE = 1e-4


def flip_one_bit(packed: bytearray, chance: random.Random) -> None:
    bit = int(chance.random() * 8 * len(packed))
    packed[bit // 8] ^= 1 << bit % 8


def kill_one_sector(packed: bytearray, chance: random.Random) -> None:
    start = int(chance.random() * len(packed)) // SECTOR_BYTES * SECTOR_BYTES
    sector = slice(start, start + SECTOR_BYTES)
    packed[sector] = bytes(len(packed[sector]))


def flip_at_a_rate(packed: bytearray, chance: random.Random, rate: float = ERROR_RATE) -> None:
    bit = 0.0
    while (bit := bit + chance.expovariate(rate)) < 8 * len(packed):
        packed[int(bit) // 8] ^= 1 << int(bit) % 8


# The names are the JSON keys.
FAULTS: dict[str, Callable[[bytearray, random.Random], None]] = {
    "one_bit": flip_one_bit,
    "dead_sector": kill_one_sector,
    "error_rate": flip_at_a_rate,
}


def surviving_share(original: bytes, salvaged: bytes) -> float:
    """Of the original's lines that are not blank, the share found intact, wherever they stand."""
    return _share_found(_lines(original), salvaged)


def _lines(original: bytes) -> Counter[bytes]:
    return Counter(line for line in original.split(b"\n") if line.strip())


def _share_found(lines: Counter[bytes], salvaged: bytes) -> float:
    return (lines & Counter(salvaged.split(b"\n"))).total() / lines.total() if lines else 1.0


@dataclass(frozen=True)
class Survival:
    """The share of lines intact, by fault."""

    median: dict[str, float]
    worst: dict[str, float]


def trials(codec: Codec, data: bytes) -> Survival | None:
    """None for a codec that cannot salvage."""
    if (salvage := codec.salvage) is None:
        return None
    packed, lines = codec.compress(data), _lines(data)

    def share(damaged: bytes) -> float:
        salvaged = salvage(damaged)
        return 1.0 if salvaged == data else _share_found(lines, salvaged)

    shares = {name: [*map(share, damaged_copies(packed, name, TRIALS))] for name in FAULTS}
    return Survival(*({name: pick(shares[name]) for name in FAULTS} for pick in (median, min)))


def damaged_copies(packed: bytes, fault: str, count: int) -> Iterator[bytes]:
    """A seed gives every codec its fault at the same share of the way through its output."""
    for seed in range(count):
        damaged = bytearray(packed)
        FAULTS[fault](damaged, random.Random(f"{fault} {seed}"))
        yield bytes(damaged)
