"""The text of a udz file, block by block, and what can be proved of it past damage."""

from __future__ import annotations

from udooc_cli.errors import UdzError
from udooc_cli.searching.reading.block_text import BlockText
from udooc_cli.searching.reading.intake import Intake
from udooc_cli.searching.reading.steps import Gap, Step, Work
from udooc_cli.searching.skipping import Skipper
from udooc_cli.stream.blocks import Blocks, LostBlock
from udooc_cli.stream.sources import PipeSource, Starved

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator


def block_steps(
    intake: Intake, skipper: Skipper, on_repair: Callable[[str], None]
) -> Iterator[Step]:
    blocks, offset = Blocks(intake.source or PipeSource(intake.read), on_repair), 0
    while True:
        try:
            if (block := blocks.next_block()) is None:
                return
            offset = block.record.stop
            yield Work(block.record.header.data_size, BlockText(block, skipper).feed)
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
