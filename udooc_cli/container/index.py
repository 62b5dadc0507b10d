"""The end record: a stream's totals, and the index of its records."""

from __future__ import annotations

import struct

from udooc_cli.container.headers import MAX_INDEX_ENTRIES, Header
from udooc_cli.container.versions import VERSIONS
from udooc_cli.kernels import _native

# What every version's index says of a record: its size, and its data's.
ENTRY = struct.Struct("<II")


class Ledger:
    """What a stream's records so far say that its end record must hold, but for line counts."""

    def __init__(self) -> None:
        self.data_size = 0
        self.tag = 0
        self.digest = 0
        # None once there are more records than an index may list.
        self._sizes: bytearray | None = bytearray()

    def add(self, block: Header) -> None:
        if not self.data_size:
            self.tag = block.data_crc
        self.data_size += block.data_size
        self.digest = _native.join_crc32(self.digest, block.data_crc, block.data_size)
        self.add_entry(block.record_size, block.data_size)

    def add_entry(self, record_size: int, data_size: int) -> None:
        if self._sizes is not None and len(self._sizes) < MAX_INDEX_ENTRIES * ENTRY.size:
            self._sizes += ENTRY.pack(record_size, data_size)
        else:
            self._sizes = None

    def is_next(self, header: Header) -> bool:
        tag = self.tag if self.data_size else header.data_crc
        return (header.offset, header.tag) == (self.data_size, tag)

    def agrees_with(self, index: memoryview, version: int) -> bool:
        listed, sizes = index.cast("I"), memoryview(self._sizes or b"").cast("I")
        step = VERSIONS[version].index_entry.size // 4
        return not index or all(listed[i::step] == sizes[i::2] for i in (0, 1))
