"""One zstd frame, decoded by `zstandard` a block at a time.

That package's readers take truncated input for whole. Its decompressor tells when a frame ends,
but cannot limit what one call returns, and four bytes of input can stand for 128 KiB. So the
frame's layout (RFC 8878) is followed here, and no call is given more than one block. That bounds
the memory, and a fault costs no text from the blocks before it.
"""

from __future__ import annotations

import zstandard

from udooc_cli.errors import DamageError, FormatError

_BLOCK_HEADER_SIZE, _CHECKSUM_SIZE = 3, 4
_RUN_BLOCK = 1
_SKIPPABLE_HEADER_SIZE = 8


class FrameDecompressor:
    """Behaves as the decompressors of bz2 and lzma do, but raises udz's own errors."""

    def __init__(self) -> None:
        # By default it refuses what `zstd --long=31` makes. The limit is in bytes, not in KiB.
        decompressor = zstandard.ZstdDecompressor(max_window_size=1 << zstandard.WINDOWLOG_MAX)
        self._frame = decompressor.decompressobj()
        self._input = memoryview(b"")
        # What is left of the current part of the frame, and what measures the next part.
        self._left, self._next_size = 0, self._header_size
        self.eof, self.unused_data = False, b""

    def decompress(self, data: bytes, _most: int) -> bytes:
        if data:
            self._input = memoryview(bytes(self._input) + data)
        text = b""
        while self._input and not (text or self.eof):
            self._left = self._left or self._next_size()
            if not self._left:
                break
            part, self._input = self._input[: self._left], self._input[self._left :]
            self._left -= len(part)
            text = self._decode(part)
        return text

    def _decode(self, part: memoryview) -> bytes:
        try:
            text = self._frame.decompress(part)
        except zstandard.ZstdError as error:
            raise _explained(str(error).lower()) from None
        if self._frame.eof:
            self.eof, self.unused_data = True, self._frame.unused_data + self._input
        return text

    def _header_size(self) -> int:
        """Like the other measures, it is 0 if too little has arrived to tell."""
        start = bytes(self._input[:_SKIPPABLE_HEADER_SIZE])
        if len(start) < _SKIPPABLE_HEADER_SIZE:
            return 0
        if not start.startswith(zstandard.FRAME_HEADER):
            return _SKIPPABLE_HEADER_SIZE + int.from_bytes(start[4:], "little")
        self._next_size = self._block_size
        return zstandard.frame_header_size(start)

    def _block_size(self) -> int:
        if len(self._input) < _BLOCK_HEADER_SIZE:
            return 0
        header = int.from_bytes(self._input[:_BLOCK_HEADER_SIZE], "little")
        is_last, kind, size = header & 1, header >> 1 & 3, header >> 3
        if is_last:
            self._next_size = lambda: _CHECKSUM_SIZE
        return _BLOCK_HEADER_SIZE + (1 if kind == _RUN_BLOCK else size)


def _explained(message: str) -> Exception:
    """The package has one class of error for every cause."""
    if "allocation" in message:
        return MemoryError()
    if "dictionary" in message:
        return FormatError("the zstd data needs the dictionary that it was made with")
    if "too much memory" in message:
        return FormatError("the zstd data is damaged, or needs too large a window")
    return DamageError("the zstd data is damaged")
