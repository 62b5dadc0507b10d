"""The one walk through a file: its blocks in order, verified and mended, but not yet decoded.

Every reader goes through `Blocks`, so that all agree on what a file holds. In particular, a block
that a crash left half written counts for its verified beginning, and later offsets follow suit.
"""

from __future__ import annotations

import errno

from udooc_cli.container.headers import HEADER_SIZE, SPAN_SIZE
from udooc_cli.container.parser import Parser
from udooc_cli.container.records import Record
from udooc_cli.container.source import Source, SourceFrom
from udooc_cli.errors import DamageError, FormatError, TruncatedError, UdzError
from udooc_cli.kinds.decode import Block as Block
from udooc_cli.kinds.decode import check_block, guess_block, invalid
from udooc_cli.kinds.stored import stored_draft

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from udooc_cli.container.records import Truncation
    from udooc_cli.container.tape import Tape
    from udooc_cli.kinds.contents import Contents

# So little damage is tried on the block's own checksums first: on a pipe, parity may be far off.
_FEW_SPANS = 2


class LostBlock(DamageError):
    """A block that is beyond repair. Those after it may be sound."""

    record: Record


class Blocks:
    """`peek` finds the next block, `verify` checks it, and `skip` moves on, verified or not.

    If the source raises, as a pipe does that has nothing yet, any call can be repeated.
    """

    def __init__(
        self,
        source: Source,
        on_repair: Callable[[str], None],
        *,
        check_parity: bool = False,
        one_stream: bool = False,
    ) -> None:
        self._source, self._on_repair, self._one_stream = source, on_repair, one_stream
        self._parser = parser = Parser(
            source,
            on_repair,
            check_parity=check_parity,
            stop_at_truncation=one_stream,
            keep_partial=partial_block,
        )
        # The input as mended. A pipe can be read again there, as far back as the current stripe.
        self.tape = parser.source
        # What the walk has passed so far.
        self.truncations, self.coverage = parser.truncations, parser.coverage
        self.versions: set[int] = set()
        self.finished_streams = 0
        self._told_truncations = 0
        self._next: Verification | None = None

    @property
    def position(self) -> int:
        """How much of the input has been parsed."""
        return self._parser.position

    def peek(self) -> Record | None:
        """The next block, of which only the headers have been read. None at the end.

        A truncated stream is passed over, and raises TruncatedError at the end of the input. If the
        file then grows, a longer block may come in place of one that was half written.
        """
        while self._next is None and not (self._one_stream and self.finished_streams):
            if (record := self._parser.next_record()) is None:
                break
            if record.header.is_end:
                self.finished_streams += 1
            else:
                self._next = Verification(record, self.tape)
            self.versions.add(record.written.version)
        return self._next.record if self._next else None

    def verify(self) -> Block:
        """The block that `peek` gave. DamageError if it is beyond repair."""
        assert self._next
        return self._next.result(self._on_repair)

    def skip(self) -> None:
        self._next = None

    def records(self) -> Iterator[Record]:
        """Each block is the one that `verify` checks, until the next is asked for."""
        while record := self.peek():
            yield record
            self.skip()

    def next_block(self) -> Block | None:
        """None at the end. After LostBlock, another call goes on."""
        if (record := self.peek()) is None:
            return None
        try:
            block = self.verify()
        except DamageError as error:
            lost = LostBlock(*error.args)
            lost.record, self._next = record, None
            raise lost from None
        self.skip()
        return block

    def new_truncations(self) -> list[Truncation]:
        """Those that another stream follows, each once. One at the very end may yet go away."""
        new = [each for each in self.truncations[self._told_truncations :] if not each.is_last]
        self._told_truncations += len(new)
        return new

    def verified_after(self, offset: int, error: UdzError) -> Iterator[tuple[int, bytes]]:
        """Where the walk met `error`, the text that recovery proves from output `offset` on.

        Each part comes with its offset, and an empty one says that some may be missing before it.
        A pipe cannot be searched ahead, so it gives only what is sound of the block at fault.
        """
        from udooc_cli.kinds.salvage import salvage_body

        if isinstance(error, TruncatedError) and not self._ends_inside_record():
            return
        if self._source.size() is not None:
            from udooc_cli.damage.recover import verified_in

            position, base = self._parser.stream_place
            yield from verified_in(SourceFrom(self._source, position), offset, base)
            return
        pending = self._next.record if self._next else None
        block = error.record if isinstance(error, LostBlock) else pending
        if block is None:
            return
        if salvage := salvage_body(block.header, block.read_body(self.tape)):
            for part in salvage.verified():
                yield block.start + part.start, salvage.data[part.start : part.stop]
                offset = block.start + part.stop
        if offset < block.stop:
            yield block.stop, b""

    def _ends_inside_record(self) -> bool:
        """Bytes that were lost from the middle of that record would look the same."""
        last = self.truncations[-1] if self.truncations else None
        return bool(last and last.is_last and last.resume > self.position + HEADER_SIZE)


