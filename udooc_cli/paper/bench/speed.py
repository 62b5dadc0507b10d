"""Size and speed of one codec on some data. Every codec is timed by the same rule."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from udooc_cli.paper.bench.codecs import Codec, zstd_share

# The best of up to this many runs, stopping once this much time is spent.
_MOST_RUNS, _ENOUGH_SECONDS = 7, 0.1
# A first run loads code and maps memory, which distorts it unless it is at least this long.
_STEADY_SECONDS = 0.2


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
    measured_bytes: int
    # Of udz's output, the share that zstd wrote. None for the other codecs.
    zstd_share: float | None


def measure(codec: Codec, data: bytes, gzip_size: int | None) -> SpeedRow:
    """`gzip_size` is None for the codec that gives it."""
    packed, compress_seconds = _fastest(codec.compress, data)
    restored, decompress_seconds = _fastest(codec.decompress, packed)
    if restored != data:
        raise RoundTripError(f"{codec.name} did not give back the original")
    return SpeedRow(
        codec=codec.name,
        size=len(packed),
        bits_per_byte=8 * len(packed) / len(data) if data else None,
        share_of_gzip=len(packed) / (gzip_size or len(packed)),
        compress_mb_s=len(data) / compress_seconds / 1e6,
        decompress_mb_s=len(data) / decompress_seconds / 1e6,
        threads=codec.threads,
        measured_bytes=len(data),
        zstd_share=zstd_share(packed) if codec.name.startswith("udz") else None,
    )


def _fastest(work: Callable[[bytes], bytes], data: bytes) -> tuple[bytes, float]:
    times: list[float] = []
    while True:
        start = time.perf_counter()
        result = work(data)
        times.append(time.perf_counter() - start)
        if len(times) == _MOST_RUNS or sum(times) > (
            _ENOUGH_SECONDS if times[1:] else _STEADY_SECONDS
        ):
            return result, max(min(times), 1e-9)
