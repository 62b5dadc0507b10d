"""`udz -l`: a line for each file, in gzip's columns, so that scripts can read either."""

from __future__ import annotations

import os

from udooc_cli.archive.blocks import block_parser
from udooc_cli.archive.seeking.catalog import Catalog
from udooc_cli.cli.files import names
from udooc_cli.cli.files.inputs import STDIN, Input
from udooc_cli.cli.files.outputs import STDOUT, open_output
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.jobs.batch import Task
from udooc_cli.cli.messages import printable
from udooc_cli.cli.options import Options
from udooc_cli.container.records import TrailingJunk
from udooc_cli.errors import TruncatedError, UdzError


class Listing(Task):
    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._output = open_output(STDOUT, (), force=False)
        self._files = self._compressed = self._original = 0

    def do(self, path: str, *, walking: bool) -> None:
        """A file that is truncated or ends in junk gets its line, and then its error."""
        with self.open_compressed(path) as source:
            measure = self._by_index if source.is_regular else self._by_reading
            compressed, original, error = measure(source)
        if error and not original:
            raise error
        if not self._files and not self.options.quiet:
            self._print_row("compressed", "uncompressed", "ratio", "uncompressed_name")
        name = "stdout" if path == STDIN else names.without_suffix(path, self.options.suffix)
        self._print_sizes(compressed, original, name or path)
        self._files += 1
        self._compressed += compressed
        self._original += original
        if error:
            raise error

    def finish(self) -> bool:
        if self._files > 1 and not self.options.quiet:
            self._print_sizes(self._compressed, self._original, "(totals)")
        return True

    def _print_sizes(self, compressed: int, original: int, name: str) -> None:
        saved = 1 - compressed / original if original else 0
        self._print_row(str(compressed), str(original), f"{saved:.1%}", printable(name))

    def _print_row(self, compressed: str, original: str, ratio: str, name: str) -> None:
        self._output.write(os.fsencode(f"{compressed:>19} {original:>19} {ratio:>6} {name}\n"))

    def _by_index(self, source: Input) -> tuple[int, int, UdzError | None]:
        file = transfer.file_source(source)
        catalog = Catalog(file, self.options.repair_warner(source.name))
        original = catalog.data_size(allow_junk=True)[0]
        try:
            catalog.report_truncations(original + 1)
        except (TruncatedError, TrailingJunk) as error:
            return file.size(), original, error
        return file.size(), original, None

    def _by_reading(self, source: Input) -> tuple[int, int, UdzError | None]:
        parser = block_parser(transfer.pipe_source(source), self.options.repair_warner(source.name))
        original = 0
        try:
            for record in iter(parser.next_record, None):
                original = record.stop
        except (TruncatedError, TrailingJunk) as error:
            return source.bytes_read, original, error
        return source.bytes_read, original, None
