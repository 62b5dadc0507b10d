"""The text of a udz file, block by block, and what can be proved of it past damage."""

from __future__ import annotations

from udooc_cli.archive.blocks import Block, Blocks, LostBlock, read_failure
from udooc_cli.archive.sources import PipeSource, Starved
from udooc_cli.errors import TruncatedError, UdzError
from udooc_cli.foreign.detection import FIRST_BLOCK_REACH, starts_plainly
from udooc_cli.foreign.intake import Intake
from udooc_cli.query.reading.block_text import BlockText
from udooc_cli.query.reading.steps import Gap, Step, Work
from udooc_cli.query.skipping import Skipper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator


def block_steps(
    intake: Intake, skipper: Skipper, on_repair: Callable[[str], None]
) -> Generator[Step, None, bool]:
    """False, with the file left unread, if what it holds is for the reader of any format."""
    intake.mark(FIRST_BLOCK_REACH)
    is_first = True
    source = intake.source or PipeSource(intake.read)
    blocks = Blocks(source, on_repair)
    truncations, passed, offset = blocks.parser.truncations, 0, 0
    while (found := _next_block(blocks)) is not None:
        if isinstance(found, Starved):
            yield None
            continue
        if is_first and isinstance(found, Block) and not starts_plainly(found):
            intake.rewind()
            return False
        is_first = False
        intake.unmark()
        for truncation in truncations[passed:]:
            if not truncation.is_last:
                passed += 1
                yield Gap(truncation.error(), None, starts_line=True)
        if isinstance(found, Block):
            offset = found.record.stop
            yield Work(found.record.header.data_size, BlockText(found, skipper).feed, found.decode)
            continue
        if isinstance(found, TruncatedError) and passed == len(truncations) > 0:
            break
        from udooc_cli.query.reading.salvage import salvaged_steps

        yield from salvaged_steps(source, blocks.parser, offset, found)
        # A file has now been read to its end. A pipe can go on only after a lost block.
        if intake.source or not isinstance(found, LostBlock):
            break
        offset = found.record.stop
    return True


def _next_block(blocks: Blocks) -> Block | Starved | UdzError | None:
    try:
        return blocks.next_block()
    except (Starved, UdzError) as error:
        return error
    except OSError as error:
        return read_failure(error)
