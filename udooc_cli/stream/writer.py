"""Writing a stream: input is cut into blocks, coded in parallel and emitted in order."""

from __future__ import annotations

from udooc_cli.block.encode import encode_blocks
from udooc_cli.container.headers import STREAM_HEADER
from udooc_cli.container.index import Ledger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.block.settings import Settings
    from udooc_cli.container.draft import Draft
    from udooc_cli.stream.pool import Job, Pool

_QUICK_SIZE = 1 << 15


class _Fuse:
    """Once work done under it has failed, all later work fails in the same way."""

    def __init__(self) -> None:
        self._error: BaseException | None = None

    def __enter__(self) -> None:
        if self._error is not None:
            raise self._error

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        self._error = error


class Writer:
    """Calls `emit` on the caller's thread only, so a failed write is never missed."""

    def __init__(self, emit: Callable[[bytes], object], settings: Settings, pool: Pool) -> None:
        self._emit, self._settings, self._pool = emit, settings, pool
        self._ledger = Ledger()
        self._unsent_header = STREAM_HEADER
        self._partial = bytearray()
        self._jobs: list[Job[list[Draft]]] = []
        # Once a block is lost there must be no end record, so that the stream reads as cut.
        self._fuse = _Fuse()

    @property
    def room(self) -> int:
        """How much more the block being filled takes."""
        return self._settings.block_size - len(self._partial)

    @property
    def is_coding(self) -> bool:
        return bool(self._jobs)

    @property
    def coded_size(self) -> int:
        """How much of the input has been emitted."""
        return self._ledger.data_size

    def write(self, data: memoryview) -> None:
        """`data` is flat bytes. The caller may change it afterwards."""
        with self._fuse:
            while len(data) >= self.room:
                piece, data = data[: self.room], data[self.room :]
                if self._partial or not isinstance(piece.obj, bytes):
                    self._partial += piece
                    self.end_block()
                else:
                    self._submit(piece)
            self._partial += data

    def end_block(self) -> None:
        with self._fuse:
            if self._partial:
                block, self._partial = self._partial, bytearray()
                self._submit(memoryview(block))

    def emit_finished(self) -> None:
        with self._fuse:
            while self._jobs and self._jobs[0].done:
                self._emit_oldest()

    def flush(self) -> None:
        """Emit all input so far, in blocks that a reader can decode at once."""
        with self._fuse:
            self.end_block()
            while self._jobs:
                self._emit_oldest()

    def finish(self) -> None:
        with self._fuse:
            self.flush()
            self._send(self._ledger.end_draft().pack(self._ledger.data_size, self._ledger.tag))

    def _submit(self, block: memoryview) -> None:
        settings = self._settings
        quick = len(block) <= _QUICK_SIZE
        self._jobs.append(self._pool.submit(lambda: encode_blocks(block, settings), quick=quick))
        if len(self._jobs) >= self._pool.window:
            self._emit_oldest()
        self.emit_finished()

    def _emit_oldest(self) -> None:
        for draft in self._jobs.pop(0).result():
            self._send(self._ledger.pack_block(draft))

    def _send(self, record: bytes) -> None:
        header, self._unsent_header = self._unsent_header, b""
        self._emit(header + record)
