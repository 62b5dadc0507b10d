"""The end record: a stream's totals, and the index of its blocks."""

from __future__ import annotations

import struct

from udooc_cli.container.draft import Draft
from udooc_cli.container.headers import END, MAX_INDEX_SIZE, Header
from udooc_cli.kernels import _native

ENTRY = struct.Struct("<II")


class Ledger:
    """What a stream's blocks so far say that its end record must hold."""

    def __init__(self) -> None:
        self.data_size = 0
        self.tag = 0
        self.digest = 0
        # None once there are more blocks than an index may list.
        self._entries: bytearray | None = bytearray()

    def add(self, block: Header) -> None:
        if not self.data_size:
            self.tag = block.data_crc
        self.data_size += block.data_size
        self.digest = _native.join_crc32(self.digest, block.data_crc, block.data_size)
        if self._entries is not None and len(self._entries) < MAX_INDEX_SIZE:
            self._entries += ENTRY.pack(block.record_size, block.data_size)
        else:
            self._entries = None

    def is_next(self, header: Header) -> bool:
        tag = self.tag if self.data_size else header.data_crc
        return (header.offset, header.tag) == (self.data_size, tag)

    def pack_block(self, draft: Draft) -> bytes:
        offset = self.data_size
        self.add(draft.header)
        return draft.pack(offset, self.tag)

    def end_draft(self) -> Draft:
        index = bytes(self._entries or b"")
        return Draft(Header(END, table_size=len(index), data_crc=self.digest), index, b"", b"")
