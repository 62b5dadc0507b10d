"""Decoding one intact block on the plain kernels, for tests to compare the C with."""

import zlib

from udooc_cli.block.frames import FieldContents
from udooc_cli.container.headers import FIELDS, SPAN_SIZE, STORED, Header
from udooc_cli.errors import DamageError, FormatError
from udooc_cli.kernels.plain.checksums import crc32c
from udooc_cli.kernels.plain.field_table import read_field_table
from udooc_cli.kernels.plain.frames import decode_frames
from udooc_cli.kernels.plain.spans import decode_spans
from udooc_cli.kernels.plain.table import read_table


def refuse_damage(place: str) -> None:
    raise DamageError(f"{place} is damaged")


def decode_block(header: Header, body: memoryview) -> bytes:
    metadata, payload, parity = map(bytes, header.sections(body))
    spans = (payload[at : at + SPAN_SIZE] for at in range(0, len(payload), SPAN_SIZE))
    crcs = b"".join(crc32c(span).to_bytes(4, "little") for span in spans)
    if crc32c(metadata + parity) != header.metadata_crc:
        refuse_damage("a table or span list")
    if not metadata.startswith(crcs, header.table_size):
        refuse_damage("a span")
    if header.kind == STORED:
        data = bytes(byte ^ header.parameter for byte in payload)
    else:
        try:
            data = _decode_coded(header, metadata, payload)
        except ValueError as error:
            raise FormatError(str(error)) from None
    if zlib.crc32(data) != header.data_crc:
        refuse_damage("a block")
    return data


def _decode_coded(header: Header, metadata: bytes, payload: bytes) -> bytes:
    if header.kind == FIELDS:
        contents = FieldContents(header, memoryview(metadata))
        fields = read_field_table(contents.packed_table, header.uw, header.data_size)
        return decode_frames(fields, contents.frame_list, payload)
    table = read_table(
        metadata[: header.table_size], header.uw, header.data_size, header.in_columns
    )
    return decode_spans(table, payload, _extents(header, metadata))


def _extents(header: Header, metadata: bytes) -> bytes:
    extents = metadata[header.table_size + 4 * header.span_count :][: 4 * header.span_count]
    lengths = (int.from_bytes(extents[at : at + 3], "little") for at in range(0, len(extents), 4))
    if sum(lengths) != header.data_size:
        raise ValueError("the spans' lengths do not add up to their block's")
    return extents