class Verification:
    """Of one block. If the source raises, `result` can be called again."""

    def __init__(self, record: Record, tape: Tape) -> None:
        self.record, self._tape = record, tape
        self._awaits_parity = False

    def result(self, on_repair: Callable[[str], None]) -> Block:
        """Raises DamageError if it is beyond repair."""
        record = self.record
        body = record.read_body(self._tape)
        repairs: list[str] = []
        block = check_block(record, body) or self._repaired(body, repairs.append)
        if not repairs and bytes(body[-HEADER_SIZE:]) != record.header.pack()[::-1]:
            repairs.append(f"the closing header of {record}")
        for repair in repairs:
            on_repair(repair)
        return block

    def _repaired(self, body: memoryview, on_repair: Callable[[str], None]) -> Block:
        record = self.record
        if record.stripe_start is not None and not self._awaits_parity:
            try:
                return guess_block(record, body, on_repair, _FEW_SPANS)
            except DamageError:
                self._awaits_parity = True
        is_mended = self._tape.mend_within(record.stripe_start, record.position)
        if is_mended and (block := check_block(record, record.read_body(self._tape))):
            on_repair(f"the parity stripe of {record}")
            return block
        return guess_block(record, body, on_repair)


class PartialBlock(Record):
    """The verified beginning of a half-written block, as a stored block that is held in memory.

    Readers then need no special case: it decodes, counts its lines and is searched as any other.
    """

    def __init__(self, original: Record, written_size: int, text: bytes) -> None:
        draft = stored_draft(memoryview(text))
        self._body = memoryview(draft.pack(original.header.offset, original.header.tag))
        super().__init__(draft.header, original.position, original.start)
        self.end_position, self.is_partial = original.body_position + written_size, True
        self.written = original.header

    def read_section(self, source: Source, start: int, stop: int) -> memoryview:
        return self._body[HEADER_SIZE + start : HEADER_SIZE + stop]


def partial_block(record: Record, body: memoryview) -> PartialBlock | None:
    """None if not even its first byte can be verified."""
    from udooc_cli.kinds.salvage import salvage_body

    salvage = salvage_body(record.header, body)
    text = salvage.beginning() if salvage else b""
    return PartialBlock(record, len(body), text) if text else None


def has_first_record(source: Source) -> bool:
    """For telling a udz file whose start is damaged from other data. Raises what is amiss."""
    return Parser(source, lambda _repair: None).next_record() is not None


def read_pieces(source: Source, record: Record, contents: Contents, pieces: range) -> bytes | None:
    """It reads only the spans under them. None if one of those is damaged."""
    header, spans = record.header, contents.spans_under(pieces)
    start = header.metadata_size + spans.start * SPAN_SIZE
    stop = min(header.metadata_size + spans.stop * SPAN_SIZE, header.parity_start)
    payload = record.read_section(source, start, stop)
    if contents.bad_spans(payload, spans.start):
        return None
    try:
        return contents.decode(payload, pieces)
    except FormatError as error:
        raise invalid(record, error) from None


def read_failure(error: OSError) -> DamageError:
    """A sector that cannot be read is damage, which parity may mend. Other errors are raised."""
    if error.errno != errno.EIO:
        raise error
    return DamageError(f"{error.strerror}; try `udz repair`")
