"""`udz repair`: in place or to another file, whole or not at all."""

from __future__ import annotations

import os
from contextlib import ExitStack
from functools import partial

from udooc_cli.archive.checking import is_intact, repair
from udooc_cli.archive.sources import FileSource
from udooc_cli.cli.files.inputs import STDIN, Input, display_name
from udooc_cli.cli.files.outputs import FileOutput, Output, identity, open_output
from udooc_cli.cli.files.writers import has_writer
from udooc_cli.cli.jobs.verify import cost_of_closing
from udooc_cli.cli.messages import EXIT_FAILED, Failure, UsageError, say, succeeds
from udooc_cli.cli.options import TEST, Options
from udooc_cli.cli.progress import ProgressBar
from udooc_cli.cli.reports.recover import commit_like, seekable
from udooc_cli.damage.gaps import Change, DroppedJunk, leaves_no_data
from udooc_cli.errors import DamageError


def run_repair(
    paths: list[str],
    output: str | None = None,
    force: bool = False,
    threads: int | None = None,
    quiet: bool = False,
) -> int:
    options = Options(TEST, output=output, force=force, threads=threads, quiet=quiet)
    if output is not None and len(paths) > 1:
        raise UsageError("-o takes one input")
    if output is None and STDIN in paths:
        raise UsageError("stdin cannot be repaired in place; -o names an output")
    work = _in_place if output is None else partial(_to_output, output)
    done = [succeeds(partial(work, path, options), display_name(path)) for path in paths]
    return 0 if all(done) else EXIT_FAILED


def _in_place(path: str, options: Options) -> None:
    # A link stays a link, to the repaired file.
    target = os.path.realpath(path) if os.path.islink(path) else path
    if os.path.exists(target) and not os.path.isfile(target) and not os.path.isdir(target):
        raise Failure(f"{path}: is not a regular file; -o names an output")
    with Input(target, regular_only=True) as source, ExitStack() as stack:
        file = seekable(source, stack)
        if is_intact(file, options.pool):
            _report(source.name, "intact", [], options)
            return
        if has_writer(target) and not options.force:
            raise Failure(f"{source.name}: a program is still writing it; -f repairs it anyway")
        output = stack.enter_context(
            open_output(target, (), force=True, derived=True, despite_writer=options.force)
        )
        changes = _write_repaired(source.name, file, output, options)
        if _state(os.lstat(target)) != _state(source.status):
            raise Failure(f"{source.name}: changed while being read, so it was left as it is")
        commit_like(source, output, durable=True)
    _report(source.name, "repaired", changes, options)
    if source.status.st_nlink > 1 and not options.quiet:
        say(f"{source.name}: warning: its other hard links still lead to the damaged file")


def _to_output(target: str, path: str, options: Options) -> None:
    with Input(path) as source, ExitStack() as stack:
        source.refuse_terminal()
        inputs = {identity(source.status)}
        output = stack.enter_context(open_output(target, inputs, force=options.force))
        if os.isatty(output.fd) and not options.force:
            raise Failure(f"{output.name}: is a terminal; -f writes compressed data to it")
        file, changes = seekable(source, stack), []
        if intact := is_intact(file, options.pool):
            _copy(file, output)
        else:
            # What has gone down a pipe cannot be taken back.
            if not isinstance(output, FileOutput):
                _write_repaired(source.name, file, None, options)
            changes = _write_repaired(source.name, file, output, options)
        commit_like(source, output)
    outcome = "intact; copied" if intact else "repaired, and written"
    _report(source.name, f"{outcome} to {output.name}", changes, options)


def _copy(file: FileSource, output: Output) -> None:
    position = 0
    while chunk := bytes(file.read_at(position, 1 << 20)):
        output.write(chunk)
        position += len(chunk)


def _write_repaired(
    name: str, file: FileSource, output: Output | None, options: Options
) -> list[Change]:
    """With no `output` it is a trial, which fails where the real thing would."""
    size = 0
    with ProgressBar(name, file.size(), wanted=not options.quiet and output is not None) as bar:

        def write(data: bytes) -> None:
            nonlocal size
            bar.update(size := size + len(data))
            if output:
                output.write(data)

        try:
            changes = repair(file, write, options.pool)
        except DamageError as error:
            raise Failure(f"{name}: {error}, so nothing was changed; try `udz recover`") from None
    if not options.force:
        _refuse_rash_changes(name, changes, size)
    return changes


def _refuse_rash_changes(name: str, changes: list[Change], size_left: int) -> None:
    """Junk may be what is left of a stream, and an empty result is seldom what was hoped for."""
    for change in changes:
        if isinstance(change, DroppedJunk):
            raise Failure(f"{name}: has {_junk(change)}, so nothing was changed; -f drops it")
    if leaves_no_data(changes, size_left):
        cause = "it is truncated inside its first block, so closing it would leave no data"
        raise Failure(f"{name}: {cause}; -f closes it anyway")


def _junk(junk: DroppedJunk) -> str:
    size = "1 byte" if junk.dropped_bytes == 1 else f"{junk.dropped_bytes:,} bytes"
    return f"{size} of junk at byte {junk.position}"


def _report(name: str, outcome: str, changes: list[Change], options: Options) -> None:
    if options.quiet:
        return
    for change in changes:
        if isinstance(change, DroppedJunk):
            say(f"{name}: dropped {_junk(change)}")
        else:
            cost = cost_of_closing([change])
            say(f"{name}: closed a truncated stream at byte {change.position}, {cost}")
    say(f"{name}: {outcome}")


def _state(status: os.stat_result) -> tuple[int, ...]:
    return *identity(status), status.st_size, status.st_mtime_ns
