"""Putting a record's sections together."""

from __future__ import annotations

from udooc_cli.container.headers import Header
from udooc_cli.container.protection import protect
from udooc_cli.kernels import _native


class Draft:
    """A record that lacks only its place in a stream: the header's offset and tag."""

    def __init__(
        self, header: Header, table: bytes, span_lists: bytes, payload: bytes, line_count: int = 0
    ) -> None:
        """`span_lists` follows the span CRCs: the extents, then the line counts."""
        self.line_count = line_count
        metadata = table + _native.span_crcs(payload) + span_lists
        parity, header.metadata_crc = protect(metadata, header.lanes, header.rows)
        self.header, self.metadata, self.payload, self._parity = header, metadata, payload, parity
        # What went wrong, if this record stands in for one that failed its check.
        self.fault: str | None = None

    def pack(self, offset: int, tag: int) -> bytes:
        self.header.offset, self.header.tag = offset, tag
        head = self.header.pack()
        return b"".join((head, self.metadata, self.payload, self._parity, head[::-1]))
