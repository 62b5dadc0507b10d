"""Making a record of a field block, once it is seen to decode."""

from __future__ import annotations

from udooc_cli.alphabet.fields import FieldSections
from udooc_cli.block.frames import COUNT_SIZE, FRAME, FieldContents
from udooc_cli.container.draft import Draft
from udooc_cli.container.headers import FIELDS, MAX_EXPANSION, SPAN_SIZE, Header
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native


def field_draft(data: memoryview, sections: FieldSections) -> Draft | None:
    """None if a reader would refuse the block, or would not get `data` from it."""
    count = len(sections.frame_list) // FRAME.size
    table = count.to_bytes(COUNT_SIZE, "little") + sections.frame_list + sections.table
    if len(data) > MAX_EXPANSION * (len(table) + len(sections.payload)):
        return None
    header = Header(
        FIELDS,
        uw="1".zfill(sections.uw_bits),
        data_size=len(data),
        table_size=len(table),
        payload_size=len(sections.payload),
    )
    try:
        contents = FieldContents(header, memoryview(table))
        header.data_crc = _decoded_crc(contents, memoryview(sections.payload))
    except FormatError:
        return None
    return Draft(header, table, b"", sections.payload, contents.lines_before()[-1])


def _decoded_crc(contents: FieldContents, payload: memoryview) -> int:
    """Each frame is checked against the CRC of its input, in a buffer that stays in the cache."""
    frames = [contents.pieces[frame : frame + 1] for frame in contents.pieces]
    out, crc = _native.blank(max(map(contents.size_of, frames))), 0
    for frame in frames:
        entry = payload[contents.spans_under(frame).start * SPAN_SIZE :]
        frame_crc = contents.decode_into(entry, frame, out, 0)
        crc = _native.join_crc32(crc, frame_crc, contents.size_of(frame))
    return crc
