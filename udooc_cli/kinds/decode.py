"""One whole block: verifying it, repairing what its own checksums can prove, and decoding it."""

from __future__ import annotations

from udooc_cli.container.protection import mend_metadata, metadata_crc
from udooc_cli.container.records import RECOVER_HINT, Record
from udooc_cli.errors import DamageError, FormatError
from udooc_cli.kernels import _native
from udooc_cli.kinds.contents import Contents
from udooc_cli.kinds.registry import read_contents as read_contents

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Protocol

    class Workers(Protocol):
        threads: int

        def share(self, work: Sequence[Callable[[], int]]) -> list[int]: ...


# Threads share a block in runs of pieces that decode to about this much.
_SHARE_SIZE = 1 << 19


class Block:
    """A block whose stored bytes pass their checksums."""

    def __init__(self, record: Record, contents: Contents, payload: memoryview) -> None:
        self.record, self.contents, self.payload = record, contents, payload

    def decode(self, pool: Workers | None = None) -> bytes:
        out = _native.blank(self.record.header.data_size)
        self.decode_into(out, 0, pool)
        return out

    def decode_into(self, out: bytes, offset: int, pool: Workers | None = None) -> None:
        """Fill the block's part of a blank, and check it against the block's CRC-32."""
        try:
            if pool and pool.threads > 1 and len(self.contents.pieces) > 1:
                crc = self._decode_shared(out, offset, pool)
            else:
                crc = self.contents.decode_into(self.payload, self.contents.pieces, out, offset)
        except FormatError as error:
            raise invalid(self.record, error) from None
        if crc != self.record.header.data_crc:
            raise _lost(self.record, range(self.record.header.data_size))

    def _decode_shared(self, out: bytes, offset: int, pool: Workers) -> int:
        contents, pieces = self.contents, self.contents.pieces
        shares = -(-contents.header.data_size // _SHARE_SIZE)
        step = -(-len(pieces) // shares)
        runs = [pieces[first : first + step] for first in pieces[::step]]

        def decoder(run: range) -> Callable[[], int]:
            entry = contents.entry(self.payload, run)
            start = offset + contents.starts[run.start]
            return lambda: contents.decode_into(entry, run, out, start)

        contents.unpack()  # once, and not on each thread
        crc = 0
        for run, run_crc in zip(runs, pool.share([*map(decoder, runs)]), strict=True):
            crc = _native.join_crc32(crc, run_crc, contents.size_of(run))
        return crc


def check_block(record: Record, body: memoryview) -> Block | None:
    """None if a checksum fails."""
    metadata, payload, parity = record.header.sections(body)
    if metadata_crc(metadata, parity) != record.header.metadata_crc:
        return None
    contents = _read_contents(record, metadata)
    return None if contents.bad_spans(payload) else Block(record, contents, payload)


def guess_block(
    record: Record,
    body: memoryview,
    on_repair: Callable[[str], None],
    most_spans: int | None = None,
) -> Block:
    """Repair without a parity record. A guess counts only if the block then decodes to its CRC."""
    metadata, payload, parity = record.header.sections(body)
    repairs: list[str] = []
    try:
        contents = open_contents(record, metadata, parity, repairs.append)
        if bad_spans := contents.bad_spans(payload):
            if most_spans is not None and len(bad_spans) > most_spans:
                raise _lost(record, range(record.header.data_size))
            payload = _guessed_payload(record, contents, payload, bad_spans)
            repairs.append(f"the payload of {record}")
    except DamageError as error:
        raise _with_advice(error, body) from None
    for repair in repairs:
        on_repair(repair)
    return Block(record, contents, payload)


def open_contents(
    record: Record, metadata: memoryview, parity: memoryview, on_repair: Callable[[str], None]
) -> Contents:
    """Verified, and mended if its own parity can."""
    header = record.header
    if metadata_crc(metadata, parity) != header.metadata_crc:
        mended = mend_metadata(metadata, parity, header.metadata_crc, header.rows)
        if mended is None:
            raise _lost(record, range(header.data_size))
        on_repair(f"the table, span list or parity of {record}")
        metadata = mended
    return _read_contents(record, metadata)


def invalid(record: Record, error: FormatError) -> FormatError:
    return FormatError(f"{record} is invalid: {error}")


def _read_contents(record: Record, metadata: memoryview) -> Contents:
    try:
        return read_contents(record.header, metadata)
    except FormatError as error:
        raise invalid(record, error) from None


def _lost(record: Record, extent: range) -> DamageError:
    where = f"output bytes {record.start + extent.start} to {record.start + extent.stop}"
    return DamageError(f"{record} is damaged ({where}); {RECOVER_HINT}")


def _with_advice(error: DamageError, body: memoryview) -> DamageError:
    from udooc_cli.container.foreign import damage_advice

    return DamageError(str(error).removesuffix(RECOVER_HINT) + damage_advice(body))


def _guessed_payload(
    record: Record, contents: Contents, payload: memoryview, bad_spans: list[int]
) -> memoryview:
    from udooc_cli.kinds.salvage import mend_span

    mended = bytearray(payload)
    try:
        # Backwards, because a span's last symbol ends in the next.
        for span in reversed(bad_spans):
            if not mend_span(contents, mended, span):
                raise _lost(record, contents.output_of(range(bad_spans[0], span + 1)))
        Block(record, contents, memoryview(mended)).decode()
    except FormatError:
        raise _lost(record, range(record.header.data_size)) from None
    return memoryview(mended)
