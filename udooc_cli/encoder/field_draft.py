"""Making a record of a field block."""

from __future__ import annotations

from udooc_cli.container.headers import FIELDS, MAX_EXPANSION, Header
from udooc_cli.container.packer import Draft
from udooc_cli.encoder.fields import FieldSections
from udooc_cli.kernels import _native
from udooc_cli.kinds.frames import COUNT_SIZE, END_SIZE, FRAME


def field_draft(data: memoryview, sections: FieldSections) -> Draft | None:
    """None if the block would expand further than the format allows."""
    frames = list(FRAME.iter_unpack(sections.frame_list[:-END_SIZE]))
    table = len(frames).to_bytes(COUNT_SIZE, "little") + sections.frame_list + sections.table
    if len(data) > MAX_EXPANSION * (len(table) + len(sections.payload)):
        return None
    header = Header(
        FIELDS,
        uw="1".zfill(sections.uw_bits),
        data_size=len(data),
        table_size=len(table),
        payload_size=len(sections.payload),
    )
    for _, size, _, crc, _ in frames:
        header.data_crc = _native.join_crc32(header.data_crc, crc, size)
    return Draft(header, table, b"", sections.payload, sum(frame[2] for frame in frames))
