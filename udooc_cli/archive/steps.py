"""All that a file holds, in order, for a reader that goes on past faults, as a search does.

Blocks come verified but undecoded, so that their taker can skip them or decode only a part. Past
damage comes the text that recovery proves, and a gap for all the rest.
"""

from __future__ import annotations

from itertools import chain, pairwise

from udooc_cli.archive.blocks import Block, Blocks, LostBlock, read_failure
from udooc_cli.archive.sources import FileSource, Starved
from udooc_cli.container.headers import MARKER
from udooc_cli.container.records import Gap, MissingStart
from udooc_cli.errors import TruncatedError, UdzError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import IO

    from udooc_cli.archive.seeking.lines import LineIndex
    from udooc_cli.container.source import Source
    from udooc_cli.container.tape import Tape

_COPY_SIZE = 1 << 20


def steps_of(
    source: Source, on_repair: Callable[[str], None]
) -> Iterator[Block | bytes | Gap | None]:
    """Bytes are salvaged text. None means that the source has nothing just now."""
    blocks, offset = Blocks(source, on_repair), 0
    while (found := _next_block(blocks)) is not None:
        if isinstance(found, Starved):
            yield None
            continue
        for truncation in blocks.new_truncations():
            yield Gap(truncation.error(), None, starts_line=True)
        if isinstance(found, Block):
            offset = found.record.stop
            yield found
            continue
        if (
            isinstance(found, TruncatedError)
            and blocks.truncations
            and not blocks.truncations[-1].is_last
        ):
            break  # each of them has had its gap
        yield from _salvaged(source, blocks, offset, found)
        # A file has now been read to its end. A pipe can go on only after a lost block.
        if source.size() is not None or not isinstance(found, LostBlock):
            break
        offset = found.record.stop


def _next_block(blocks: Blocks) -> Block | Starved | UdzError | None:
    try:
        return blocks.next_block()
    except (Starved, UdzError) as error:
        return error
    except OSError as error:
        return read_failure(error)


def _salvaged(
    source: Source, blocks: Blocks, offset: int, error: UdzError
) -> Iterator[bytes | Gap | None]:
    """The verified text from `offset` on. At least one step is a gap, for `error`."""
    if isinstance(error, MissingStart) and source.size() is None:
        from tempfile import TemporaryFile

        # Recovery must seek, and nothing of the pipe has been let go yet.
        with TemporaryFile() as file:
            yield from _copy_pipe(blocks.tape, file)
            copy = FileSource(file)
            yield from _salvaged(copy, Blocks(copy, lambda _repair: None), offset, error)
        return
    line_index, has_gap = _line_index(source), False
    parts = chain(blocks.verified_after(offset, error), [(-1, b"")])
    for (start, text), (next_start, next_text) in pairwise(parts):
        if start > offset or not text:
            is_first = isinstance(error, MissingStart) and not has_gap
            goes_on = bool(next_text) and next_start == start + len(text)
            starts_line = is_first and _was_flushed_by_line(source, text, goes_on)
            lines = _lines_before(line_index, start)
            yield Gap(error, start - offset or None, lines, starts_line=starts_line)
            has_gap = True
        if text:
            yield text
        offset = start + len(text)
    if isinstance(error, TruncatedError) or not has_gap:
        yield Gap(error, None)


def _was_flushed_by_line(source: Source, first_block: bytes, goes_on: bool) -> bool:
    """Whether the first block that remains of a file is taken to start with a whole line.

    The file does not say. The blocks of a live log end where lines do, and so do those of records
    in version 3. Other blocks hardly ever do, but for the last. So a last block counts only if the
    file starts with it, or with zeros, as a log does that was emptied under its writer.
    """
    was_emptied = bytes(source.read_at(0, len(MARKER))) in (MARKER, bytes(len(MARKER)))
    return first_block.endswith(b"\n") and (goes_on or was_emptied)


def _copy_pipe(tape: Tape, copy: IO[bytes]) -> Iterator[None]:
    """Yields whenever the pipe has nothing yet."""
    while True:
        try:
            if not copy.write(tape.read_some(copy.tell(), 1, _COPY_SIZE)):
                break
        except Starved:
            yield None
        tape.release(copy.tell())
    copy.seek(0)


def _line_index(source: Source) -> LineIndex | None:
    from udooc_cli.archive.seeking.lines import LineIndex
    from udooc_cli.archive.seeking.ranges import RangeReader
    from udooc_cli.threads.pool import Pool

    if source.size() is None:
        return None
    try:
        return LineIndex(RangeReader(source, Pool(1), lambda _repair: None))
    except UdzError:
        return None


def _lines_before(line_index: LineIndex | None, offset: int) -> int | None:
    try:
        return line_index.listed_before(offset) if line_index else None
    except UdzError:
        return None
