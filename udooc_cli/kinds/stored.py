"""Blocks that hold their data as it is, under a mask."""

from __future__ import annotations

from udooc_cli.container.headers import MARKER, SPAN_SIZE, STORED, Header
from udooc_cli.container.packer import Draft
from udooc_cli.kernels import _native


def stored_draft(data: memoryview, *, masked: bool = True) -> Draft:
    """Masks the data if need be, so that a .udz inside a .udz shows no marker to recovery."""
    payload, size = bytes(data), len(data)
    absent = (mask for mask in range(256) if unmask(memoryview(MARKER), mask) not in payload)
    mask = next(absent, 0) if masked else 0
    header = Header(STORED, mask, data_size=size, payload_size=size, data_crc=_native.crc32(data))
    extents = SPAN_SIZE.to_bytes(4, "little") * header.span_count
    line_counts, lines = _native.line_counts(data, extents)
    return Draft(header, b"", line_counts, unmask(data, mask) if mask else payload, lines)


def unmask(payload: memoryview, mask: int) -> bytes:
    data = _native.blank(len(payload))
    _native.unmask_into(payload, mask, data, 0)
    return data
