"""Size and speed of one codec on some data. Every codec is timed by the same rule."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from udooc_cli.paper.bench.codecs import Codec

# The best of up to this many runs, stopping once this much time is spent.
_MOST_RUNS, _ENOUGH_SECONDS = 7, 0.4


class RoundTripError(Exception):
    """A codec did not give back what it was given."""


@dataclass(frozen=True)
class SpeedRow:
    """The field names are the JSON keys. Speeds count original bytes, 10^6 to the MB."""

    codec: str
    size: int
    bits_per_byte: float | None
    share_of_gzip: float
    compress_mb_s: float
    decompress_mb_s: float
    threads: int


def measure(codec: Codec, data: bytes, gzip_size: int) -> SpeedRow:
    packed, compress_seconds = _fastest(codec.compress, data)
    restored, decompress_seconds = _fastest(codec.decompress, packed)
    if restored != data:
        raise RoundTripError(f"{codec.name} did not give back the original")
    return SpeedRow(
        codec=codec.name,
        size=len(packed),
        bits_per_byte=8 * len(packed) / len(data) if data else None,
        share_of_gzip=len(packed) / gzip_size,
        compress_mb_s=len(data) / compress_seconds / 1e6,
        decompress_mb_s=len(data) / decompress_seconds / 1e6,
        threads=codec.threads,
    )


def _fastest(work: Callable[[bytes], bytes], data: bytes) -> tuple[bytes, float]:
    times: list[float] = []
    while True:
        start = time.perf_counter()
        result = work(data)
        times.append(time.perf_counter() - start)
        if len(times) == _MOST_RUNS or sum(times) > _ENOUGH_SECONDS:
            return result, max(min(times), 1e-9)
