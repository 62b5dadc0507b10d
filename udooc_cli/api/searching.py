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
    from udooc_cli.query.times.bounds import TimeRange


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
) -> Generator[Line, None, None]:
    """Yield each matching line's `number`, `offset` and `text`. A file object is left open.

    Only the lines from the time `since` up to, but not including, `until` are searched. If the
    file is `presorted` by time, give or take five minutes, they are found by bisection.
    """
    from udooc_cli.query.lines import matching_lines

    is_path = isinstance(file, str | bytes | os.PathLike)
    if isinstance(file, io.TextIOBase) or not (is_path or hasattr(file, "read")):
        raise TypeError("file must be a path or a binary file object")
    times = _time_range(since, until, presorted)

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


def _time_range(
    since: str | date | None, until: str | date | None, presorted: bool
) -> TimeRange | None:
    if since is None and until is None:
        return None
    from udooc_cli.query.times.bounds import TimeRange, moment_of

    start, stop = (None if end is None else moment_of(end) for end in (since, until))
    return TimeRange(start, stop, is_sorted=presorted)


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
