"""The share of lines that survive the same seeded faults in each codec's output."""

import random
from collections import Counter
from collections.abc import Callable
from statistics import median

from udooc_cli.analysis.bench.codecs import Codec

TRIALS = 5
SECTOR_BYTES = 4096
ERROR_RATE = 1e-4


def flip_one_bit(packed: bytearray, chance: random.Random) -> None:
    bit = int(chance.random() * 8 * len(packed))
    packed[bit // 8] ^= 1 << bit % 8


def kill_one_sector(packed: bytearray, chance: random.Random) -> None:
    start = int(chance.random() * len(packed)) // SECTOR_BYTES * SECTOR_BYTES
    sector = slice(start, start + SECTOR_BYTES)
    packed[sector] = bytes(len(packed[sector]))


def flip_at_a_rate(packed: bytearray, chance: random.Random) -> None:
    bit = 0.0
    while (bit := bit + chance.expovariate(ERROR_RATE)) < 8 * len(packed):
        packed[int(bit) // 8] ^= 1 << int(bit) % 8


# The names are the JSON keys.
FAULTS: dict[str, Callable[[bytearray, random.Random], None]] = {
    "one_bit": flip_one_bit,
    "dead_sector": kill_one_sector,
    "error_rate": flip_at_a_rate,
}


def surviving_share(original: bytes, salvaged: bytes) -> float:
    """Of the original's lines that are not blank, the share found intact, wherever they stand."""
    lines = Counter(line for line in original.split(b"\n") if line.strip())
    return (lines & Counter(salvaged.split(b"\n"))).total() / lines.total() if lines else 1.0


def survival(codec: Codec, data: bytes) -> dict[str, float] | None:
    """The median share for each fault; None for a codec that cannot salvage.

    A seed gives every codec its fault at the same share of the way through its output.
    """
    if codec.salvage is None:
        return None
    packed, shares = codec.compress(data), {}
    for name, fault in FAULTS.items():
        trials = []
        for seed in range(TRIALS):
            damaged = bytearray(packed)
            fault(damaged, random.Random(f"{name} {seed}"))
            trials.append(surviving_share(data, codec.salvage(bytes(damaged))))
        shares[name] = median(trials)
    return shares
