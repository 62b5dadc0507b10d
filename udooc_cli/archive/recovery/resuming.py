"""What a reader can still verify where reading in order stops. All readers share this.

A half-written block gives its beginning, and the walk through the file goes on. Any other fault
ends the walk, and recovery then supplies the rest: `udz cat` takes it up to the first gap, and
`udz grep` takes all of it.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from udooc_cli.archive.recovery.recover import Recovery
from udooc_cli.container.headers import HEADER_SIZE
from udooc_cli.container.parser import Parser
from udooc_cli.container.records import Record
from udooc_cli.container.source import Source, SourceFrom
from udooc_cli.errors import TruncatedError, UdzError
from udooc_cli.kinds.salvage import salvage_body
from udooc_cli.kinds.stored import stored_draft

# Verified text, and its offset in the output. No text says that some may be missing before there.
Verified = Iterator[tuple[int, bytes]]
# Gaps are skipped here and not filled, so no stated size is too large to believe.
_ANY_SIZE = 1 << 128


class PartialBlock(Record):
    """The verified beginning of a half-written block, as a stored block that is held in memory.

    Readers then need no special case: it decodes, counts its lines and is searched as any other.
    """

    def __init__(self, original: Record, written_size: int, text: bytes) -> None:
        draft = stored_draft(memoryview(text))
        self._body = memoryview(draft.pack(original.header.offset, original.header.tag))
        super().__init__(draft.header, original.position, original.start)
        self.end_position, self.is_partial = original.body_position + written_size, True

    def read_section(self, source: Source, start: int, stop: int) -> memoryview:
        return self._body[HEADER_SIZE + start : HEADER_SIZE + stop]


def partial_block(record: Record, body: memoryview) -> PartialBlock | None:
    """None if not even its first byte can be verified."""
    salvage = salvage_body(record.header, body)
    text = salvage.beginning() if salvage else b""
    return PartialBlock(record, len(body), text) if text else None


def verified_after(
    source: Source, parser: Parser, offset: int, error: UdzError, block: Record | None
) -> Verified:
    """From output `offset` on, where the walk of `source` met `error`, perhaps in a `block`.

    A pipe cannot be searched ahead, so it gives only what is sound of that block.
    """
    if isinstance(error, TruncatedError) and not _has_leftovers(parser):
        return
    if source.size() is not None:
        position, base = parser.stream_place
        yield from verified_in(SourceFrom(source, position), offset, base)
    elif block and (salvage := salvage_body(block.header, block.read_body(parser.source))):
        for part in salvage.verified():
            yield block.start + part.start, salvage.data[part.start : part.stop]
            offset = block.start + part.stop
    if block and source.size() is None and offset < block.stop:
        yield block.stop, b""


def verified_in(source: Source, offset: int = 0, base: int = 0) -> Verified:
    """From output `offset` on, in a file whose first stream starts at output offset `base`."""
    with suppress(UdzError):  # the caller has the error that explains this one
        recovery = Recovery(source, _ANY_SIZE)
        for start, text in recovery.verified(offset - base):
            yield base + start, text
            offset = base + start + len(text)
        if offset < base + recovery.size:
            yield base + recovery.size, b""


def _has_leftovers(parser: Parser) -> bool:
    """Whether the file ends inside a record. Bytes lost from that record would look the same."""
    return any(
        truncation.is_last and truncation.resume > parser.position + HEADER_SIZE
        for truncation in parser.truncations[-1:]
    )
