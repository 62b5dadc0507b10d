"""Moving one input's bytes through the codec."""

from __future__ import annotations

import io
import time

from udooc_cli.cli.files.inputs import PIPE_SIZE, is_ready
from udooc_cli.cli.messages import say
from udooc_cli.container.foreign import CONVERTIBLE, SIGNATURE_SIZE, foreign_format

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from udooc_cli.archive.reader import Reader
    from udooc_cli.archive.sources import FileSource, PipeSource
    from udooc_cli.cli.files.inputs import Input
    from udooc_cli.cli.options import Options
    from udooc_cli.cli.signals import DeferredSignals
    from udooc_cli.encoder.writer import Writer
    from udooc_cli.foreign.intake import Intake

    Write = Callable[[bytes], object]
    # Told how many bytes of the input have been dealt with.
    Progress = Callable[[int], object]
    OnRepair = Callable[[str], None]

# How long an idle pipe is waited on before finished blocks are looked for.
_PATIENCE_SECONDS = 0.02


def compress(
    source: Input,
    write: Write,
    options: Options,
    progress: Progress,
    deferred: DeferredSignals | None = None,
    read: Callable[[int, float | None], bytes | None] | None = None,
) -> None:
    """A signal that `deferred` holds back ends the input, and the stream is finished as usual.

    `read`, if given, supplies the source's decoded text in place of its bytes.
    """
    from udooc_cli.encoder.writer import Writer

    def emit(record: bytes) -> None:
        write(record)
        progress(writer.coded_size)

    writer: Writer = Writer(
        emit, options.settings, options.pool, lambda fault: say(f"{source.name}: {fault}")
    )
    flusher, start = _Flusher(writer, options), b""
    while read or not source.is_outrunning_us():
        patience = flusher.patience()
        if deferred:
            is_ready(source.fd, patience, alarm=deferred.alarm)
            patience = 0
        if deferred and deferred.is_due:
            # What its writer has put into a pipe, it cannot take back.
            writer.write(memoryview(source.borrow(PIPE_SIZE, 0) or b""))
            break
        data = (read or source.borrow)(writer.room, patience)
        if data:
            if missing := SIGNATURE_SIZE - len(start):
                start += data[:missing]
                _warn_if_compressed(source, start, options, is_decoded=read is not None)
            progress(writer.coded_size)
            writer.write(memoryview(data))
        elif data is not None:
            break
        flusher.flush_if_due()
        writer.emit_finished()
    writer.finish()


def _warn_if_compressed(source: Input, start: bytes, options: Options, *, is_decoded: bool) -> None:
    if len(start) == SIGNATURE_SIZE and (name := foreign_format(start)) in CONVERTIBLE:
        if is_decoded:
            warning = f"it holds {name} data, which stays as it is; `udz cat --any` decodes both"
        else:
            warning = f"it is already compressed with {name}; `udz convert` compresses its text"
        options.warn(f"{source.name}: warning: {warning}")


class _Flusher:
    """Ends a block once its first byte has waited for --flush-after."""

    def __init__(self, writer: Writer, options: Options) -> None:
        self._writer, self._options = writer, options
        self._deadline: float | None = None

    def patience(self) -> float | None:
        """How long input may be waited for."""
        limits = [_PATIENCE_SECONDS] if self._writer.is_coding else []
        if self._deadline is not None:
            limits.append(max(self._deadline - time.monotonic(), 0))
        return min(limits, default=None)

    def flush_if_due(self) -> None:
        seconds = self._options.flush_after
        if seconds is None or self._writer.room == self._options.settings.block_size:
            self._deadline = None
        elif self._deadline is None:
            self._deadline = time.monotonic() + seconds
        elif time.monotonic() >= self._deadline:
            self._writer.end_block()
            self._deadline = None


def pipe_source(source: Input, patience: float | None = None) -> PipeSource:
    """With no `patience`, it waits for its bytes and never raises Starved."""
    from udooc_cli.archive.sources import PipeSource

    def read(size: int) -> bytes | memoryview | None:
        while (data := source.borrow(size, patience)) is None and patience is None:
            pass
        return data

    pipe = PipeSource(read)
    pipe.at_rest = source.is_regular
    return pipe


def file_source(source: Input) -> FileSource:
    from udooc_cli.archive.sources import FileSource

    return FileSource(io.FileIO(source.fd, closefd=False))


def intake_of(source: Input) -> Intake:
    """For the reader of any format."""
    from udooc_cli.foreign.intake import Intake

    if not source.is_regular:
        return Intake(source.read, None, source.path)
    return Intake(source.read, file_source(source), source.path, lambda: source.status.st_mtime)


def compressed_source(source: Input) -> FileSource | PipeSource:
    """For `data_of`. A file can be read again for a repair, so nothing of it need be held."""
    if not source.is_regular:
        return pipe_source(source, _PATIENCE_SECONDS)
    file = file_source(source)
    source.bytes_read = file.size()
    return file


def decoded(
    source: Input,
    options: Options,
    progress: Progress,
    on_repair: OnRepair,
) -> Iterator[bytes]:
    from udooc_cli.archive.reader import Reader

    reader = Reader(
        compressed_source(source),
        options.pool,
        on_repair,
        max_output=options.max_output,
        salvage=True,
    )
    for data in data_of(reader, source):
        yield data
        progress(reader.delivered_position)


def data_of(reader: Reader, source: Input) -> Iterator[bytes]:
    return reader.chunks(waiter(source))


def waiter(source: Input) -> Callable[[], object]:
    """For when `compressed_source` has nothing yet."""
    return lambda: is_ready(source.fd, None)
