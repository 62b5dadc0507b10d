"""Compressing or decompressing one file: where its output goes, and what becomes of it."""

from __future__ import annotations

import errno
import os

from udooc_cli.cli.files import names
from udooc_cli.cli.files.inputs import STDIN, Input
from udooc_cli.cli.files.outputs import (
    STDOUT,
    FileOutput,
    Output,
    identities,
    identity,
    open_output,
)
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.jobs.batch import Task
from udooc_cli.cli.messages import Failure, say
from udooc_cli.cli.options import COMPRESS, DECOMPRESS, Options
from udooc_cli.cli.progress import ProgressBar
from udooc_cli.cli.signals import DeferredSignals
from udooc_cli.errors import OutputLimitError, UdzError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EMFILE)


class Coding(Task):
    def __init__(self, paths: list[str], options: Options) -> None:
        super().__init__(options)
        self._inputs = identities(paths)
        self._paths_left = len(paths)
        self._removals = None
        # With --rm these are the only copies, so not even -f replaces them.
        self._made: set[tuple[int, int]] = set()
        if options.action == DECOMPRESS and options.output is None:
            self._rivals = names.Rivals(
                paths,
                lambda path: names.without_suffix(path, options.suffix),
                self.wants if options.recursive else None,
            )
        if options.remove:
            from udooc_cli.cli.files.removal import Removals

            self._removals = Removals(self._after_removal, sync=options.sync)

    def do(self, path: str, *, walking: bool) -> None:
        self._paths_left -= 1
        if self._removals is None:
            self._code(path, walking)
            return
        self._removals.make_way(path)
        try:
            self._code(path, walking)
        except (Failure, OSError) as error:
            cause = error.__context__ if isinstance(error, Failure) else error
            is_crowded = isinstance(cause, OSError) and cause.errno in _NO_ROOM
            if not (is_crowded and self._removals.waiting and self._derives(path)):
                raise
            self.catch_up()
            self._code(path, walking)

    def catch_up(self) -> None:
        if self._removals and self._removals.waiting:
            self._removals.settle()

    def finish(self) -> bool:
        self.catch_up()
        return not (self._removals and self._removals.failed)

    def _derives(self, path: str) -> bool:
        return self.options.output is None and path != STDIN

    def _code(self, path: str, walking: bool) -> None:
        options, derives = self.options, self._derives(path)
        if options.action == COMPRESS and (walking or derives) and names.is_temporary(path):
            options.warn(f"{path}: is another run's unfinished output, so it was skipped")
            return
        opener = Input if options.action == COMPRESS else self.open_compressed
        with opener(path, regular_only=derives) as source:
            if not self._accepts(source, walking):
                return
            target = self._derived_name(source) if derives else options.output or STDOUT
            if walking and derives and not options.force and self._is_done(source, target):
                return
            self._inputs.add(identity(source.status))
            output = self._open_output(source, target, derives)
            try:
                self._fill(source, output)
                self._deliver(source, output)
            except BaseException:
                output.abandon()
                raise

    def _accepts(self, source: Input, walking: bool) -> bool:
        """False to pass over a file, once it is open."""
        return True

    def _is_done(self, source: Input, target: str) -> bool:
        return names.is_done(source, target)

    def _open_output(self, source: Input, target: str, derives: bool) -> Output:
        force, sync = self.options.force, self.options.sync
        return open_output(target, self._inputs, force=force, derived=derives, sync=sync)

    def _derived_name(self, source: Input) -> str:
        options = self.options
        if options.action == COMPRESS:
            return names.compressed_name(source, options.suffix, force=options.force)
        name = names.decompressed_name(source, options.suffix)
        self._rivals.refuse(source, name)
        return self._unless_just_made(source, name)

    def _unless_just_made(self, source: Input, name: str) -> str:
        if self._removals and self._removals.involves(name):
            self.catch_up()
        if self._made & identities([name]):
            raise Failure(f"{source.name}: {name} was just made from another file")
        return name

    def _fill(self, source: Input, output: Output) -> None:
        options = self.options
        if options.writes_udz and output.is_terminal and not options.force:
            raise Failure(f"{output.name}: is a terminal; -f writes compressed data to it")
        written = options.to_format or "udz"
        if options.writes_udz and (warning := names.misnaming(output.path, written)):
            options.warn(warning)
        wanted = options.interactive and self._may_talk_over(output) and not os.isatty(source.fd)
        with ProgressBar(source.name, source.size, wanted=wanted) as bar:
            self._transfer(source, output, bar.update)

    def _transfer(self, source: Input, output: Output, progress: transfer.Progress) -> None:
        options = self.options
        if options.action != COMPRESS:
            self._decompress(source, output, progress)
        elif options.flush_after is None or isinstance(output, FileOutput):
            transfer.compress(source, output.write, options, progress)
        else:
            with DeferredSignals() as deferred:
                transfer.compress(source, output.write, options, progress, deferred)

    def _may_talk_over(self, output: Output) -> bool:
        """Messages would mix with data on the terminal, or with a pager that reads from a pipe."""
        return not output.is_terminal and (self.options.writes_udz or not output.is_pipe)

    def _decompress(self, source: Input, output: Output, progress: transfer.Progress) -> None:
        if self.options.sparse:
            output.allow_holes()
        try:
            for data in self._data(source, output, progress):
                output.write(data)
        except OutputLimitError:
            raise
        except UdzError as error:
            if self.options.follow and str(error).startswith("not a udz file"):
                raise Failure(f"{source.name}: {error}; --any follows a plain file") from None
            if not (isinstance(output, FileOutput) and output.bytes_written):
                raise
            raise Failure(f"{source.name}: {error}; {_keep_part(source, output)}") from None

    def _data(self, source: Input, output: Output, progress: transfer.Progress) -> Iterator[bytes]:
        options = self.options
        follows = options.follow and source.is_regular and not self._paths_left
        if not (follows or options.part or options.pass_through or options.any_format):
            return transfer.decoded(source, options, progress, options.repair_warner(source.name))
        from udooc_cli.cli.jobs.extract import extract, follow

        return follow(source, output.fd, options) if follows else extract(source, options, progress)

    def _deliver(self, source: Input, output: Output) -> None:
        like = source.status if source.is_named_file else None
        can_go = like is not None and not os.path.islink(source.path)
        if self._removals and can_go and isinstance(output, FileOutput):
            output.take_attributes(like, source.fd)
            self._removals.add(source, output)
            return
        output.commit(like, attributes_of=source.fd)
        output.abandon()
        self._report(source, output, "; source kept" if self._removals else "")

    def _after_removal(self, source: Input, output: FileOutput) -> None:
        # Its inode may now be given to any new file.
        self._inputs.discard(identity(source.status))
        self._made |= identities([output.name])
        if others := source.status.st_nlink - 1:
            links = "1 other hard link keeps" if others == 1 else f"{others} other hard links keep"
            self.options.warn(f"{source.name}: warning: removed, but {links} its space in use")
        self._report(source, output)

    def _report(self, source: Input, output: Output, remark: str = "") -> None:
        if self.options.verbose or (self.options.is_chatty and self._may_talk_over(output)):
            read, written = source.bytes_read, output.bytes_written
            share = f" ({written / read:.1%})" if written < read else ""
            from udooc_cli.cli.sizes import format_size

            sizes = f"{format_size(read)} -> {format_size(written)}{share}"
            say(f"{source.name} -> {output.name}: {sizes}{remark}")


def _keep_part(source: Input, output: FileOutput) -> str:
    """Says what became of it."""
    output.take_attributes(source.status if source.is_named_file else None, source.fd)
    try:
        return f"the {output.bytes_written:,} verified bytes are in {output.keep_as_partial()}"
    except OSError:
        return "`udz cat` gives the verified bytes"
