"""The text of a udz file, block by block, and what can be proved of it past damage."""

from __future__ import annotations

from bisect import bisect_right
from functools import partial

from udooc_cli.block.decode import invalid
from udooc_cli.container.headers import SPAN_SIZE
from udooc_cli.container.records import RECOVER_HINT
from udooc_cli.errors import DamageError, FormatError, UdzError
from udooc_cli.kernels import _native
from udooc_cli.searching.reading.intake import Intake
from udooc_cli.searching.reading.steps import Gap, Step, Work
from udooc_cli.searching.skipping import Skipper
from udooc_cli.searching.stretch import WINDOW_SIZE, Stretch
from udooc_cli.stream.blocks import Block, Blocks, LostBlock
from udooc_cli.stream.sources import PipeSource, Starved

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from udooc_cli.block.contents import Contents


def block_steps(
    intake: Intake, skipper: Skipper, on_repair: Callable[[str], None]
) -> Iterator[Step]:
    blocks, offset = Blocks(intake.source or PipeSource(intake.read), on_repair), 0
    while True:
        try:
            if (block := blocks.next_block()) is None:
                return
            offset = block.record.stop
            yield Work(block.record.header.data_size, partial(_feed_block, block, skipper))
        except Starved:
            yield None
        except UdzError as error:
            # Recovery counts the bytes of a cut block, so past one its offsets are not these.
            if intake.source and all(cut.offset >= offset for cut in blocks.parser.cuts):
                from udooc_cli.searching.reading.salvage import salvaged_steps

                yield from salvaged_steps(intake.source, offset, error)
                return
            if not isinstance(error, LostBlock):
                raise
            offset = error.record.stop
            yield Gap(error, error.record.header.data_size)


def _feed_block(block: Block, skipper: Skipper, stretch: Stretch) -> Iterator[None]:
    """Every stored byte has passed its CRC. If all of them are decoded, so must the text."""
    contents, payload, record = block.contents, block.payload, block.record
    buffer, crc = b"", 0
    try:
        plan = skipper.plan(contents, payload)
        lines_before = contents.lines_before() if len(plan) > 1 else None
        for run, starts_line in plan:
            if run.start and lines_before:
                start = contents.starts[run.start]
                stretch.jump(start, lines_before[run.start], starts_line=starts_line)
            for window in _windows(contents, run):
                size, entry = contents.size_of(window), contents.spans_under(window).start
                buffer = buffer if size <= len(buffer) else _native.blank(max(size, WINDOW_SIZE))
                found = contents.decode_into(payload[entry * SPAN_SIZE :], window, buffer, 0)
                crc = _native.join_crc32(crc, found, size)
                stretch.feed(buffer, 0, size)
                yield
    except FormatError as error:
        raise invalid(record, error) from None
    if len(plan) == 1 and crc != record.header.data_crc:
        raise DamageError(f"{record} is damaged; {RECOVER_HINT}")


def _windows(contents: Contents, run: range) -> Iterator[range]:
    start = run.start
    while start < run.stop:
        limit = contents.starts[start] + WINDOW_SIZE
        stop = max(bisect_right(contents.starts, limit, start, run.stop + 1) - 1, start + 1)
        yield range(start, stop)
        start = stop
