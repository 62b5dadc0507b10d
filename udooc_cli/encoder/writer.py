"""Writing a stream: input is split into blocks, coded in parallel and emitted in order.

A signal handler may raise at any call or turn of a loop. So each step works on the side, and then
takes effect in one assignment, which holds neither. An interrupted step is simply done again.
"""

from __future__ import annotations

from udooc_cli.container.packer import Packer
from udooc_cli.encoder.blocks import MEMORY_PER_BYTE, encode_blocks
from udooc_cli.encoder.outlet import CallbackOutlet, Outlet
from udooc_cli.encoder.seeding import is_prose
from udooc_cli.kernels import _native
from udooc_cli.threads.crew import came_from_handler
from udooc_cli.threads.pool import Job

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.container.packer import Draft
    from udooc_cli.encoder.settings import Settings
    from udooc_cli.threads.pool import Pool

_QUICK_SIZE = 1 << 15
# Blocks of at least this size end with a line.
_LEAST_ROUNDED_SIZE = 1 << 16


def _warn(fault: str) -> None:
    import warnings

    warnings.warn(fault, RuntimeWarning, stacklevel=1)


class Writer:
    """Only a failure of the output loses data. After any other error, calls carry on."""

    def __init__(
        self,
        emit: Callable[[bytes], object] | Outlet,
        settings: Settings,
        pool: Pool,
        on_fault: Callable[[str], object] = _warn,
    ) -> None:
        """`on_fault` is told of each block that was stored because it failed its check."""
        self._on_fault = on_fault
        self._outlet = emit if isinstance(emit, Outlet) else CallbackOutlet(emit)
        self._settings, self._pool = settings, pool
        pool.fit(MEMORY_PER_BYTE * settings.block_size)
        self._packer = Packer(settings.parity, settings.format_version)
        # The first buffer grows as it fills. Later ones have a block's size, and are used again.
        self._buffer, self._filled = bytearray(), 0
        self._spares: list[bytearray] = []
        self._jobs: list[tuple[Job[list[Draft]], bytearray | None]] = []
        self._submitted = 0
        self._finished = False

    @property
    def room(self) -> int:
        """How much more the block being filled takes."""
        return self._settings.block_size - self._filled

    @property
    def is_coding(self) -> bool:
        return bool(self._jobs)

    @property
    def accepted_size(self) -> int:
        return self._submitted + self._filled

    @property
    def coded_size(self) -> int:
        """How much of the input has been emitted."""
        return self._packer.data_size

    def write(self, data: bytes | memoryview) -> None:
        """`data` is flat bytes, free to change afterwards. Up to a block is taken whole or not."""
        if self._finished or self._outlet.failure:
            self._refuse()
        stop = self._filled + len(data)
        if stop < self._settings.block_size:
            self._buffer[self._filled : stop] = data
            self._filled = stop
        else:
            self.write(self._take_blocks(memoryview(data)))

    def write_all(self, data: memoryview) -> None:
        """The stream's only write. Bytes cannot change, so even the last block needs no copy."""
        if not isinstance(data.obj, bytes):
            self.write(data)
        elif rest := self._take_blocks(data, is_all=True):
            self.emit_finished()
            self._submit([(rest, None)], self._buffer, 0)

    def end_block(self) -> None:
        if self._filled:
            self._submit([(memoryview(self._buffer[: self._filled]), None)], self._buffer, 0)

    def emit_finished(self) -> None:
        self._emit_down_to(self._pool.window - 1)

    def flush(self) -> None:
        """Emit all input so far, in blocks that a reader can decode at once."""
        self.end_block()
        self._emit_down_to(0)

    def finish(self) -> None:
        self.flush()
        if not self._finished:
            self._buffer, self._spares = bytearray(), []
            records = [*self._outlet.records, self._packer.finish()]
            self._outlet.records, self._finished = records, True
            self._outlet.drain()

    def _refuse(self) -> None:
        raise self._outlet.failure or ValueError("the stream has been finished")

    def _take_blocks(self, data: memoryview, *, is_all: bool = False) -> memoryview:
        """Returns what is left, which does not fill the block."""
        needs_no_copy = isinstance(data.obj, bytes) and (
            is_all or len(data) > self._settings.block_size
        )
        while len(data) >= self.room:
            self.emit_finished()
            accepted = self.accepted_size
            if needs_no_copy and not self._filled:
                self._submit([(data[: self._end_of(data[: self.room])], None)], self._buffer, 0)
            else:
                self._complete_block(data[: self._settings.block_size])
            data = data[self.accepted_size - accepted :]
        return data

    def _complete_block(self, data: memoryview) -> None:
        """Takes all the data, which fills the block. What follows the block's end is carried on."""
        self._buffer[self._filled :] = data[: self.room]
        block, successor = memoryview(self._buffer), self._spare_buffer()
        end, rest = self._end_of(block), data[self.room :]
        blocks: list[tuple[memoryview, bytearray | None]] = [(block[:end], self._buffer)]
        carried = [block[end:], rest]
        if len(block) - end + len(rest) >= len(block):
            second = memoryview(b"".join(carried))
            end = self._end_of(second[: len(block)])
            blocks, carried = [*blocks, (second[:end], None)], [second[end:]]
        filled = 0
        for part in carried:
            memoryview(successor)[filled : filled + len(part)] = part
            filled += len(part)
        self._submit(blocks, successor, filled)

    def _end_of(self, block: memoryview) -> int:
        """A block that ends with a row can be searched and cut without its neighbours."""
        is_rounded = self._settings.may_choose_kinds and len(block) >= _LEAST_ROUNDED_SIZE
        return _native.block_end(block) if is_rounded and not is_prose(block) else len(block)

    def _spare_buffer(self) -> bytearray:
        try:
            return self._spares.pop() if self._spares else bytearray(self._settings.block_size)
        except MemoryError as error:
            if came_from_handler(error):
                raise
        self._pool.retreat()
        self._emit_down_to(0)
        return self._spares.pop() if self._spares else bytearray(self._settings.block_size)

    def _submit(
        self, blocks: list[tuple[memoryview, bytearray | None]], successor: bytearray, filled: int
    ) -> None:
        """Each block comes with the buffer that is free again once it is coded."""
        settings, size = self._settings, sum(len(block) for block, _ in blocks)
        jobs = [(_coding(block, settings), buffer) for block, buffer in blocks]
        state = [*self._jobs, *jobs], self._submitted + size, successor, filled
        self._jobs, self._submitted, self._buffer, self._filled = state
        for job, _ in jobs if size > _QUICK_SIZE else ():
            self._pool.start(job)
        self.emit_finished()

    def _emit_down_to(self, most: int) -> None:
        """Waits until at most so many jobs are left, and takes those that need no waiting."""
        if self._outlet.failure:
            self._refuse()
        self._outlet.drain()
        while self._jobs and (len(self._jobs) > most or _needs_no_waiting(self._jobs[0][0])):
            self._pack_oldest()
            self._outlet.drain()

    def _pack_oldest(self) -> None:
        (job, buffer), outlet = self._jobs[0], self._outlet
        packer, records = self._packer, outlet.records[:]
        drafts = job.result()
        for draft in drafts:
            packer, record = packer.add(draft)
            records.append(record)
        self._packer, self._jobs, outlet.records = packer, self._jobs[1:], records
        if buffer and job.is_settled:
            self._spares.append(buffer)
        for draft in drafts:
            if draft.fault:
                self._on_fault(draft.fault)


def _coding(block: memoryview, settings: Settings) -> Job[list[Draft]]:
    return Job(lambda: encode_blocks(block, settings))


def _needs_no_waiting(job: Job[list[Draft]]) -> bool:
    return job.done or job.crew is None
