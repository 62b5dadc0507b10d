"""As much of a file as a measurement is made on."""

import os
import stat
from dataclasses import dataclass
from typing import BinaryIO

# The compressor's default block, so that the ranking weighs as much here as it would there.
EXCERPT_BYTES = 4 << 20
SLICES = 16
# Every group size from 1 to 8 divides this, so slices keep the file's own group boundaries.
_ALIGNMENT = 840


@dataclass(frozen=True)
class Excerpt:
    data: bytes
    # None for a stream that was not read to its end.
    input_bytes: int | None
    # The format that the input was in, if it was compressed. Sizes are then those of its text.
    decoded_from: str | None = None

    @property
    def sampled(self) -> bool:
        return self.input_bytes != len(self.data)


def read_excerpt(file: BinaryIO, most: int = EXCERPT_BYTES, slices: int = SLICES) -> Excerpt:
    """A small input whole, evenly spaced slices of a large file, or the start of a long stream."""
    status = os.fstat(file.fileno()) if file.seekable() else None
    if status and stat.S_ISREG(status.st_mode) and (size := status.st_size - file.tell()) > most:
        return Excerpt(_slices(file, size, most // slices, slices), size)
    data = file.read(most)
    ended = len(data) < most or not file.read(1)
    return Excerpt(data, len(data) if ended else None)


def _slices(file: BinaryIO, size: int, length: int, count: int) -> bytes:
    if count == 1:
        return file.read(length)
    start, length = file.tell(), _aligned(length)
    slices = []
    for number in range(count):
        file.seek(start + _aligned(number * (size - length) // (count - 1)))
        slices.append(file.read(length))
    return b"".join(slices)


def _aligned(offset: int) -> int:
    return offset - offset % _ALIGNMENT
