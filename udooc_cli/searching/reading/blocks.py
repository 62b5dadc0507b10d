"""The text of a udz file, block by block, and what can be proved of it past damage."""

from __future__ import annotations

import errno

from udooc_cli.errors import DamageError, TruncatedError, UdzError
from udooc_cli.searching.reading.block_text import BlockText
from udooc_cli.searching.reading.intake import Intake
from udooc_cli.searching.reading.steps import Gap, Step, Work
from udooc_cli.searching.skipping import Skipper
from udooc_cli.stream.blocks import Block, Blocks, LostBlock
from udooc_cli.stream.sources import PipeSource, Starved

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator


def block_steps(
    intake: Intake, skipper: Skipper, on_repair: Callable[[str], None]
) -> Iterator[Step]:
    blocks = Blocks(intake.source or PipeSource(intake.read), on_repair)
    cuts, cuts_passed, offset = blocks.parser.truncations, 0, 0
    while (found := _next_block(blocks)) is not None:
        if isinstance(found, Starved):
            yield None
            continue
        for cut in cuts[cuts_passed:]:
            if not cut.is_last:
                cuts_passed += 1
                yield Gap(cut.error(), None, starts_line=True)
        if isinstance(found, Block):
            offset = found.record.stop
            yield Work(found.record.header.data_size, BlockText(found, skipper).feed)
        elif isinstance(found, TruncatedError) and cuts_passed == len(cuts) > 0:
            return
        # Recovery counts the bytes of a cut block, so past one its offsets are not these.
        elif intake.source and not cuts_passed:
            from udooc_cli.searching.reading.salvage import salvaged_steps

            yield from salvaged_steps(intake.source, offset, found)
            return
        elif isinstance(found, LostBlock):
            yield Gap(found, found.record.header.data_size)
        else:
            raise found


def _next_block(blocks: Blocks) -> Block | Starved | UdzError | None:
    try:
        return blocks.next_block()
    except (Starved, UdzError) as error:
        return error
    except OSError as error:
        if error.errno != errno.EIO:
            raise
        return DamageError(f"{error.strerror}; try `udz repair`")
