"""Blocks that zstd wrote: the last resort, for data in which udz finds nothing to rank."""

from __future__ import annotations

from udooc_cli.container.headers import Header
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.kinds.contents import WholeContents

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_MAGIC = b"\x28\xb5\x2f\xfd"
_SINGLE_SEGMENT = 32
# Text comes out of zstd in parts of this size, which stay in the cache until they are placed.
_PART_SIZE = 1 << 18
_LEAST_WINDOW_BITS = 17


class ZstdContents(WholeContents):
    """The table is the number of newlines, and the payload is one frame."""

    def __init__(self, header: Header, metadata: memoryview) -> None:
        super().__init__(header, metadata)
        self.newlines = int.from_bytes(self.packed_table, "little")
        if self.newlines > header.data_size:
            raise FormatError("it states more newlines than bytes")

    def decode_into(self, payload: memoryview, pieces: range, out: bytes, offset: int) -> int:
        crc = 0
        for part in frame_parts(self.unmasked(payload), self.header.data_size):
            crc = _native.join_crc32(crc, _native.unmask_into(part, 0, out, offset), len(part))
            offset += len(part)
        return crc

    def zstd_bytes(self) -> int:
        return self.header.payload_size


def window_bits(size: int) -> int:
    """A frame may not ask for a window much beyond its text, so its size bounds its memory."""
    return max((size - 1).bit_length(), _LEAST_WINDOW_BITS)


def frame_parts(frame: memoryview, size: int) -> Iterator[bytes]:
    """The text of exactly one frame, which must have `size` bytes. No more is ever given."""
    from udooc_cli.kernels.zstd import zstd

    if frame[: len(_MAGIC)] != _MAGIC:
        raise FormatError("a zstd frame is missing")
    # zstd applies its own limit only if the text does not fit its first buffer.
    states_window = len(frame) > 5 and not frame[4] & _SINGLE_SEGMENT
    if states_window and frame[5] > 8 * (window_bits(size) - 10):
        raise FormatError("a zstd frame asks for too large a window")
    limit: dict[int, int] = {zstd.DecompressionParameter.window_log_max: window_bits(size)}
    decompressor = zstd.ZstdDecompressor(options=limit)
    try:
        part = decompressor.decompress(frame, min(size + 1, _PART_SIZE))
        while 0 < len(part) <= size:
            size -= len(part)
            yield part
            part = b"" if decompressor.eof else decompressor.decompress(b"", _PART_SIZE)
    except zstd.ZstdError as error:
        raise FormatError(f"a zstd frame is invalid ({str(error).rpartition(': ')[2]})") from None
    if part or size or not decompressor.eof or decompressor.unused_data:
        raise FormatError("a zstd frame does not decode to its stated length")
