"""Walking the records of one or more streams, header by header."""

from __future__ import annotations

import struct

from udooc_cli.container.framing import Opening, Stop, header_at
from udooc_cli.container.headers import HEADER_SIZE, MAX_INDEX_ENTRIES, STREAM_HEADER_SIZE, Header
from udooc_cli.container.parity import (
    PARITY_HEADER_SIZE,
    STRIPE_REACH,
    Coverage,
    ParityHeader,
    parity_record,
)
from udooc_cli.container.protection import metadata_crc
from udooc_cli.container.records import RECOVER_HINT, Record, Truncation
from udooc_cli.container.source import Source
from udooc_cli.container.tape import Tape
from udooc_cli.container.versions import VERSIONS
from udooc_cli.errors import DamageError, FormatError
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    # Given a half-written block and what there is of its body, makes a record of what is sound.
    KeepPartial = Callable[[Record, memoryview], Record | None]


# What every version's index says of a record: its size, and its data's.
_ENTRY = struct.Struct("<II")


class Ledger:
    """What a stream's records so far say that its end record must hold, but for line counts."""

    def __init__(self) -> None:
        self.data_size = 0
        self.tag = 0
        self.digest = 0
        # None once there are more records than an index may list.
        self._sizes: bytearray | None = bytearray()

    def add(self, block: Header) -> None:
        if not self.data_size:
            self.tag = block.data_crc
        self.data_size += block.data_size
        self.digest = _native.join_crc32(self.digest, block.data_crc, block.data_size)
        self.add_entry(block.record_size, block.data_size)

    def add_entry(self, record_size: int, data_size: int) -> None:
        if self._sizes is not None and len(self._sizes) < MAX_INDEX_ENTRIES * _ENTRY.size:
            self._sizes += _ENTRY.pack(record_size, data_size)
        else:
            self._sizes = None

    def is_next(self, header: Header) -> bool:
        tag = self.tag if self.data_size else header.data_crc
        return (header.offset, header.tag) == (self.data_size, tag)

    def agrees_with(self, index: memoryview, version: int) -> bool:
        listed, sizes = index.cast("I"), memoryview(self._sizes or b"").cast("I")
        step = VERSIONS[version].index_entry.size // 4
        return not index or all(listed[i::step] == sizes[i::2] for i in (0, 1))


class _Progress:
    """What is known of the stream that is being read."""

    def __init__(self, position: int, version: int | None) -> None:
        self.position, self.version = position, version
        self.ledger = Ledger()
        has_parity = version is None or VERSIONS[version].has_parity
        # None once it is clear that no parity follows.
        self.stripe_start: int | None = position if has_parity else None
        self.end: Record | None = None  # held back until the parity after it is passed
        # Where it was last seen to stop short, and how much text was kept from the block there.
        self.stop_position = self.kept_size = 0
        self.unreported_stop: Stop | None = None


