"""Files of each format that udz reads, made by that format's own library."""

import bz2
import gzip
import io
import lzma
import zipfile

import udooc_cli
from udooc_cli.kernels.zstd import zstd as library


def zstd(text):
    return library.compress(text, options={library.CompressionParameter.checksum_flag: True})


class _Unseekable(io.BytesIO):
    def seek(self, *_):
        raise OSError


def zipped(members, method=zipfile.ZIP_DEFLATED, *, streamed=False, zip64=False):
    """`members` maps names to contents. A `streamed` archive states each size after its data."""
    file = _Unseekable() if streamed else io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in members.items():
            with archive.open(name, "w", force_zip64=zip64) as member:
                member.write(content)
    return file.getvalue()


# The formats whose files can be joined end to end, and that `udz convert` takes.
STREAMS = {
    "gzip": lambda text: gzip.compress(text, 1),
    "bzip2": lambda text: bz2.compress(text, 1),
    "xz": lambda text: lzma.compress(text, preset=0),
    "lzma": lambda text: lzma.compress(text, lzma.FORMAT_ALONE, preset=0),
    "zstd": zstd,
    "udz": lambda text: udooc_cli.compress(text, 1, block_size=150_000),
}
PACKERS = {**STREAMS, "zip": lambda text: zipped({"log": text})}
