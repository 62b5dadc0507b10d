"""The one reader of any format, behind `udz grep`, `udz cat --any` and `udz convert`.

A format's decoder turns an `Intake` into pieces of bounded size. `Decoded` makes those an
`Intake` again, so a compressed file inside another is read just as a file is. Nothing passes in
silence: pieces end without an error only if every byte of the input has been accounted for, and
an error comes after all the text that precedes its cause. A piece of None stands for a wait, in
which the caller can deliver what it has.
"""

from __future__ import annotations

from udooc_cli.archive.sources import PipeSource, Starved
from udooc_cli.container.headers import MARKER
from udooc_cli.errors import DamageError, FormatError, UdzError
from udooc_cli.foreign.detection import (
    FIRST_BLOCK_REACH,
    PLAIN,
    UDZ,
    format_by_signature,
    starts_plainly,
    wide_encoding,
)
from udooc_cli.foreign.intake import Intake
from udooc_cli.foreign.streams import PIECE_SIZE, all_streams

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from udooc_cli.threads.pool import Pool

    Tell = Callable[[str], None]

# Each layer holds a decompressor's memory, and a file can be made that holds itself.
MOST_LAYERS = 4


def text_of(
    intake: Intake, name: str, pool: Pool, on_repair: Tell, on_wide_text: Tell, layers: int = 0
) -> Iterator[bytes | None]:
    """What is left when all layers of compression are off. `name` is the outermost format.

    `on_wide_text` is told the encoding, if the text says that it is UTF-16 or UTF-32.
    """
    if name == PLAIN:
        if encoding := wide_encoding(intake.ahead):
            on_wide_text(encoding)
        yield from _plain(intake)
        return
    if layers == MOST_LAYERS:
        raise FormatError(f"it has more than {MOST_LAYERS} layers of compression")
    inner = Decoded(intake, name, pool, on_repair)
    try:
        inner_name = format_by_signature(inner)
        yield from text_of(inner, inner_name, pool, on_repair, on_wide_text, layers + 1)
    except UdzError as error:
        raise inner.fault or type(error)(f"inside the {name} data: {error}") from None
    if inner.fault:
        raise inner.fault


class Decoded(Intake):
    """What one layer of compression holds. A fault ends it early, and is then in `fault`."""

    def __init__(self, outer: Intake, name: str, pool: Pool, on_repair: Tell) -> None:
        super().__init__(self._decode)
        self._outer, self._pieces = outer, _pieces(outer, name, pool, on_repair)
        self._piece, self._used = b"", 0
        self.fault: UdzError | None = None

    def _decode(self, size: int, patience: float | None) -> bytes | None:
        if self._used == len(self._piece):
            if not (piece := self._next_piece(patience)):
                return piece
            self._piece, self._used = piece, 0
        data = self._piece[self._used : self._used + size]
        self._used += len(data)
        return data

    def _next_piece(self, patience: float | None) -> bytes | None:
        outer, usual = self._outer, self._outer.patience
        outer.patience = min((each for each in (usual, patience) if each is not None), default=None)
        try:
            return next(self._pieces, b"")
        except UdzError as error:
            self.fault = error
            return b""
        finally:
            outer.patience = usual


def holds_plain_text(intake: Intake) -> bool:
    """Whether a udz file needs no more than decoding. It is left unread."""
    from udooc_cli.archive.blocks import Blocks

    def read(size: int) -> bytes:
        while (data := intake.read(size)) is None:
            pass
        return data

    intake.mark(FIRST_BLOCK_REACH)
    try:
        block = Blocks(intake.source or PipeSource(read), lambda _repair: None).next_block()
    except UdzError:
        block = None  # reading it meets the same fault
    intake.rewind()
    return block is None or starts_plainly(block)


def _pieces(intake: Intake, name: str, pool: Pool, on_repair: Tell) -> Iterator[bytes | None]:
    """None of them is empty."""
    if name == UDZ:
        return _udz(intake, pool, on_repair)
    if name == "zip":
        from udooc_cli.foreign.zip import lone_member

        return lone_member(intake)
    return all_streams(intake, name)


def _plain(intake: Intake) -> Iterator[bytes | None]:
    end = b""
    while (data := intake.read(PIECE_SIZE)) != b"":
        end = (end + (data or b"")[-len(MARKER) :])[-len(MARKER) :]
        yield data
    if end == MARKER:
        raise DamageError("it ends like a udz file but does not start like one; try `udz recover`")


def _udz(intake: Intake, pool: Pool, on_repair: Tell) -> Iterator[bytes | None]:
    from udooc_cli.archive.reader import Reader

    is_idle = False

    def read(size: int) -> bytes | None:
        """It waits only when no decoded block would be held back meanwhile."""
        nonlocal is_idle
        patience, is_idle = intake.patience if is_idle else 0, False
        return intake.read_within(size, patience)

    reader = Reader(intake.source or PipeSource(read), pool, on_repair, salvage=True)
    while True:
        try:
            data = reader.next_data()
        except Starved:
            is_idle = True
            yield None
            continue
        if not data:
            return
        if intake.source:
            intake.skip_to(reader.delivered_position)
        yield data
