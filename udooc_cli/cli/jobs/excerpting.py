"""`udz cat` where it heeds lines: with a range of time, --header or --merge."""

from __future__ import annotations

import os

from udooc_cli.cli.files.inputs import STDIN, Input, display_name
from udooc_cli.cli.files.outputs import STDOUT, identities, identity, open_output
from udooc_cli.cli.jobs.batch import Task
from udooc_cli.cli.jobs.coding import Coding
from udooc_cli.cli.jobs.transfer import intake_of
from udooc_cli.cli.messages import Failure, blaming, say
from udooc_cli.query.reading.reader import Reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from udooc_cli.cli.files.outputs import Output
    from udooc_cli.cli.headers import Headers
    from udooc_cli.cli.jobs.transfer import Progress
    from udooc_cli.cli.options import Options
    from udooc_cli.query.times.bounds import TimeRange
    from udooc_cli.query.times.log import Log
    from udooc_cli.query.times.merging import Batch, Feed, Key
    from udooc_cli.threads.pool import Pool


def reading_of(source: Input, options: Options, pool: Pool) -> Reading:
    name = source.name
    return Reading(
        pool, options.repair_warner(name), lambda text: options.warn(f"{name}: warning: {text}")
    )


def _headers_for(options: Options) -> Headers | None:
    if not options.header:
        return None
    from udooc_cli.cli.headers import Headers

    return Headers(options.pool, options.warn)


def _remark_on_range(options: Options) -> None:
    if options.times and (remark := options.times.coverage.remark()):
        options.warn(remark)


class Excerpting(Coding):
    """File after file. One that lacks its last newline is given it, if another's lines follow."""

    def __init__(self, paths: list[str], options: Options) -> None:
        super().__init__(paths, options)
        self._headers = _headers_for(options)
        self._is_line_open = False

    def conclude(self) -> None:
        _remark_on_range(self.options)

    def _data(self, source: Input, output: Output, progress: Progress) -> Iterator[bytes]:
        needs_newline = self._is_line_open
        for data in filter(None, self._lines(source, output, progress)):
            if needs_newline:
                yield b"\n"
            needs_newline, self._is_line_open = False, data[-1] not in b"\r\n"
            yield data

    def _lines(self, source: Input, output: Output, progress: Progress) -> Iterator[bytes]:
        header, shown = self._headers.take(source) if self._headers else (b"", b"")
        yield shown
        if wanted := self.options.times:
            from udooc_cli.query.times.excerpts import text_between

            reading = reading_of(source, self.options, self.options.pool)
            data = text_between(intake_of(source), reading, wanted)
        else:
            data = super()._data(source, output, progress)
        if header:
            from udooc_cli.cli.headers import without_header

            data = without_header(data, header)
        yield from data


class Merging(Task):
    """Each file is first opened only to learn its first time. `conclude` then merges them."""

    def __init__(self, paths: list[str], options: Options, wanted: TimeRange) -> None:
        from udooc_cli.query.times.merging import SharedPool

        super().__init__(options)
        self._wanted, self._pool = wanted, SharedPool(options.pool)
        self._inputs = identities(paths)
        self._headers, self._header = _headers_for(options), b""
        self._feeds: list[Feed] = []
        self._has_failed = False

    def do(self, path: str, *, walking: bool) -> None:
        from udooc_cli.query.times.log import Log
        from udooc_cli.query.times.merging import first_key

        source = self.open_compressed(path)
        kept = None
        try:
            self._inputs.add(identity(source.status))
            header, shown = self._headers.take(source) if self._headers else (b"", b"")
            self._header += shown
            reading = reading_of(source, self.options, self._pool)
            log = Log(intake_of(source), reading)
            if key := first_key(log, self._wanted, reading.warn, len(self._feeds)):
                # A pipe cannot be opened again.
                kept = None if source.is_named_file else (source, log)
                self._feeds.append((key, self._batches(path, kept, reading, key, len(header))))
        finally:
            if not kept:
                source.__exit__()

    def _batches(
        self, path: str, kept: tuple[Input, Log] | None, reading: Reading, key: Key, skipped: int
    ) -> Iterator[Batch]:
        """A file that fails ends there, and the others go on."""
        from udooc_cli.query.times.log import Log
        from udooc_cli.query.times.merging import batches_of

        name = "(standard input)" if path == STDIN else path
        label = os.fsencode(f"{name}:") * self.options.with_names
        self._pool.readers += 1
        try:
            with blaming(display_name(path)), kept[0] if kept else Input(path) as source:
                log = kept[1] if kept else Log(intake_of(source), reading)
                yield from batches_of(log, self._wanted, reading.warn, key, label, skipped)
        except Failure as failure:
            say(str(failure))
            self._has_failed = True
        self._pool.readers -= 1

    def conclude(self) -> None:
        from udooc_cli.query.times.merging import merged

        output = open_output(STDOUT, self._inputs, force=False, derived=False, sync=False)
        with output, blaming("the temporary file for --merge"):
            output.write(self._header)
            for text in merged(self._feeds):
                output.write(memoryview(text))
        _remark_on_range(self.options)

    def finish(self) -> bool:
        return not self._has_failed
