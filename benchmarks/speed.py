"""Speed in process, checksums and tables included."""

import lzma
import zlib
from collections.abc import Callable
from functools import partial

import zstandard

from benchmarks.inputs import prose
from benchmarks.report import MB, print_table, race
from udooc_cli import compress, decompress
from udooc_cli.kernels import _native

PROSE_SIZE = 40 << 20


def run() -> None:
    data = prose(PROSE_SIZE)
    _decompression(data)
    _compression(data)


def _on_path(cpu: str, packed: bytes) -> bytes:
    best = _native.limit_cpu()
    _native.limit_cpu(cpu)
    try:
        return decompress(packed, threads=1)
    finally:
        _native.limit_cpu(best)


def _decompression(data: bytes) -> None:
    packed = compress(data)
    zstd_packed = zstandard.ZstdCompressor(3, write_checksum=True).compress(data)
    rivals: dict[str, Callable[[], bytes]] = {
        "zlib": partial(zlib.decompress, zlib.compress(data, 6), bufsize=len(data)),
        "zstd 3": partial(zstandard.decompress, zstd_packed),
        "udz": partial(decompress, packed, threads=1),
        "udz, two threads": partial(decompress, packed, threads=2),
        "udz, no AVX-512": partial(_on_path, "avx2", packed),
        "udz, portable C": partial(_on_path, "portable", packed),
        "udz -9": partial(decompress, compress(data, 9), threads=1),
    }
    if any(work() != data for work in rivals.values()):
        raise SystemExit("a round trip failed")
    _print_speeds("decompress", race(rivals, 25), ["zlib", "zstd 3", "udz"])


def _compression(data: bytes) -> None:
    rivals: dict[str, Callable[[], bytes]] = {
        "zlib 6": partial(zlib.compress, data, 6),
        "zstd 3": partial(zstandard.compress, data, 3),
        "udz -1": partial(compress, data, 1, threads=1),
        "udz": partial(compress, data, threads=1),
        "udz, two threads": partial(compress, data, threads=2),
    }
    _print_speeds("compress", race(rivals, 7), ["zlib 6", "udz"])
    rivals = {
        "xz -9": partial(lzma.compress, data, preset=9),
        "udz -9": partial(compress, data, 9, threads=1),
    }
    _print_speeds("compress", race(rivals, 1), ["xz -9"])


def _print_speeds(title: str, times: dict[str, float], peers: list[str]) -> None:
    rows = (
        [name, f"{PROSE_SIZE / time / MB:,.1f}", *(f"{times[peer] / time:.2f}" for peer in peers)]
        for name, time in times.items()
    )
    print_table([title, "MB/s", *(f"× {peer}" for peer in peers)], rows)
