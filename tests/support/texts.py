"""Seeded data of any size, so that no test needs the public corpus."""

import lzma
import random
from functools import cache
from itertools import accumulate
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "samples"
BOOK = (SAMPLES / "book.txt").read_bytes()
LOG = (SAMPLES / "river.log").read_bytes()
SCRIPTS = (SAMPLES / "scripts.txt").read_bytes()


@cache
def prose(size, seed=0):
    """Lines of the sample book's words and compounds of them, at Zipf's frequencies."""
    chance = random.Random(seed)
    words = list(dict.fromkeys(BOOK.split()))
    words += [chance.choice(words) + chance.choice(words) for _ in range(5000)]
    weights = list(accumulate(1 / rank for rank in range(1, len(words) + 1)))
    text = bytearray()
    while len(text) < size:
        text += b" ".join(chance.choices(words, cum_weights=weights, k=chance.randint(4, 14)))
        text += b"\n"
    return bytes(text[:size])


def noise(size, seed=0):
    return random.Random(seed).randbytes(size)


def any_data(chance, most):
    """One of many kinds of data, at most `most` bytes long."""
    size = chance.randint(0, most) >> chance.choice([0, 0, 3, 8])
    start = chance.randrange(1000)
    period = chance.randbytes(chance.randint(1, 300))
    makers = [
        lambda: prose(most + 1000)[start:],
        lambda: LOG * (size // len(LOG) + 1),
        lambda: SCRIPTS * (size // len(SCRIPTS) + 1),
        lambda: prose(most + 1000).decode().encode(chance.choice(["utf-16-le", "utf-16-be"])),
        lambda: chance.randbytes(size),
        lambda: period * (size // len(period) + 1),
        lambda: bytes(chance.choices(period, [0.7**i for i in range(len(period))], k=size)),
        lambda: b"".join(any_data(chance, most // 3) for _ in range(3)),
    ]
    return chance.choice(makers)()[:size]


def read_golden(path):
    """The larger golden files are kept in xz."""
    return lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
