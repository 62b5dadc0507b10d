"""Compressed data and awkward file objects for the library's tests."""

import contextlib
import errno
import io
import random
import threading

import udooc_cli
from support.damage import blocks_of as blocks
from support.kinds import in_phrases
from support.texts import noise, prose

BLOCK = 300_000
# Coded blocks of many spans, a stored block, and a short last one.
TEXT = prose(3 * BLOCK) + noise(BLOCK) + prose(50_000, 1)
PACKED = in_phrases(TEXT, block_size=BLOCK)
UNGUARDED = in_phrases(TEXT, block_size=BLOCK, parity=0)


def end_of(block):
    return block.position + block.header.record_size


# Each is a file and the data in it.
LAYOUTS = {
    "one stream": (PACKED, TEXT),
    "padded streams": (
        PACKED + bytes(3) + udooc_cli.compress(b"") + PACKED + bytes(5000),
        TEXT * 2,
    ),
    "no index": (PACKED[: end_of(blocks(PACKED)[-1])], TEXT),
    "last stream unfinished": (
        PACKED + PACKED[: end_of(blocks(PACKED)[0]) + 99],
        TEXT + TEXT[:BLOCK],
    ),
}


def in_payload(block, share):
    """The position that lies `share` of the way through a block's payload."""
    return block.body_position + block.header.metadata_size + int(share * block.header.payload_size)


def flipped(packed, position):
    return packed[:position] + bytes([packed[position] ^ 4]) + packed[position + 1 :]


def wrecked(packed, position, size=200):
    return packed[:position] + noise(size, 9) + packed[position + size :]


def opened(packed, mode="rb", **options):
    return udooc_cli.open(io.BytesIO(packed), mode, **options)


def read_at(file, offset, size):
    file.seek(offset)
    return file.read(size)


class Pipe:
    """It has nothing but `read`, which gives less than it is asked for."""

    def __init__(self, data):
        self._read, self._chance = io.BytesIO(data).read, random.Random(0)

    def read(self, size):
        return self._read(min(size, self._chance.choice([1, 7, 5000])))


class ShortReads(io.BytesIO):
    def read(self, size):
        return super().read(min(size, 777))


class Watched(io.BytesIO):
    """It notes which bytes are read."""

    def __init__(self, data):
        super().__init__(data)
        self.touched = set()

    def read(self, size):
        start, data = self.tell(), super().read(size)
        self.touched.update(range(start, start + len(data)))
        return data


class FullOnce(io.BytesIO):
    """One write fails, and the disk has room again afterwards."""

    def __init__(self, good_writes):
        super().__init__()
        self._good_writes = good_writes

    def write(self, data):
        self._good_writes -= 1
        if self._good_writes == -1:
            raise OSError(errno.ENOSPC, "full")
        return super().write(data)


@contextlib.contextmanager
def no_threads():
    """No system has room for such a stack."""
    before = threading.stack_size(1 << 60)
    try:
        yield
    finally:
        threading.stack_size(before)
