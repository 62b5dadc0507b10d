"""The codecs that a benchmark can run, each behind the same three functions."""

import bz2
import io
import lzma
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from udooc_cli.api.memory import compress, decompress
from udooc_cli.archive.blocks import Blocks
from udooc_cli.archive.sources import FileSource
from udooc_cli.container.source import ViewSource
from udooc_cli.damage.recover import Recovery
from udooc_cli.errors import UdzError
from udooc_cli.kernels.zstd import zstd
from udooc_cli.paper.bench import huffman

_GZIP_WBITS = 31
# A decoder drops the output of the call that fails, so salvage feeds and drains it in small steps.
_SALVAGE_INPUT_STEP, _SALVAGE_OUTPUT_STEP = 128, 4096


@dataclass(frozen=True)
class Codec:
    name: str
    compress: Callable[[bytes], bytes]
    decompress: Callable[[bytes], bytes]
    # All the output that can be had from damaged input.
    salvage: Callable[[bytes], bytes] | None = None
    threads: int = 1


def _udz(name: str, threads: int, **settings: Any) -> Codec:
    pack = partial(compress, threads=threads, **settings)
    return Codec(name, pack, partial(decompress, threads=threads), _recover, threads)


def _recover(packed: bytes) -> bytes:
    pieces: list[bytes] = []
    with suppress(UdzError):
        Recovery(FileSource(io.BytesIO(packed))).run(pieces.append)
    return b"".join(pieces)


def zstd_share(packed: bytes) -> float:
    """The share of a udz file's bytes that zstd wrote."""
    blocks = iter(Blocks(ViewSource(memoryview(packed)), lambda _repair: None).next_block, None)
    return sum(block.contents.zstd_bytes() for block in blocks) / len(packed)


def _huffman(name: str, group: int) -> Codec:
    pack, unpack = partial(huffman.compress, group=group), partial(huffman.decompress, group=group)
    return Codec(name, pack, unpack)


def _gzip(name: str, level: int) -> Codec:
    def pack(data: bytes) -> bytes:
        deflater = zlib.compressobj(level, wbits=_GZIP_WBITS)
        return deflater.compress(data) + deflater.flush()

    def unpack(packed: bytes) -> bytes:
        # Told the size in the trailer, zlib makes its result in one piece, as zstd and udz do.
        return zlib.decompress(packed, _GZIP_WBITS, int.from_bytes(packed[-4:], "little"))

    salvage = partial(_until_error, partial(zlib.decompressobj, _GZIP_WBITS), zlib.error)
    return Codec(name, pack, unpack, salvage)


def _libdeflate(name: str, level: int) -> Codec:
    # As Any, because it gives bytearrays, and a copy into bytes would count against it.
    deflate: Any = import_module("deflate")
    return Codec(name, partial(deflate.gzip_compress, compresslevel=level), deflate.gzip_decompress)


def _bzip2(name: str, level: int) -> Codec:
    salvage = partial(_until_error, bz2.BZ2Decompressor, OSError)
    return Codec(name, partial(bz2.compress, compresslevel=level), bz2.decompress, salvage)


def _xz(name: str, level: int) -> Codec:
    salvage = partial(_until_error, lzma.LZMADecompressor, lzma.LZMAError)
    return Codec(name, partial(lzma.compress, preset=level), lzma.decompress, salvage)


def _zstd(name: str, level: int) -> Codec:
    # With a checksum, as the zstd command writes by default.
    parameter = zstd.CompressionParameter
    packer = zstd.ZstdCompressor(
        options={parameter.compression_level: level, parameter.checksum_flag: True}
    )
    pack = partial(packer.compress, mode=packer.FLUSH_FRAME)
    salvage = partial(_until_error, zstd.ZstdDecompressor, zstd.ZstdError)
    return Codec(name, pack, zstd.decompress, salvage)


def _until_error(start: Callable[[], Any], error: type[Exception], packed: bytes) -> bytes:
    decoder, pieces = start(), []
    capped = (_SALVAGE_OUTPUT_STEP,) if hasattr(decoder, "needs_input") else ()
    with suppress(error, EOFError):
        for at in range(0, len(packed), _SALVAGE_INPUT_STEP):
            pieces.append(decoder.decompress(packed[at : at + _SALVAGE_INPUT_STEP], *capped))
            while capped and pieces[-1]:
                pieces.append(decoder.decompress(b"", *capped))
    return b"".join(pieces)


# Each family's possible settings, and those that its name stands for.
_FAMILIES = {
    "udz-": (range(1, 10), (1, 6, 9)),
    "udz-g": (range(1, 9), (1, 2, 3)),
    "huffman-g": (range(1, 9), (1, 2, 3)),
    "gzip-": (range(1, 10), (1, 6, 9)),
    "libdeflate-": (range(1, 13), (6,)),
    "bzip2-": (range(1, 10), (9,)),
    "xz-": (range(10), (9,)),
    "zstd-": (range(1, 20), (3, 19)),
}
# These would double the time of a run that names no codec. zstd-9 stands in for the second.
_QUICKER = {"udz-9": "udz-6", "zstd-19": "zstd-9"}
_DAMAGE_DEFAULTS = ("udz-6", "gzip-6", "bzip2-9", "xz-6", "zstd-3")
# The package that each optional family needs, and the extra that installs it.
_OPTIONAL = {"libdeflate": ("deflate", "bench")}


def _why_unavailable(name: str) -> str | None:
    family = name.partition("-")[0]
    package, extra = _OPTIONAL.get(family, ("", ""))
    if package and not find_spec(package):
        return f"{family} needs the {package} package, which the extra [{extra}] installs"
    return None


def default_names(*, damage: bool) -> list[str]:
    every = [f"{family}{n}" for family, (_, usual) in _FAMILIES.items() for n in usual]
    names = _DAMAGE_DEFAULTS if damage else [_QUICKER.get(name, name) for name in every]
    return [name for name in dict.fromkeys(names) if not _why_unavailable(name)]


def is_of_the_paper(name: str) -> bool:
    """The paper's scheme as it stands, or its rival there."""
    return name.startswith(("udz-g", "huffman-"))


def expand_name(word: str) -> list[str]:
    """A codec's name, or a family's, such as gzip, for all of its usual settings."""
    names = []
    for family, (possible, usual) in _FAMILIES.items():
        if word == family.partition("-")[0]:
            names += [f"{family}{n}" for n in usual]
        names += [word for n in possible if word == f"{family}{n}"]
    if not names:
        known = ", ".join(f"{family}{usual[0]}" for family, (_, usual) in _FAMILIES.items())
        raise ValueError(f"no codec '{word}'; names are like {known}")
    if cause := _why_unavailable(word):
        raise ValueError(cause)
    return names


def make_codec(name: str, threads: int = 1) -> Codec:
    """Only udz takes `threads`: the peers' libraries code one stream on one thread."""
    family = name.rstrip("0123456789")
    number = int(name[len(family) :])
    if family.startswith("udz"):
        return _udz(name, threads, **{"group" if family == "udz-g" else "level": number})
    makers = {
        "huffman-g": _huffman,
        "gzip-": _gzip,
        "libdeflate-": _libdeflate,
        "bzip2-": _bzip2,
        "xz-": _xz,
        "zstd-": _zstd,
    }
    return makers[family](name, number)
