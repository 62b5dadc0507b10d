"""Making a record of a field block, once it is seen to decode."""

from __future__ import annotations

from udooc_cli.alphabet.fields import Sections
from udooc_cli.block.frames import COUNT_SIZE, FRAME, FieldContents
from udooc_cli.container.draft import Draft
from udooc_cli.container.headers import FIELDS, MAX_EXPANSION, SPAN_SIZE, Header
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native


def field_draft(data: memoryview, sections: Sections) -> Draft | None:
    """None if a reader would refuse the block, or would not get `data` from it."""
    uw_bits, frame_list, packed, payload = sections
    table = (len(frame_list) // FRAME.size).to_bytes(COUNT_SIZE, "little") + frame_list + packed
    if len(data) > MAX_EXPANSION * (len(table) + len(payload)):
        return None
    header = Header(
        FIELDS,
        uw="1".zfill(uw_bits),
        data_size=len(data),
        table_size=len(table),
        payload_size=len(payload),
    )
    try:
        contents = FieldContents(header, memoryview(table))
        header.data_crc = _decoded_crc(contents, memoryview(payload))
    except FormatError:
        return None
    return Draft(header, table, b"", payload, contents.lines_before()[-1])


def _decoded_crc(contents: FieldContents, payload: memoryview) -> int:
    """Each frame is checked against the CRC of its input, in a buffer that stays in the cache."""
    frames = [contents.pieces[frame : frame + 1] for frame in contents.pieces]
    out, crc = _native.blank(max(map(contents.size_of, frames))), 0
    for frame in frames:
        entry = payload[contents.spans_under(frame).start * SPAN_SIZE :]
        crc = _native.join_crc32(
            crc, contents.decode_into(entry, frame, out, 0), contents.size_of(frame)
        )
    return crc
