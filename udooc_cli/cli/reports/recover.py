"""Running a recovery and reporting it."""

from __future__ import annotations

import os
import tempfile
from contextlib import ExitStack
from dataclasses import asdict

from udooc_cli.archive.sources import FileSource
from udooc_cli.cli.files.inputs import STDIN, Input, display_name
from udooc_cli.cli.files.outputs import STDOUT, Output, identity, open_output
from udooc_cli.cli.jobs.transfer import file_source
from udooc_cli.cli.messages import EXIT_INEXACT, Failure, UsageError, blaming, say
from udooc_cli.cli.options import optional_size
from udooc_cli.cli.progress import ProgressBar
from udooc_cli.damage.recover import MISSING, Damage, Recovery
from udooc_cli.errors import OutputLimitError

_RANGES_SHOWN = 10
_STEP = 1 << 20


def run_recover(
    path: str,
    output: str,
    force: bool = False,
    max_output: str | None = None,
    quiet: bool = False,
    as_json: bool = False,
) -> int:
    if not output or (as_json and output == STDOUT):
        raise UsageError("-o needs a file name")
    limit, name = optional_size(max_output, "--max-output"), display_name(path)
    with blaming(name), Input(path) as source, ExitStack() as stack:
        source.refuse_terminal()
        target = stack.enter_context(open_output(output, {identity(source.status)}, force=force))
        try:
            recovery = Recovery(seekable(source, stack), limit)
        except OutputLimitError as error:
            raise Failure(f"{name}: {error}; --max-output sets another") from None
        target.allow_holes()
        damage = _write(recovery, target, name, quiet)
        commit_like(source, target)
    if as_json:
        from udooc_cli.cli.display import print_json

        print_json({"exact": not damage, "size": recovery.size, "damaged": [*map(asdict, damage)]})
    elif not quiet and (damage or os.isatty(2)):
        _report(target.name, recovery.size, damage)
    return EXIT_INEXACT if damage else 0


def commit_like(source: Input, output: Output, *, durable: bool = False) -> None:
    """With the attributes of a source that is a named file."""
    if source.is_regular and source.path != STDIN:
        output.commit(source.status, attributes_of=source.fd, durable=durable)
    else:
        output.commit(durable=durable)


def seekable(source: Input, stack: ExitStack) -> FileSource:
    """A pipe is first copied to a temporary file."""
    if source.is_regular:
        return file_source(source)
    spool = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while (data := source.read(_STEP)) != b"":
        spool.write(data or b"")
    spool.seek(0)
    return FileSource(spool)


def _write(recovery: Recovery, output: Output, name: str, quiet: bool) -> list[Damage]:
    """Zeros are held back until something else comes: alone, they are no result."""
    held_zeros = 0

    def release_zeros() -> None:
        for written in range(output.bytes_written, held_zeros, _STEP):
            output.write(bytes(min(_STEP, held_zeros - written)))

    def write(data: bytes) -> None:
        nonlocal held_zeros
        if output.bytes_written or data.count(0) < len(data):
            release_zeros()
            output.write(data)
        else:
            held_zeros += len(data)
        bar.update(max(output.bytes_written, held_zeros))

    with ProgressBar(name, recovery.size, wanted=not quiet and not output.is_stdout) as bar:
        damage = recovery.run(write)
    if damage and held_zeros == sum(extent.length for extent in damage) == recovery.size:
        raise Failure(f"{name}: nothing could be recovered, so nothing was written")
    release_zeros()
    return damage


def _report(name: str, size: int, damage: list[Damage]) -> None:
    if not damage:
        say(f"{name}: all {size:,} bytes recovered exactly")
        return
    say(f"{name}: wrote {size:,} bytes, which are right except in these ranges:")
    for extent in damage[:_RANGES_SHOWN]:
        if extent.kind == MISSING:
            say(f"  data may be missing at offset {extent.offset:,}")
        else:
            say(f"  {extent.kind}: {extent.length:,} bytes at offset {extent.offset:,}")
    if len(damage) > _RANGES_SHOWN:
        say(f"  and {len(damage) - _RANGES_SHOWN:,} more ranges, which --json lists")
