"""`udz -l`: a line for each file, in gzip's columns, so that scripts can read either."""

from __future__ import annotations

import os

from udooc_cli.archive.seeking.catalog import text_size
from udooc_cli.cli.files import names
from udooc_cli.cli.files.inputs import STDIN
from udooc_cli.cli.files.outputs import STDOUT, open_output
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.jobs.batch import Task
from udooc_cli.cli.messages import printable
from udooc_cli.cli.options import Options


class Listing(Task):
    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._output = open_output(STDOUT, (), force=False)
        self._files = self._compressed = self._original = 0

    def do(self, path: str, *, walking: bool) -> None:
        """A file that is truncated or ends in junk gets its line, and then its error."""
        with self.open_compressed(path) as source:
            stored = (transfer.file_source if source.is_regular else transfer.pipe_source)(source)
            original, error = text_size(stored, self.options.repair_warner(source.name))
            compressed = stored.size() or source.bytes_read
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
