"""Finding the block that holds an offset: from the indexes, or else by walking the headers."""

from __future__ import annotations

from bisect import bisect_right

from udooc_cli.archive.blocks import Blocks, Verification, partial_block
from udooc_cli.archive.seeking.indexes import read_indexes
from udooc_cli.archive.seeking.listing import (
    LINES,
    NO_STRIPE,
    PARTIAL,
    POSITION,
    RECORD_SIZE,
    TAG,
    UNCOUNTED,
    UNREAD,
    Listing,
)
from udooc_cli.container.headers import HEADER_SIZE, Header, parse_header
from udooc_cli.container.protection import protect
from udooc_cli.container.records import RECOVER_HINT, Record, TrailingJunk
from udooc_cli.container.tape import Tape
from udooc_cli.container.versions import VERSIONS
from udooc_cli.errors import DamageError, TruncatedError, UdzError
from udooc_cli.kinds.decode import open_contents

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.container.source import Source
    from udooc_cli.kinds.contents import Contents

_PAST_ANY_END = 1 << 63
# A request for a block's header takes up to this much more, to get its metadata too.
_REMOTE_HEAD = 1 << 19


class Catalog:
    """Blocks by number. What it lists is a guide: `record` checks it against the block's header."""

    def __init__(
        self, source: Source, on_repair: Callable[[str], None], listing: Listing | None = None
    ) -> None:
        """`listing` is from another catalog of the file. An offset outside it renumbers blocks."""
        self.source, self._on_repair = Tape(source), on_repair
        self._walker: Blocks | None = None
        self._partial: Record | None = None  # the last that was needed, since each is decoded anew
        self._lines_before = [0]
        self._listing = self._list_file() if listing is None else listing

    def find(self, offset: int) -> int | None:
        """The number of the block that holds `offset`. Past the end None, if the file is whole."""
        self._list_as_far_as(offset)
        starts = self._listing.starts
        if offset < starts[-1]:
            return bisect_right(starts, offset) - 1
        self.report_truncations(_PAST_ANY_END)
        return None

    def report_truncations(self, stop: int) -> None:
        """Raises if a stream was truncated, or the listing failed, before output offset `stop`."""
        truncations = self._listing.truncations
        if truncations and truncations[0].offset < stop:
            raise truncations[0].error()
        if self._listing.starts[-1] < stop:
            self.report_failure()

    def report_failure(self, *, allow_junk: bool = False) -> None:
        """Raises if blocks may follow those that are listed."""
        failure = self._listing.failure
        if failure and not (allow_junk and isinstance(failure, TrailingJunk)):
            raise failure.with_traceback(None)

    def data_size(self, *, allow_junk: bool = False) -> tuple[int, bool]:
        """The size of all that can be read, and whether every stream ends properly."""
        self._list_as_far_as(_PAST_ANY_END)
        self.report_failure(allow_junk=allow_junk)
        if not (size := self._listing.starts[-1]):
            self.report_truncations(_PAST_ANY_END)
        return size, not self._listing.truncations

    def block_count(self) -> int:
        self._list_as_far_as(0)
        self._list_as_far_as(_PAST_ANY_END)
        return len(self._listing)

    def start_of(self, number: int) -> int:
        """In the output. One past the last block gives the end."""
        return self._listing.starts[number]

    def position_of(self, number: int) -> int:
        return self._listing.row(number)[POSITION]

    def listing(self, start: int = 0, stop: int | None = None) -> Listing:
        self.block_count()
        return self._listing.part(start, stop)

    def lines_in(self, number: int) -> int | None:
        """The block's newlines; None in version 1. Without an index, this reads its metadata."""
        if (lines := self._listing.row(number)[LINES]) == UNREAD:
            counts = self.contents(number)[1].lines_before()
            self._listing.set_lines(number, lines := counts[-1] if counts else UNCOUNTED)
        return None if lines == UNCOUNTED else lines

    def lines_before(self, number: int) -> int | None:
        """None if a block of version 1 is among those before it."""
        known = self._lines_before
        while len(known) <= number and (lines := self.lines_in(len(known) - 1)) is not None:
            known.append(known[-1] + lines)
        return known[number] if number < len(known) else None

    def record(self, number: int) -> Record:
        if self._listing.row(number)[TAG] == PARTIAL:
            return self._partial_record(number)
        return self._record(number, self.source.read_at(self.position_of(number), HEADER_SIZE))

    def contents(self, number: int) -> tuple[Record, Contents]:
        row, size = self._listing.row(number), HEADER_SIZE
        if row[TAG] == PARTIAL:
            block = Verification(self.record(number), self.source).result(self._on_repair)
            return block.record, block.contents
        if self.source.is_remote:
            size = min(row[RECORD_SIZE] // 2 + HEADER_SIZE, _REMOTE_HEAD)
        head = self.source.read_at(row[POSITION], size)
        record = self._record(number, head)
        try:
            return record, open_contents(record, *self._metadata(record, head), self._on_repair)
        except DamageError:
            return record, Verification(record, self.source).result(self._on_repair).contents

    def _partial_record(self, number: int) -> Record:
        position, size, *_ = self._listing.row(number)
        start, stop = self._listing.starts[number : number + 2]
        record = self._partial
        if record is None or record.position != position:
            raw = self.source.read_at(position, size)
            header = parse_header(bytes(raw[:HEADER_SIZE]))
            if header is None:
                raise _not_there(position)
            record = partial_block(Record(header, position, start), raw[HEADER_SIZE:])
        if record is None or record.stop != stop:
            raise _not_there(position)
        self._partial = record
        return record

    def _metadata(self, record: Record, head: memoryview) -> tuple[memoryview, memoryview]:
        """And its parity, which is cheaper to make again than to ask a server for."""
        header = record.header
        metadata = head[HEADER_SIZE : HEADER_SIZE + header.metadata_size]
        if len(metadata) < header.metadata_size:
            rest = record.read_section(self.source, len(metadata), header.metadata_size)
            metadata = memoryview(b"".join((metadata, rest))) if metadata else rest
        if self.source.is_remote:
            parity, crc = protect(metadata, header.lanes, header.rows)
            if crc == header.metadata_crc:
                return metadata, memoryview(parity)
        return metadata, record.read_section(self.source, header.parity_start, header.tail_start)

    def _record(self, number: int, head: memoryview) -> Record:
        position, size, offset, tag, stripe, _ = self._listing.row(number)
        raw, stripe_start = bytes(head[:HEADER_SIZE]), None if stripe == NO_STRIPE else stripe
        intact = parse_header(raw, repair=False)
        header = intact or parse_header(raw) or self._dead_header(position, size, stripe_start)
        start, stop = self._listing.starts[number : number + 2]
        stated = header and (header.offset, header.data_size, header.record_size, header.tag)
        if not header or stated != (offset, stop - start, size, tag):
            raise _not_there(position)
        if not intact:
            self._on_repair(f"the header at byte {position}")
        return Record(header, position, start, stripe_start)

    def _dead_header(self, position: int, size: int, stripe_start: int | None) -> Header | None:
        closing = self.source.read_at(position + max(size - HEADER_SIZE, 0), HEADER_SIZE)
        header = parse_header(bytes(closing)[::-1])
        if header is None and self.source.mend_within(stripe_start, position):
            return parse_header(bytes(self.source.read_at(position, HEADER_SIZE)))
        return header

    def _list_file(self) -> Listing:
        self._lines_before = [0]
        if (listing := read_indexes(self.source)) is None:
            listing, self._walker = Listing(), Blocks(self.source, self._on_repair)
            listing.truncations = self._walker.truncations
        return listing

    def _list_as_far_as(self, offset: int) -> None:
        """A file that was truncated may have grown since the last try."""
        if not self._walker and not self._listing.covers(offset):
            self._listing = self._list_file()
        while self._walker and offset >= self._listing.starts[-1] and self._walk(self._walker):
            pass

    def _walk(self, walker: Blocks) -> bool:
        """One block further, if there is one. A fault waits until something past it is wanted."""
        listing, record = self._listing, None
        try:
            record = None if listing.failure else walker.peek()
        except TruncatedError:
            if not walker.truncations:
                raise
        except UdzError as error:
            if not len(listing):
                raise
            listing.failure = error
        listing.reaches_end = record is None
        if record:
            self._add(record)
            walker.skip()
        return record is not None

    def _add(self, record: Record) -> None:
        listing, header = self._listing, record.header
        if record.start < listing.starts[-1]:  # more of a half-written block has been written
            listing.drop_last()
            del self._lines_before[len(listing) + 1 :]
        if record.is_partial:
            self._partial = record
        stripe_start = NO_STRIPE if record.stripe_start is None else record.stripe_start
        size, tag = (
            record.end_position - record.position,
            PARTIAL if record.is_partial else header.tag,
        )
        lines = UNREAD if VERSIONS[header.version].counts_lines else UNCOUNTED
        listing.add(
            header.data_size, (record.position, size, header.offset, tag, stripe_start, lines)
        )


def text_size(source: Source, on_repair: Callable[[str], None]) -> tuple[int, UdzError | None]:
    """By the index or the headers. With the error of a file that is truncated or ends in junk."""
    size = 0
    try:
        if source.size() is None:
            for record in Blocks(source, on_repair).records():
                size = record.stop
        else:
            catalog = Catalog(source, on_repair)
            size = catalog.data_size(allow_junk=True)[0]
            catalog.report_truncations(size + 1)
    except (TruncatedError, TrailingJunk) as error:
        return size, error
    return size, None


def _not_there(position: int) -> DamageError:
    return DamageError(f"the block listed at byte {position} is not there; {RECOVER_HINT}")
