"""Reading streams from front to back, with blocks decoded ahead in parallel."""

from __future__ import annotations

from udooc_cli.block.decode import QUICK_SIZE, decode_block
from udooc_cli.container.headers import END
from udooc_cli.container.parser import Parser, Record, Source
from udooc_cli.errors import OutputLimitError, UdzError
from udooc_cli.kernels import _native
from udooc_cli.stream.sources import MemorySource, Starved

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.stream.pool import Job, Pool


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
    ) -> None:
        """Blocks outside `wanted` are skipped, and reading ends with it."""
        self._source, self._pool, self._on_repair = source, pool, on_repair
        self._max_output, self._one_stream, self._wanted = max_output, one_stream, wanted
        self._window = pool.window if read_ahead else 1
        self._parser = Parser(source, on_repair)
        self._jobs: list[tuple[Record, bytes, Job[list[str]]]] = []
        self._record: Record | None = None  # parsed, its body still to be read
        self._error: UdzError | None = None  # raised once the good data before it is delivered
        self._ended = False
        # How far into the input the delivered data reaches.
        self.delivered_position = 0

    @property
    def parsed_position(self) -> int:
        return self._parser.position

    def next_data(self) -> bytes:
        """The next block's data; empty at the end. After Starved, the call can be repeated."""
        self._fill_window()
        if not self._jobs:
            if self._error:
                raise self._error
            return b""
        record, out, job = self._jobs[0]
        for repair in job.result():
            self._on_repair(repair)
        # Last, so that a call repeated after an error cannot skip the block.
        del self._jobs[0]
        self.delivered_position = record.position + record.header.record_size
        return out[max(self._wanted.start - record.start, 0) : self._wanted.stop - record.start]

    def _fill_window(self) -> None:
        try:
            while len(self._jobs) < self._window and not self._ended:
                self._take_record()
        except UdzError as error:
            self._error, self._ended = error, True
        except Starved:
            if not self._jobs:
                raise

    def _take_record(self) -> None:
        record = self._record = self._record or self._parser.next_record()
        if record is None or record.header.kind == END:
            self._ended = record is None or self._one_stream or not self._wanted
        else:
            check_output_limit(record.stop, self._max_output)
            if self._wanted and record.stop > self._wanted.start:
                body, out = record.read_body(self._source), _native.blank(record.header.data_size)
                self._jobs.append((record, out, submit_block(record, body, out, 0, self._pool)))
            self._ended = record.stop >= self._wanted.stop
        self._record = None


def check_output_limit(size: int, max_output: int | None) -> None:
    if max_output is not None and size > max_output:
        raise OutputLimitError(f"the output would pass the limit of {max_output} bytes")


def submit_block(
    record: Record, body: memoryview, out: bytes, offset: int, pool: Pool
) -> Job[list[str]]:
    quick = record.header.data_size < QUICK_SIZE
    return pool.submit(lambda: decode_block(record, body, out, offset, pool), quick=quick)


def read_block(
    record: Record, body: memoryview, pool: Pool, on_repair: Callable[[str], None]
) -> bytes:
    out = _native.blank(record.header.data_size)
    for repair in submit_block(record, body, out, 0, pool).result():
        on_repair(repair)
    return out


def decode_all(
    data: memoryview, pool: Pool, on_repair: Callable[[str], None], max_output: int | None
) -> bytes:
    """Every block goes straight to its place in the result, so nothing is copied."""
    source = MemorySource(data)
    blocks = []
    for record in iter(Parser(source, on_repair).next_record, None):
        check_output_limit(record.stop, max_output)
        if record.header.kind != END:
            blocks.append((record, record.read_body(source)))
    out = _native.blank(blocks[-1][0].stop if blocks else 0)
    jobs: list[Job[list[str]]] = []
    for record, body in blocks:
        jobs.append(submit_block(record, body, out, record.start, pool))
        while jobs and (len(jobs) >= pool.window or record is blocks[-1][0]):
            for repair in jobs.pop(0).result():
                on_repair(repair)
    return out
