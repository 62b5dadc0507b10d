"""The blocks of a file, each verified and if need be repaired, but not yet decoded."""

from __future__ import annotations

import errno

from udooc_cli.container.headers import HEADER_SIZE
from udooc_cli.container.parser import Parser, Record, Source
from udooc_cli.errors import DamageError
from udooc_cli.kinds.decode import Block, check_block, guess_block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.container.walking.tape import Tape

__all__ = [
    "Block",
    "Blocks",
    "LostBlock",
    "Verification",
    "block_parser",
    "keep_partial",
    "read_failure",
]

# So little damage is tried on the block's own checksums first: on a pipe, parity may be far off.
_FEW_SPANS = 2


def block_parser(source: Source, on_repair: Callable[[str], None], **options: bool) -> Parser:
    """A parser that keeps what can be verified of a half-written block.

    Every reader of text uses this kind, so that all agree on the offsets after such a block.
    """
    return Parser(source, on_repair, keep_partial=keep_partial, **options)


def keep_partial(record: Record, body: memoryview) -> Record | None:
    from udooc_cli.archive.recovery.resuming import partial_block

    return partial_block(record, body)


def read_failure(error: OSError) -> DamageError:
    """A sector that cannot be read is damage, which parity may mend. Other errors are raised."""
    if error.errno != errno.EIO:
        raise error
    return DamageError(f"{error.strerror}; try `udz repair`")


class LostBlock(DamageError):
    """A block that is beyond repair. Those after it may be sound."""

    record: Record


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


class Blocks:
    def __init__(self, source: Source, on_repair: Callable[[str], None]) -> None:
        self.parser = block_parser(source, on_repair)
        self._on_repair = on_repair
        self._next: Verification | None = None

    def next_block(self) -> Block | None:
        """None at the end. After LostBlock, or if the source raises, another call goes on."""
        while self._next is None:
            record = self.parser.next_record()
            if record is None:
                return None
            if not record.header.is_end:
                self._next = Verification(record, self.parser.source)
        try:
            block = self._next.result(self._on_repair)
        except DamageError as error:
            lost = LostBlock(*error.args)
            lost.record, self._next = self._next.record, None
            raise lost from None
        self._next = None
        return block
