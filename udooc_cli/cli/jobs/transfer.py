"""Moving one input's bytes through the codec."""

from __future__ import annotations

import time

from udooc_cli.cli.files.inputs import is_ready

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.cli.files.inputs import Input
    from udooc_cli.cli.options import Options
    from udooc_cli.stream.sources import PipeSource

    Write = Callable[[bytes], object]
    # Told how many bytes of the input have been dealt with.
    Progress = Callable[[int], object]
    OnRepair = Callable[[str], None]

# How long an idle pipe is waited on before finished blocks are looked for.
_PATIENCE_SECONDS = 0.02


def compress(source: Input, write: Write, options: Options, progress: Progress) -> None:
    from udooc_cli.stream.writer import Writer

    def emit(record: bytes) -> None:
        write(record)
        progress(writer.coded_size)

    writer: Writer = Writer(emit, options.settings, options.pool)
    deadline = None
    while not source.is_outrunning_us():
        patience = None if deadline is None else max(deadline - time.monotonic(), 0)
        if writer.is_coding:
            patience = _PATIENCE_SECONDS if patience is None else min(patience, _PATIENCE_SECONDS)
        data = source.read(writer.room, patience)
        if data == b"":
            break
        if data:
            progress(writer.coded_size)
            writer.write(memoryview(data))
        if options.flush_after is None or writer.room == options.settings.block_size:
            deadline = None
        elif deadline is None:
            deadline = time.monotonic() + options.flush_after
        elif time.monotonic() >= deadline:
            writer.end_block()
            deadline = None
        writer.emit_finished()
    writer.finish()


def pipe_source(source: Input, patience: float | None = None) -> PipeSource:
    """With no `patience`, it waits for its bytes and never raises Starved."""
    from udooc_cli.stream.sources import PipeSource

    def read(size: int) -> bytes | None:
        while (data := source.read(size, patience)) is None and patience is None:
            pass
        return data

    pipe = PipeSource(read)
    pipe.at_rest = source.is_regular
    return pipe


def decompress(
    source: Input,
    write: Write,
    options: Options,
    progress: Progress,
    on_repair: OnRepair,
    wanted: range | None = None,
) -> None:
    from udooc_cli.stream.reader import EVERYTHING, Reader
    from udooc_cli.stream.sources import Starved

    reader = Reader(
        pipe_source(source, _PATIENCE_SECONDS),
        options.pool,
        on_repair,
        max_output=options.max_output,
        wanted=EVERYTHING if wanted is None else wanted,
    )
    while True:
        try:
            data = reader.next_data()
        except Starved:
            is_ready(source.fd, None)
            continue
        if not data:
            return
        write(data)
        progress(reader.delivered_position)
