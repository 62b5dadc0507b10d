"""The codecs of `udz bench`, and variants of udz that only the benchmarks need."""

import os
import subprocess
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from udooc_cli import compress, decompress
from udooc_cli.analysis.bench.codecs import Codec, make_codec
from udooc_cli.block.settings import Settings
from udooc_cli.kernels import _native
from udooc_cli.stream.pool import Pool
from udooc_cli.stream.writer import Writer

PHRASES, NO_PARITY, BASELINE = "plain phrases", "no parity", "release 1"
_BASELINE_COMMAND = Path(os.environ.get("UDZ_BASELINE", ""))
HAVE_BASELINE = _BASELINE_COMMAND.is_file()


def rival(name: str) -> Codec:
    """A codec on one thread. The variants are of udz's default level."""
    variants: dict[str, Callable[[bytes], bytes]] = {
        PHRASES: _compress_without_fields,
        NO_PARITY: partial(compress, parity=0, threads=1),
        BASELINE: lambda data: subprocess.check_output([_BASELINE_COMMAND, "-T1"], input=data),
    }
    if name in variants:
        return replace(make_codec("udz-6"), name=name, compress=variants[name])
    return make_codec(name)


def packed_by(codec: Codec, data: bytes) -> bytes:
    packed = codec.compress(data)
    if codec.decompress(packed) != data:
        raise SystemExit(f"{codec.name} did not give back its input")
    return packed


def _compress_without_fields(data: bytes) -> bytes:
    settings, records = Settings(), list[bytes]()
    settings.fields = False
    writer = Writer(records.append, settings, Pool(1))
    writer.write(memoryview(data))
    writer.finish()
    return b"".join(records)


def decompress_on(cpu_level: str, packed: bytes) -> bytes:
    best = _native.limit_cpu()
    _native.limit_cpu(cpu_level)
    try:
        return decompress(packed, threads=1)
    finally:
        _native.limit_cpu(best)
