"""`search`, which is `udz grep` for programs."""

from __future__ import annotations

import io
import os
import stat
import time
from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING, Any, Literal, cast

from udooc_cli.api.common import warn_of_repair

if TYPE_CHECKING:
    from collections.abc import Generator, Iterable
    from datetime import date

    from _typeshed import StrOrBytesPath, SupportsRead

    from udooc_cli.foreign.intake import Intake
    from udooc_cli.query.lines import Line


def search(
    file: StrOrBytesPath | SupportsRead[bytes],
    pattern: str | bytes | Iterable[str] | Iterable[bytes],
    *,
    syntax: Literal["basic", "extended", "fixed"] = "extended",
    ignore_case: bool = False,
    invert: bool = False,
    threads: int | None = None,
    since: str | date | None = None,
    until: str | date | None = None,
    presorted: bool = False,
    time_format: str | None = None,
    time_field: str | None = None,
) -> Generator[Line, None, None]:
    """Yield each matching line's `number`, `offset` and `text`. A file object is left open.

    Only the lines from the time `since` up to, but not including, `until` are searched. If the
    file is `presorted` by time, give or take five minutes, they are found by bisection.
    `time_format` gives strptime's codes for its times, and `time_field` their column or key.
    """
    from udooc_cli.query.lines import matching_lines

    is_path = isinstance(file, str | bytes | os.PathLike)
    if isinstance(file, io.TextIOBase) or not (is_path or hasattr(file, "read")):
        raise TypeError("file must be a path or a binary file object")
    times = None
    if since is not None or until is not None:
        from udooc_cli.query.times.asking import range_of

        times = range_of(
            since, until, is_sorted=presorted, time_format=time_format, time_field=time_field
        )
    elif time_format is not None or time_field is not None:
        raise ValueError("time_format and time_field need since or until")

    def lines() -> Generator[Line | None, None, None]:
        with open(cast("str", file), "rb") if is_path else nullcontext(file) as opened:
            found = matching_lines(
                intake_of(opened, may_jump=times is not None),
                pattern,
                syntax=syntax,
                ignore_case=ignore_case,
                invert=invert,
                threads=threads,
                times=times,
                on_repair=warn_of_repair,
            )
            yield None
            yield from found

    # Started here, so that a bad argument fails at once, and dropping it closes the file.
    next(started := lines())
    return cast("Generator[Line, None, None]", started)


def intake_of(file: Any, *, may_jump: bool = False) -> Intake:
    """If the reader `may_jump` about, a remote file is asked for no more than is read."""
    from udooc_cli.api.remote import is_stream, remote_source
    from udooc_cli.archive.sources import FileSource
    from udooc_cli.foreign.intake import Intake

    source: FileSource | None
    if may_jump and (remote := remote_source(file)):
        source, read = remote, remote.read
    else:
        can_seek = getattr(file, "seekable", bool)() and not is_stream(file)
        source, read = FileSource(file) if can_seek else None, getattr(file, "read1", file.read)
    path = os.fsdecode(name) if isinstance(name := getattr(file, "name", ""), str | bytes) else ""
    return Intake(lambda size, _wait: read(size), source, path, lambda: _time_of(file))


def _time_of(file: Any) -> float:
    """When it was last written, or else now."""
    with suppress(AttributeError, OSError):
        if stat.S_ISREG((status := os.fstat(file.fileno())).st_mode):
            return status.st_mtime
    with suppress(AttributeError, OSError, NotImplementedError):
        return float(file.fs.modified(file.path).timestamp())  # a file of fsspec's
    return time.time()
