"""Whole-file sizes as a share of gzip -9."""

from benchmarks.inputs import CORPUS
from benchmarks.report import print_table
from udooc_cli.analysis.bench.codecs import make_codec

CODECS = ("udz-1", "udz-6", "udz-9", "xz-9", "zstd-19", "bzip2-9")


def run() -> None:
    paths = sorted(path for path in CORPUS.iterdir() if path.suffix != ".md")
    rows = (_row(path.name, path.read_bytes()) for path in paths)
    print_table(["file", "bytes", "gzip-9", *CODECS], rows)


def _row(name: str, data: bytes) -> list[str]:
    gzip_size, shares = len(make_codec("gzip-9").compress(data)), []
    for codec in map(make_codec, CODECS):
        packed = codec.compress(data)
        if codec.decompress(packed) != data:
            raise SystemExit(f"{codec.name} did not give back {name}")
        shares.append(f"{len(packed) / gzip_size:.3f}")
    return [name, f"{len(data):,}", f"{gzip_size:,}", *shares]
