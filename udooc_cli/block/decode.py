"""Decoding one whole block: verified, repaired where that can be proved, in parallel pieces."""

from __future__ import annotations

from udooc_cli.block.contents import Contents, read_contents
from udooc_cli.container.headers import SPAN_SIZE
from udooc_cli.container.parser import RECOVER_HINT, Record
from udooc_cli.container.protection import mend_metadata, metadata_crc
from udooc_cli.errors import DamageError, FormatError
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Protocol

    class Workers(Protocol):
        threads: int

        def share(self, work: Sequence[Callable[[], int]]) -> list[int]: ...


# Blocks smaller than this decode faster than a thread starts.
QUICK_SIZE = 1 << 18
# Threads share a block in runs of pieces that decode to about this much.
_SHARE_SIZE = 1 << 19


def open_contents(
    record: Record, metadata: memoryview, parity: memoryview, on_repair: Callable[[str], None]
) -> Contents:
    header = record.header
    if metadata_crc(metadata, parity) != header.metadata_crc:
        mended = mend_metadata(metadata, parity, header.metadata_crc)
        if mended is None:
            raise _damage(record, record.start, record.stop)
        on_repair(f"the table, span list or parity of {record}")
        metadata = mended
    try:
        contents = read_contents(header, metadata)
        _ = contents.table
        return contents
    except FormatError as error:
        raise invalid(record, error) from None


def decode_block(
    record: Record, body: memoryview, out: bytes, offset: int, pool: Workers
) -> list[str]:
    """Fill the block's part of a blank. Returns what was repaired."""
    header = record.header
    repairs: list[str] = []
    packed, payload, parity = header.sections(body)
    metadata = open_contents(record, packed, parity, repairs.append)
    if bad_spans := metadata.bad_spans(payload):
        payload = _mended(record, metadata, payload, bad_spans)
        repairs.append(f"the payload of {record}")
    try:
        crc = _decode_pieces(metadata, payload, out, offset, pool)
    except FormatError as error:
        if not bad_spans:
            raise invalid(record, error) from None
        crc = None
    if crc != header.data_crc:
        raise _damage(record, record.start, record.stop)
    if body[header.tail_start :] != header.pack()[::-1]:
        repairs.append(f"the closing header of {record}")
    return repairs


def invalid(record: Record, error: FormatError) -> FormatError:
    return FormatError(f"{record} is invalid: {error}")


def _damage(record: Record, start: int, stop: int) -> DamageError:
    return DamageError(f"{record} is damaged (output bytes {start} to {stop}); {RECOVER_HINT}")


def _mended(
    record: Record, metadata: Contents, payload: memoryview, bad_spans: list[int]
) -> memoryview:
    from udooc_cli.block.span_repair import mend_span

    mended = bytearray(payload)
    # Backwards, because a span's last symbol ends in the next.
    for span in reversed(bad_spans):
        if not mend_span(metadata, mended, span):
            start, stop = metadata.starts[bad_spans[0]], metadata.starts[span + 1]
            raise _damage(record, record.start + start, record.start + stop)
    return memoryview(mended)


def _decode_pieces(
    metadata: Contents, payload: memoryview, out: bytes, offset: int, pool: Workers
) -> int:
    pieces = metadata.pieces
    shares = -(-metadata.header.data_size // _SHARE_SIZE) if pool.threads > 1 else 1
    step = -(-len(pieces) // shares)
    runs = [pieces[first : first + step] for first in pieces[::step]]

    def decoder(run: range) -> Callable[[], int]:
        entry = payload[metadata.spans_under(run).start * SPAN_SIZE :]
        return lambda: metadata.decode_into(entry, run, out, offset + metadata.starts[run.start])

    crc = 0
    for run, run_crc in zip(runs, pool.share([*map(decoder, runs)]), strict=True):
        crc = _native.join_crc32(crc, run_crc, metadata.size_of(run))
    return crc
