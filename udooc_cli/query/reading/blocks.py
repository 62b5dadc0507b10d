"""The blocks of a udz file as work, in which as little is decoded as a search needs."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from udooc_cli.archive.sources import PipeSource
from udooc_cli.archive.steps import steps_of
from udooc_cli.container.records import RECOVER_HINT
from udooc_cli.errors import DamageError, FormatError
from udooc_cli.foreign.detection import FIRST_BLOCK_REACH, starts_plainly
from udooc_cli.kernels import _native
from udooc_cli.kinds.decode import Block, invalid
from udooc_cli.query.reading.steps import WINDOW_SIZE, Step, Work

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from udooc_cli.foreign.intake import Intake
    from udooc_cli.query.skipping import Skipper
    from udooc_cli.query.stretch import Stretch


def block_steps(
    intake: Intake, skipper: Skipper, on_repair: Callable[[str], None]
) -> Generator[Step, None, bool]:
    """False, with the file left unread, if what it holds is for the reader of any format."""
    intake.mark(FIRST_BLOCK_REACH)
    is_first = True
    for step in steps_of(intake.source or PipeSource(intake.read), on_repair):
        if is_first and step is not None:
            if isinstance(step, Block) and not starts_plainly(step):
                intake.rewind()
                return False
            is_first = False
            intake.unmark()
        if isinstance(step, Block):
            yield work_of(step, skipper)
        else:
            yield Work.of_text(step) if isinstance(step, bytes) else step
    return True


def work_of(block: Block, skipper: Skipper) -> Work:
    work = Work(block.record.header.data_size, BlockText(block, skipper).feed, block.decode)
    work.block = block
    return work


class BlockText:
    """Every stored byte has passed its CRC. If all of them are decoded, so must the text."""

    def __init__(self, block: Block, skipper: Skipper) -> None:
        self._block, self._contents, self._skipper = block, block.contents, skipper
        self._buffer, self._crc = b"", 0

    def feed(self, stretch: Stretch) -> Iterator[None]:
        record = self._block.record
        try:
            plan = self._skipper.plan(self._contents, self._block.payload)
        except FormatError as error:
            raise invalid(record, error) from None
        if not plan and self._contents.is_one_piece:
            self._pass_over(stretch)
            return
        if [run for run, _ in plan] != [self._contents.pieces]:
            yield from self._feed_some(plan, stretch)
            return
        yield from self._feed_run(self._contents.pieces, stretch)
        if self._crc != record.header.data_crc:
            raise DamageError(f"{record} is damaged; {RECOVER_HINT}")

    def _pass_over(self, stretch: Stretch) -> None:
        """The block ends a line. Its filter cannot see a needle that starts before it."""
        contents = self._contents
        stretch.head = lambda: self._decode(contents.pieces).partition(b"\n")[0] + b"\n"
        stretch.head_may_end_needle = True
        stretch.jump(contents.starts[-1], (contents.lines_before() or [])[-1], starts_line=True)

    def _feed_some(self, plan: list[tuple[range, bool]], stretch: Stretch) -> Iterator[None]:
        starts, lines_before = self._contents.starts, self._contents.lines_before() or []
        if not plan or plan[0][0].start:
            first = range(bisect_right(lines_before, 0))
            stretch.head = lambda: self._decode(first).partition(b"\n")[0] + b"\n"
        for run, starts_line in plan:
            if run.start:
                stretch.jump(starts[run.start], lines_before[run.start], starts_line=starts_line)
            yield from self._feed_run(run, stretch)
        if not plan or plan[-1][0].stop < len(self._contents.pieces):
            last = self._contents.pieces[bisect_left(lines_before, lines_before[-1]) - 1 :]
            stretch.end_unread(
                starts[-1], lines_before[-1], lambda: self._decode(last).rpartition(b"\n")[2]
            )

    def _feed_run(self, run: range, stretch: Stretch) -> Iterator[None]:
        starts, start = self._contents.starts, run.start
        while start < run.stop:
            fitting = bisect_right(starts, starts[start] + WINDOW_SIZE, start, run.stop + 1) - 1
            stop = max(fitting, start + 1)
            size = starts[stop] - starts[start]
            if size > len(self._buffer):
                self._buffer = _native.blank(max(size, min(WINDOW_SIZE, starts[-1])))
            crc = self._decode_into(range(start, stop), self._buffer)
            self._crc = _native.join_crc32(self._crc, crc, size)
            stretch.feed(self._buffer, 0, size)
            start = stop
            yield

    def _decode(self, pieces: range) -> bytes:
        self._decode_into(pieces, text := _native.blank(self._contents.size_of(pieces)))
        return text

    def _decode_into(self, pieces: range, out: bytes) -> int:
        entry = self._contents.entry(self._block.payload, pieces)
        try:
            return self._contents.decode_into(entry, pieces, out, 0)
        except FormatError as error:
            raise invalid(self._block.record, error) from None
