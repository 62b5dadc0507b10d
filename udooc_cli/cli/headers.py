"""--header: a table's header comes first, and only once however many files have it."""

from __future__ import annotations

import os

from udooc_cli.cli.jobs.transfer import intake_of
from udooc_cli.foreign.intake import Intake
from udooc_cli.query.reading.reader import Reading
from udooc_cli.query.times.tables import Table, table_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from udooc_cli.cli.files.inputs import Input
    from udooc_cli.threads.pool import Pool

# A pipe that has given a row is waited for no longer than this, for rows to compare it with.
_PATIENCE_SECONDS = 0.5


class Headers:
    def __init__(self, pool: Pool, warn: Callable[[str], None]) -> None:
        self._pool, self._warn = pool, warn
        self._first: tuple[str, list[bytes]] | None = None

    def take(self, source: Input) -> tuple[bytes, bytes]:
        """The file's header, and what is to be printed of it. The file is left as it was."""
        table = self._table_of(source)
        if not table.header:
            return b"", b""
        if self._first is None:
            self._first = source.name, table.names
            return table.header, table.header + b"\n" * (table.header[-1:] not in b"\r\n")
        if table.names != self._first[1]:
            other = self._first[0]
            self._warn(
                f"{source.name}: warning: its header is left out, but is not that of {other}"
            )
        return table.header, b""

    def _table_of(self, source: Input) -> Table:
        # Whoever reads the file afterwards is told of any repairs.
        reading = Reading(self._pool, lambda _: None, lambda _: None)
        if source.is_regular:
            start, count = os.lseek(source.fd, 0, os.SEEK_CUR), source.bytes_read
            table = table_of(reading.steps(intake_of(source)))
            os.lseek(source.fd, start, os.SEEK_SET)
            source.bytes_read = count
            return table
        taken: list[bytes] = []

        def read(size: int, patience: float | None) -> bytes | None:
            taken.append((data := source.read(size, patience)) or b"")
            return data

        (intake := Intake(read, None, source.path)).patience = _PATIENCE_SECONDS
        table = table_of(reading.steps(intake))
        source.unread(b"".join(taken))
        return table


def without_header(chunks: Iterable[bytes], header: bytes) -> Iterator[bytes]:
    """Leaves out the header's lines from the start of a text, which may be any part of its file."""
    lines, rest, held = header.splitlines(keepends=True), iter(chunks), b""
    for chunk in rest:
        held += chunk
        while line := next((line for line in lines if held.startswith(line)), None):
            held, lines = held[len(line) :], lines[lines.index(line) + 1 :]
        if not any(line.startswith(held) for line in lines):
            break
    yield held
    yield from rest
