"""--rm: sources wait in a batch, so that small files share the cost of syncing.

The order is that of a single file: outputs are synced, then named, then their folders are
synced, and only then do sources go. An interrupt discards the unnamed outputs and removes nothing.
"""

from __future__ import annotations

import os
import time

from udooc_cli.cli.files.syncing import begin_sync
from udooc_cli.cli.messages import succeeds
from udooc_cli.threads.pool import Pool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.cli.files.inputs import Input
    from udooc_cli.cli.files.outputs import FileOutput

    Pair = tuple[Input, FileOutput]

_MOST_FILES = 128
# These bound the extra space that a batch takes, and the work that an interrupt wastes.
_MOST_BYTES = 16 << 20
_MOST_SECONDS = 2
# The kernel merges syncs that wait at the same time.
_SYNCING_THREADS = 8


class Removals:
    def __init__(self, on_removed: Callable[[Input, FileOutput], None], *, sync: bool) -> None:
        self._on_removed, self._sync = on_removed, sync
        # Each waiting output holds a descriptor.
        self._most_files = min(_MOST_FILES, os.sysconf("SC_OPEN_MAX") // 4) if sync else 1
        self._deadline = 0.0
        self.waiting: list[Pair] = []
        self.failed = False

    def add(self, source: Input, output: FileOutput) -> None:
        """Takes over `output`, which is written and has its attributes."""
        output.replace_only_without_loss(source.name)
        if not self.waiting:
            self._deadline = time.monotonic() + _MOST_SECONDS
        self.waiting.append((source, output))
        size = sum(output.bytes_written for _, output in self.waiting)
        is_full = len(self.waiting) >= self._most_files or size >= _MOST_BYTES
        # Removing one name of a file changes its status, so its next name must be opened afresh.
        if is_full or time.monotonic() >= self._deadline or source.status.st_nlink > 1:
            self.settle()

    def make_way(self, source_path: str) -> None:
        """A large file is not worth keeping others waiting for, and may need the room they take."""
        is_large = os.path.isfile(source_path) and os.path.getsize(source_path) >= _MOST_BYTES
        if is_large or self.involves(source_path):
            self.settle()

    def involves(self, path: str) -> bool:
        return any(path in (source.path, output.name) for source, output in self.waiting)

    def settle(self) -> None:
        batch, self.waiting = self.waiting, []
        try:
            ready = self._with_files_synced(batch) if self._sync else batch
            ready = [pair for pair in ready if self._does(pair[1].publish, pair[1].name)]
            for source, output in self._with_folders_synced(ready) if self._sync else ready:
                if self._does(source.remove, source.name):
                    self._on_removed(source, output)
        finally:
            for _, output in batch:
                output.abandon()

    def _with_files_synced(self, batch: list[Pair]) -> list[Pair]:
        alone, pool = len(batch) == 1, Pool(_SYNCING_THREADS)
        for _, output in () if alone else batch:
            begin_sync(output.fd)
        jobs = [(pair, pool.submit(pair[1].sync, quick=alone)) for pair in batch]
        return [pair for pair, job in jobs if self._does(job.result, pair[1].name)]

    def _with_folders_synced(self, batch: list[Pair]) -> list[Pair]:
        """A sync that failed is not tried again: the error is reported once, the loss stays."""
        synced = set()
        for output in {output.folder: output for _, output in batch}.values():
            if self._does(output.sync_folder, output.name):
                synced.add(output.folder)
        return [pair for pair in batch if pair[1].folder in synced]

    def _does(self, step: Callable[[], object], name: str) -> bool:
        done = succeeds(step, name)
        self.failed |= not done
        return done