class Parser:
    """Checks that records are whole and follow each other as they must. It checks no block's body.

    If the source raises, the call can be repeated: state changes only after the reads it rests on.
    """

    def __init__(
        self,
        source: Source,
        on_repair: Callable[[str], None],
        *,
        check_parity: bool = False,
        stop_at_truncation: bool = False,
        keep_partial: KeepPartial | None = None,
    ) -> None:
        """With no `keep_partial`, a half-written block is passed over."""
        self._keep_partial = keep_partial
        self.source = Tape(source)
        self.position = 0
        self.coverage = Coverage()
        self.truncations: list[Truncation] = []
        self._on_repair = on_repair
        self._check_parity, self._stop_at_truncation = check_parity, stop_at_truncation
        self._stream: _Progress | None = None  # None between streams
        self._opening = Opening(self.source, 0)
        self._stream_start = 0  # in the output

    @property
    def stream_place(self) -> tuple[int, int]:
        """Where the stream that is being read, or looked for, starts: in the input and output."""
        return self._stream.position if self._stream else self.position, self._stream_start

    def next_record(self) -> Record | None:
        """The next block or end record; None at a clean end of input.

        Its body can be read from `source` until the next call. A truncated stream is passed
        over, and raises TruncatedError at the end of the input. The file may then grow, and a later
        call return a longer record in place of the one that was kept from its last block.
        """
        if self.truncations and self.truncations[-1].is_last:
            self.truncations.pop()  # the file may have grown
        while not (self.truncations and (self.truncations[-1].is_last or self._stop_at_truncation)):
            if self._stream:
                if record := self._step(self._stream):
                    return record
            elif not self._open_stream():
                break
        if self.truncations:
            raise self.truncations[0].error()
        return None

    def _open_stream(self) -> bool:
        """False at the end of the input."""
        found = self._opening.find(self._on_repair)
        if isinstance(found, Stop):
            self._note_truncation(self._opening.position, self._opening.position, found)
        elif found:
            self._stream, self.position = _Progress(*found), found[0]
            self._pass(STREAM_HEADER_SIZE)
        return found is not None

    def _step(self, stream: _Progress) -> Record | None:
        """One record further. None if that gives nothing to return."""
        self.source.release(self.position if stream.stripe_start is None else stream.stripe_start)
        found = stream.unreported_stop or header_at(
            self.source, self.position, stream.stripe_start, self._on_repair
        )
        if isinstance(found, Stop):
            return self._pass_stop(stream, found)
        if isinstance(found, ParityHeader):
            return self._pass_parity(stream, found)
        record = self._place(stream, found)
        if found.is_end:
            return self._pass_end(stream, record)
        stream.version, stream.stripe_start = found.version, record.stripe_start
        stream.ledger.add(found)
        stream.stop_position = stream.kept_size = 0
        self._pass(found.record_size)
        return record

    def _pass_stop(self, stream: _Progress, stop: Stop) -> Record | None:
        """First the record that is kept from a half-written block, and next time the truncation."""
        if stop.position != stream.stop_position and (kept := self._partial_block(stream, stop)):
            stream.stop_position, stream.kept_size = stop.position, kept.header.data_size
            stream.unreported_stop = stop
            return kept
        stream.unreported_stop = None
        whole = stream.end.position if stream.end else self.position
        self._note_truncation(stream.position, whole, stop)
        return None

    def _partial_block(self, stream: _Progress, stop: Stop) -> Record | None:
        header = stop.header
        if not (self._keep_partial and header and not header.is_end):
            return None
        if stream.end or not stream.ledger.is_next(header):
            return None
        record = Record(header, self.position, self._stream_start + header.offset)
        size = max(stop.position - record.body_position, 0)
        return self._keep_partial(record, self.source.read_at(record.body_position, size))

    def _pass(self, size: int) -> None:
        self.position += size
        self.coverage.unprotected_bytes += size

    @property
    def _offset(self) -> int:
        stream = self._stream
        return self._stream_start + (stream.ledger.data_size + stream.kept_size if stream else 0)

    def _leave_stream(self, position: int) -> None:
        self._stream_start, self._stream = self._offset, None
        self.position, self._opening = position, Opening(self.source, position)

    def _note_truncation(self, stream_position: int, whole: int, stop: Stop) -> None:
        truncation = Truncation(
            stream_position, whole, stop.position, self._offset, is_last=stop.is_last
        )
        self.truncations.append(truncation)
        if not stop.is_last:
            self._leave_stream(stop.position)

    def _place(self, stream: _Progress, header: Header) -> Record:
        start = stream.stripe_start if VERSIONS[header.version].has_parity else None
        if start is not None and not header.is_end and self.position - start >= STRIPE_REACH:
            start = None
        record = Record(header, self.position, self._stream_start + header.offset, start)
        if stream.end or not stream.ledger.is_next(header):
            raise _out_of_place(str(record))
        if stream.version not in (None, header.version):
            raise FormatError(f"{record} is not of its stream's format version")
        return record

    def _pass_end(self, stream: _Progress, record: Record) -> Record | None:
        if not _is_intact_end(record, record.read_body(self.source), stream.ledger):
            self._on_repair(str(record))
        self._pass(record.header.record_size)
        if record.header.parameter:
            stream.end = record
            return None
        self._leave_stream(self.position)
        return record

    def _pass_parity(self, stream: _Progress, header: ParityHeader) -> Record | None:
        name = f"the parity record at byte {self.position}"
        if self.position - header.stripe_size != stream.stripe_start:
            raise _out_of_place(name)
        if not self._is_intact_parity(header):
            self._on_repair(name)
        self.coverage.add_stripe(header)
        stream.ledger.add_entry(header.record_size, 0)
        self.position = stream.stripe_start = self.position + header.record_size
        if stream.end:
            self._leave_stream(self.position)
        return stream.end

    def _is_intact_parity(self, header: ParityHeader) -> bool:
        """Its rows are read only if the caller asked for that."""
        rest = header.pack()[::-1]
        if self._check_parity:
            stripe = self.source.read_at(self.position - header.stripe_size, header.stripe_size)
            rest = parity_record(stripe, header.rows, header.lanes)[PARITY_HEADER_SIZE:]
        end = self.position + header.record_size
        return bytes(self.source.read_at(end - len(rest), len(rest))) == rest


def _out_of_place(name: str) -> DamageError:
    return DamageError(f"{name} is out of place: data is missing or moved; {RECOVER_HINT}")


def _is_intact_end(record: Record, body: memoryview, ledger: Ledger) -> bool:
    """A damaged index does no harm here, since the blocks say all that it does."""
    header = record.header
    if header.data_crc != ledger.digest:
        raise DamageError(f"{record} does not match the blocks before it; {RECOVER_HINT}")
    index, _, parity = header.sections(body)
    if metadata_crc(index, parity) != header.metadata_crc:
        return False
    if not ledger.agrees_with(index, header.version):
        raise FormatError(f"the index in {record} does not match the blocks before it")
    return body[-HEADER_SIZE:] == header.pack()[::-1]
