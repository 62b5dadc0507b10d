"""Searching on past a fault: the text that recovery verifies, with a gap for all the rest."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, pairwise
from tempfile import TemporaryFile
from typing import IO

from udooc_cli.archive.blocks import LostBlock
from udooc_cli.archive.recovery.resuming import verified_after
from udooc_cli.archive.seeking.lines import LineIndex
from udooc_cli.archive.seeking.ranges import RangeReader
from udooc_cli.archive.sources import FileSource, Starved
from udooc_cli.container.headers import MARKER
from udooc_cli.container.parser import Parser
from udooc_cli.container.records import MissingStart
from udooc_cli.container.source import Source
from udooc_cli.container.walking.tape import Tape
from udooc_cli.errors import TruncatedError, UdzError
from udooc_cli.query.reading.steps import Gap, Step, Work
from udooc_cli.threads.pool import Pool

_COPY_SIZE = 1 << 20


def salvaged_steps(source: Source, parser: Parser, offset: int, error: UdzError) -> Iterator[Step]:
    """The verified text from `offset` on. At least one step is a gap, for `error`."""
    if isinstance(error, MissingStart) and source.size() is None:
        # Recovery must seek, and nothing of the pipe has been let go yet.
        with TemporaryFile() as copy:
            yield from _copy_pipe(parser.source, copy)
            yield from salvaged_steps(FileSource(copy), parser, offset, error)
        return
    block = error.record if isinstance(error, LostBlock) else None
    line_index, has_gap = _line_index(source), False
    pieces = chain(verified_after(source, parser, offset, error, block), [(-1, b"")])
    for (start, text), (next_start, next_text) in pairwise(pieces):
        if start > offset or not text:
            is_first = isinstance(error, MissingStart) and not has_gap
            goes_on = bool(next_text) and next_start == start + len(text)
            starts_line = is_first and _was_flushed_by_line(source, text, goes_on)
            lines = _lines_before(line_index, start)
            yield Gap(error, start - offset or None, lines, starts_line=starts_line)
            has_gap = True
        if text:
            yield Work.of_text(text)
        offset = start + len(text)
    if isinstance(error, TruncatedError) or not has_gap:
        yield Gap(error, None)


def _was_flushed_by_line(source: Source, first_block: bytes, goes_on: bool) -> bool:
    """Whether the first block that remains of a file is taken to start with a whole line.

    The file does not say. The blocks of a live log end where lines do, and those of a file that
    was compressed at once hardly ever do, but for the last. So a last block counts only if the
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
    if source.size() is not None:
        with suppress(UdzError):
            return LineIndex(RangeReader(source, Pool(1), lambda _repair: None))
    return None


def _lines_before(line_index: LineIndex | None, offset: int) -> int | None:
    try:
        return line_index.listed_before(offset) if line_index else None
    except UdzError:
        return None
