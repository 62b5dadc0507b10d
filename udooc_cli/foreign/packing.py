"""Writing gzip, zstd or xz, for someone who has no udz. Each has a checksum of its text."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Protocol

    class Compressor(Protocol):
        def compress(self, data: bytes, /) -> bytes: ...
        def flush(self) -> bytes: ...


# The formats that can be written, each with its usual suffix.
WRITTEN_SUFFIXES = {"gzip": ".gz", "zstd": ".zst", "xz": ".xz"}


def packed(texts: Iterable[bytes], name: str, level: int, time: float = 0) -> Iterator[bytes]:
    """One stream, which is left without its end if `texts` raises. gzip's header holds `time`."""
    compressor = _compressor(name, level)
    if name == "gzip":
        # zlib writes its header at once, with no time, and no checksum covers that.
        header = compressor.compress(b"")
        stated = int(time) if 0 < time < 1 << 32 else 0
        yield header[:4] + stated.to_bytes(4, "little") + header[8:]
    yield from map(compressor.compress, texts)
    yield compressor.flush()


def _compressor(name: str, level: int) -> Compressor:
    if name == "gzip":
        import zlib

        return zlib.compressobj(level, wbits=16 + zlib.MAX_WBITS)
    if name == "xz":
        import lzma

        return lzma.LZMACompressor(preset=level)
    from udooc_cli.kernels.zstd import zstd

    parameter = zstd.CompressionParameter
    return zstd.ZstdCompressor(
        options={parameter.compression_level: level, parameter.checksum_flag: True}
    )
