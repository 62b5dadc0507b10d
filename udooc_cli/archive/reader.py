"""Reading streams from front to back, with blocks decoded ahead in parallel."""

from __future__ import annotations

from udooc_cli.archive.blocks import Blocks, Verification, read_failure, read_pieces
from udooc_cli.archive.sources import Starved, patiently
from udooc_cli.container.records import Record
from udooc_cli.container.source import Source, ViewSource
from udooc_cli.errors import DamageError, OutputLimitError, UdzError, check_output_limit
from udooc_cli.kernels import _native
from udooc_cli.kinds.decode import Block, open_contents
from udooc_cli.kinds.registry import kind_of
from udooc_cli.threads.pool import QUICK_SIZE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from udooc_cli.threads.pool import Job, Pool


EVERYTHING = range(1 << 63)


class Reader:
    def __init__(
        self,
        source: Source,
        pool: Pool,
        on_repair: Callable[[str], None],
        *,
        max_output: int | None = None,
        read_ahead: bool = True,
        one_stream: bool = False,
        wanted: range = EVERYTHING,
        check_parity: bool = False,
        salvage: bool = False,
    ) -> None:
        """Blocks outside `wanted` are skipped, and reading ends with it.

        With `salvage`, a fault is raised only after the text that recovery can verify from there,
        up to the first gap. That may read the rest of the file.
        """
        self._source, self._salvage = source, salvage
        self._pool, self._on_repair, self._read_ahead = pool, on_repair, read_ahead
        self._max_output, self._wanted = max_output, wanted
        one_stream = one_stream or not wanted
        self.blocks = Blocks(source, on_repair, check_parity=check_parity, one_stream=one_stream)
        self._jobs: list[tuple[Record, bytes, Job[None]]] = []
        self._error: UdzError | None = None  # raised once the good data before it is delivered
        self._ended = False
        self._offset = 0  # in the output, after the last block that was taken
        self._salvaged: Iterator[bytes] = iter(())
        # How far into the input the delivered data reaches.
        self.delivered_position = 0

    @property
    def parsed_position(self) -> int:
        """How much of the input has been taken: what was parsed, and the `surplus`."""
        return self.blocks.tape.taken or self.blocks.position

    @property
    def surplus(self) -> bytes:
        """What a search for parity took from a pipe beyond the records that were parsed."""
        position = self.blocks.position
        return bytes(self.blocks.tape.read_at(position, self.parsed_position - position))

    def first_pieces(self, size: int) -> bytes:
        """At least the file's first `size` bytes, for a caller that may want no more.

        Nothing is consumed. Empty if it would save little, or if anything is amiss, which
        `next_data` then repairs or reports. The source must be able to seek.
        """
        try:
            record = None if self._offset or self._ended else self.blocks.peek()
            if not record or record.stop <= 2 * size or kind_of(record.header).is_one_piece:
                return b""
            header, tape = record.header, self.blocks.tape
            metadata = record.read_section(tape, 0, header.metadata_size)
            parity = record.read_section(tape, header.parity_start, header.tail_start)
            contents = open_contents(record, metadata, parity, _give_up)
            return read_pieces(tape, record, contents, contents.pieces_before(size)) or b""
        except UdzError:
            return b""

    def chunks(self, wait: Callable[[], object]) -> Iterator[bytes]:
        """All the data. `wait` is called whenever the source has nothing yet."""
        while data := patiently(self.next_data, wait):
            yield data

    def next_data(self, *, read_ahead: bool = True) -> bytes:
        """The next block's data; empty at the end. After Starved, the call can be repeated."""
        self._fill_window(self._pool.window if read_ahead and self._read_ahead else 1)
        if not self._jobs:
            if salvaged := next(self._salvaged, b""):
                return salvaged
            if self._error:
                raise self._error
            return b""
        record, out, job = self._jobs[0]
        job.result()
        # Last, so that a call repeated after an error cannot skip the block.
        del self._jobs[0]
        self.delivered_position = record.end_position
        return out[max(self._wanted.start - record.start, 0) : self._wanted.stop - record.start]

    def _fill_window(self, window: int) -> None:
        try:
            while len(self._jobs) < window and not self._ended:
                self._take_block()
        except UdzError as error:
            self._fail(error)
        except OSError as error:
            if not (self._salvage and self._source.size() is not None):
                raise
            self._fail(read_failure(error))
        except (Starved, MemoryError):
            # Delivering what is in hand gives time for the one, and room for the other.
            if not self._jobs:
                raise

    def _fail(self, error: UdzError) -> None:
        # A file whose start is not udz has no beginning to deliver, and may be large.
        has_begun = self.blocks.position and not isinstance(error, OutputLimitError)
        if self._salvage and has_begun and self._offset < self._wanted.stop:
            self._salvaged = self._salvaged_after(error)
        self._error, self._ended = error, True

    def _salvaged_after(self, error: UdzError) -> Iterator[bytes]:
        offset = self._offset
        for start, text in self.blocks.verified_after(offset, error):
            if start > offset or not text or start >= self._wanted.stop:
                return
            offset += len(text)
            check_output_limit(offset, self._max_output)
            if wanted := text[max(self._wanted.start - start, 0) : self._wanted.stop - start]:
                yield wanted

    def _take_block(self) -> None:
        if (record := self.blocks.peek()) is None:
            self._ended = True
            return
        check_output_limit(record.stop, self._max_output)
        if self._wanted and record.stop > self._wanted.start:
            block, out = self.blocks.verify(), _native.blank(record.header.data_size)
            self._jobs.append((record, out, submit_block(block, out, 0, self._pool)))
        self.blocks.skip()
        self._offset, self._ended = record.stop, record.stop >= self._wanted.stop
        if self._ended and self.blocks.truncations:
            raise self.blocks.truncations[0].error()


def _give_up(place: str) -> None:
    raise DamageError(place)


def submit_block(
    block: Block, out: bytes, offset: int, pool: Pool, *, alone: bool = False
) -> Job[None]:
    """For a block that is `alone` the caller would only wait, so it takes a share itself."""
    quick = alone or block.record.header.data_size < QUICK_SIZE
    return pool.submit(lambda: block.decode_into(out, offset, pool), quick=quick)


def decode_on(pool: Pool, block: Block) -> bytes:
    out = _native.blank(block.record.header.data_size)
    submit_block(block, out, 0, pool).result()
    return out


def decode_all(
    data: memoryview, pool: Pool, on_repair: Callable[[str], None], max_output: int | None
) -> bytes:
    """Every block goes straight to its place in the result, so nothing is copied."""
    blocks = Blocks(ViewSource(data), on_repair)
    records = _all_records(blocks, max_output)
    out = _native.blank(records[-1].stop if records else 0)
    jobs: list[Job[None]] = []
    for record in records:
        block = Verification(record, blocks.tape).result(on_repair)
        jobs.append(submit_block(block, out, record.start, pool, alone=len(records) == 1))
        while jobs and (len(jobs) >= pool.window or record is records[-1]):
            jobs.pop(0).result()
    return out


def _all_records(blocks: Blocks, max_output: int | None) -> list[Record]:
    records: list[Record] = []
    try:
        for record in blocks.records():
            check_output_limit(record.stop, max_output)
            records.append(record)
    except DamageError:
        # Bytes added to the block before, or lost from it, are the better explanation.
        for last in records[-1:]:
            Verification(last, blocks.tape).result(lambda _: None)
        raise
    return records
