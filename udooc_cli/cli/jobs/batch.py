"""Compressing, decompressing or testing a list of files: the one implementation of both fronts."""

from __future__ import annotations

import os

from udooc_cli.cli.files import names
from udooc_cli.cli.files.inputs import STDIN, Input, display_name
from udooc_cli.cli.files.outputs import (
    STDOUT,
    FileOutput,
    Output,
    identities,
    identity,
    open_output,
)
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.messages import EXIT_FAILED, Failure, UsageError, reason, say, succeeds
from udooc_cli.cli.options import COMPRESS, TEST, Options
from udooc_cli.cli.progress import ProgressBar
from udooc_cli.cli.sizes import format_size

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def run_batch(paths: list[str], options: Options) -> int:
    """Goes on past a file that fails. Returns the exit status."""
    paths = paths or [STDIN]
    if options.output not in (None, STDOUT) and (len(paths) > 1 or options.recursive):
        raise UsageError("-o takes one input; -c joins several")
    batch = _Batch(paths, options)
    for path in paths:
        if path != STDIN and os.path.isdir(path):
            batch.do_folder(path)
        else:
            batch.do_file(path)
    return EXIT_FAILED if batch.failed else 0


class _Batch:
    def __init__(self, paths: list[str], options: Options) -> None:
        self._options = options
        self._inputs = identities(paths)
        self._chatty = options.verbose or (options.interactive and os.isatty(2))
        self.failed = False

    def do_folder(self, folder: str) -> None:
        if not self._options.recursive:
            self._fail(f"{folder}: is a folder; -r walks folders")
            return
        for entry in names.walk(folder, self._report_unreadable):
            if names.has_suffix(entry.path) == (self._options.action == COMPRESS):
                continue
            if entry.is_file(follow_symlinks=False):
                self.do_file(entry.path, walking=True)
            else:
                self._warn(f"{entry.path}: is not a regular file, so it was skipped")

    def do_file(self, path: str, *, walking: bool = False) -> None:
        self.failed |= not succeeds(lambda: self._process(path, walking), display_name(path))

    def _report_unreadable(self, error: OSError) -> None:
        self._fail(f"{error.filename}: {reason(error)}")

    def _fail(self, message: str) -> None:
        say(message)
        self.failed = True

    def _warn(self, message: str) -> None:
        if not self._options.quiet:
            say(message)

    def _process(self, path: str, walking: bool) -> None:
        options = self._options
        derives = options.action != TEST and options.output is None and path != STDIN
        with Input(path, regular_only=derives) as source:
            if options.action != COMPRESS and not options.force:
                source.refuse_terminal()
            if options.action == TEST:
                self._test(source)
                return
            target = self._derived_name(source) if derives else options.output or STDOUT
            if walking and derives and not options.force and names.is_done(source, target):
                return
            self._inputs.add(identity(source.status))
            with open_output(target, self._inputs, force=options.force, derived=derives) as output:
                self._convert(source, output)

    def _derived_name(self, source: Input) -> str:
        if self._options.action == COMPRESS:
            return names.compressed_name(source, force=self._options.force)
        return names.decompressed_name(source)

    def _test(self, source: Input) -> None:
        from udooc_cli.cli.jobs.verify import verify

        with ProgressBar(source.name, source.size, wanted=self._options.interactive) as bar:
            verify(source, self._options, bar.update)
        if self._chatty:
            say(f"{source.name}: intact")

    def _convert(self, source: Input, output: Output) -> None:
        options = self._options
        if options.action == COMPRESS and os.isatty(output.fd) and not options.force:
            raise Failure(f"{output.name}: is a terminal; -f writes compressed data to it")
        # A bar would mix with data on the terminal, or with a pager that reads it from a pipe.
        shown = not os.isatty(output.fd) and (options.action == COMPRESS or not output.is_pipe)
        wanted = options.interactive and shown and not os.isatty(source.fd)
        with ProgressBar(source.name, source.size, wanted=wanted) as bar:
            self._transfer(source, output, bar.update)
        is_named_file = source.is_regular and source.path != STDIN
        removes = options.remove and is_named_file and isinstance(output, FileOutput)
        removes = removes and not os.path.islink(source.path)
        output.commit(source.status if is_named_file else None, durable=removes)
        if removes:
            source.remove()
            # Its inode may now be given to any new file.
            self._inputs.discard(identity(source.status))
        if options.verbose or (self._chatty and shown):
            say(_summary(source, output) + ("; source kept" if options.remove > removes else ""))

    def _transfer(self, source: Input, output: Output, progress: Callable[[int], object]) -> None:
        def on_repair(place: str) -> None:
            self._warn(f"{source.name}: warning: repaired damage in {place}")

        options = self._options
        if options.action == COMPRESS:
            transfer.compress(source, output.write, options, progress)
        elif options.offset or options.length is not None:
            from udooc_cli.cli.jobs.extract import extract

            extract(source, output.write, options, on_repair)
        else:
            transfer.decompress(source, output.write, options, progress, on_repair)


def _summary(source: Input, output: Output) -> str:
    read, written = source.bytes_read, output.bytes_written
    share = f" ({written / read:.1%})" if written < read else ""
    return f"{source.name} -> {output.name}: {format_size(read)} -> {format_size(written)}{share}"
