"""Decoding each block again before it is written.

The file may become its owner's only copy, and neither the encoder nor the compiler is beyond fault.
So every record is read here as a reader will read it, and compared with its input byte for byte.
"""

from __future__ import annotations

from itertools import groupby

from udooc_cli.container.headers import SPAN_SIZE, parse_header
from udooc_cli.container.packer import Draft
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.kinds.decode import read_contents
from udooc_cli.kinds.stored import stored_draft

# The block is decoded in runs of about this size, into one buffer that stays in the cache.
_RUN_SIZE = 1 << 17


def checked(draft: Draft, data: memoryview) -> Draft:
    """The draft if it decodes to `data`. Otherwise a stored block, whose `fault` says why."""
    try:
        _compare(draft, data)
    except FormatError as error:
        draft = stored_draft(data, masked=False)
        draft.fault = (
            f"a block failed its check ({error}), so it was stored uncompressed; "
            "nothing is lost, but this is a bug in udz: please report it"
        )
    return draft


def _compare(draft: Draft, data: memoryview) -> None:
    header, payload = parse_header(draft.header.pack()), memoryview(draft.payload)
    if header is None or header.data_size != len(data):
        raise FormatError("its header is wrong")
    contents = read_contents(header, memoryview(draft.metadata))
    by_offset = groupby(contents.pieces, lambda piece: contents.starts[piece] // _RUN_SIZE)
    runs = [range(pieces[0], pieces[-1] + 1) for pieces in ([*run] for _, run in by_offset)]
    out, crc = _native.blank(max(map(contents.size_of, runs))), 0
    for run in runs:
        entry = payload[contents.spans_under(run).start * SPAN_SIZE :]
        run_crc = contents.decode_into(entry, run, out, 0)
        if not out.startswith(data[contents.starts[run.start] : contents.starts[run.stop]]):
            raise FormatError("it decodes to other bytes")
        crc = _native.join_crc32(crc, run_crc, contents.size_of(run))
    if crc != header.data_crc:
        raise FormatError("its checksum is wrong")
    lines_before = contents.lines_before()
    if lines_before and lines_before[-1] != draft.line_count:
        raise FormatError("its count of lines is wrong")
