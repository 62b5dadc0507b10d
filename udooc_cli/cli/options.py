"""What a run was asked to do. Both fronts fill this in, and it checks them alike."""

from __future__ import annotations

import os

from udooc_cli.cli.files.names import SUFFIX
from udooc_cli.cli.files.outputs import STDOUT
from udooc_cli.cli.messages import UsageError, say
from udooc_cli.encoder.settings import DEFAULT_LEVEL, Settings
from udooc_cli.threads.pool import MAX_THREADS, Pool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.cli.flags.model import Chosen
    from udooc_cli.cli.parts.part import Bytes, Lines
    from udooc_cli.query.times.bounds import TimeRange

COMPRESS, CONVERT, DECOMPRESS, TEST, LIST = "compress", "convert", "decompress", "test", "list"
_LONGEST_FLUSH_SECONDS = 1e6


class Options:
    def __init__(
        self,
        action: str = COMPRESS,
        *,
        output: str | None = None,
        stdout: bool = False,
        force: bool = False,
        keep: bool = False,
        remove: bool = False,
        recursive: bool = False,
        quiet: bool = False,
        verbose: bool = False,
        interactive: bool = False,
        threads: int | None = None,
        suffix: str = SUFFIX,
        sync: bool = True,
        sparse: bool = True,
        level: int | None = None,
        parity: float | None = None,
        format_version: int | None = None,
        group: int | None = None,
        uw: str | None = None,
        block_size: str | None = None,
        flush_after: float | None = None,
        to_format: str | None = None,
        max_output: str | None = None,
        offset: str | None = None,
        length: str | None = None,
        lines: str | None = None,
        follow: bool = False,
        pass_through: bool = False,
        any_format: bool = False,
        since: str | None = None,
        until: str | None = None,
        is_sorted: bool = False,
        time_format: str | None = None,
        time_field: str | None = None,
        header: bool = False,
        merge: bool = False,
        with_names: bool = False,
    ) -> None:
        """`interactive` asks for progress and a summary where stderr is a terminal."""
        if stdout and output is not None:
            raise UsageError("-o and -c cannot be used together")
        if keep and remove:
            raise UsageError("-k and --rm cannot be used together")
        if output == "":
            raise UsageError("-o needs a file name")
        if pass_through and action != DECOMPRESS:
            raise UsageError("--pass-through needs -d")
        if not suffix or os.sep in suffix:
            raise UsageError(f"-S: '{suffix}' cannot end a file's name")
        if flush_after is not None and not 0 <= flush_after <= _LONGEST_FLUSH_SECONDS:
            raise UsageError(f"--flush-after must be 0 to {_LONGEST_FLUSH_SECONDS:.0f} seconds")
        self.action, self.writes_udz = action, action in (COMPRESS, CONVERT)
        self.output = STDOUT if stdout else output
        self.force, self.remove, self.recursive = force, remove, recursive
        self.quiet, self.verbose = quiet, verbose and not quiet
        self.interactive = interactive and not quiet
        self.suffix, self.sync, self.sparse = suffix, sync, sparse
        self.flush_after, self.to_format = flush_after, to_format
        self.max_output = optional_size(max_output, "--max-output")
        self.part = _part(offset, length, lines)
        self.times = time_range_of(
            {"since": since, "until": until, "is_sorted": is_sorted}
            | {"time_format": time_format, "time_field": time_field, "merge": merge}
        )
        if self.times and (self.part or follow):
            others = "--lines, --offset, --length or --follow"
            flags = "--merge" if merge else "--since and --until"
            raise UsageError(f"{flags} cannot be used with {others}; use a pipe")
        if with_names and not merge:
            raise UsageError("-H needs --merge")
        self.header, self.merge, self.with_names = header, merge, with_names
        # Times and headers are read from text, so asking for them takes off any compression.
        self.any_format = any_format or header or self.times is not None
        self.follow, self.pass_through = follow, pass_through
        if level is None:
            level = (self.writes_udz and _from_environment("UDZ_LEVEL", 1, 9)) or DEFAULT_LEVEL
        size = optional_size(block_size, "--block-size")
        try:
            self.settings = Settings(level, group, uw, size, parity, format_version)
            self.pool = Pool(
                default_threads() if threads is None else threads, keep_caller_free=True
            )
        except ValueError as error:
            raise UsageError(str(error)) from None

    @property
    def is_chatty(self) -> bool:
        return self.verbose or (self.interactive and os.isatty(2))

    def warn(self, message: str) -> None:
        if not self.quiet:
            say(message)

    def repair_warner(self, name: str) -> Callable[[str], None]:
        return lambda place: self.warn(f"{name}: warning: repaired damage in {place}")


def _part(offset: str | None, length: str | None, lines: str | None) -> Bytes | Lines | None:
    if offset is None and length is None and lines is None:
        return None
    from udooc_cli.cli.parts.part import Bytes, parse_lines
    from udooc_cli.cli.sizes import parse_size

    if lines is None:
        start = 0 if offset is None else parse_size(offset, "--offset", signed=True)
        return Bytes(start, optional_size(length, "--length"))
    if offset is not None or length is not None:
        raise UsageError("--lines cannot be used with --offset or --length")
    return parse_lines(lines)


def time_range_of(chosen: Chosen) -> TimeRange | None:
    """From what the flags of `table.TIME_FLAGS` stored. None if there is no range."""
    since, until = chosen.get("since"), chosen.get("until")
    time_format, time_field = chosen.get("time_format"), chosen.get("time_field")
    is_sorted = bool(chosen.get("is_sorted"))
    if since is None and until is None and not chosen.get("merge"):
        given = {
            "--sorted": is_sorted or None,
            "--time-format": time_format,
            "--time-field": time_field,
        }
        for flag in (flag for flag, value in given.items() if value is not None):
            raise UsageError(f"{flag} needs --since or --until")
        return None
    from udooc_cli.query.times.asking import range_of

    try:
        return range_of(
            since,
            until,
            is_sorted=is_sorted,
            time_format=time_format,
            time_field=time_field,
            names=("--since", "--until"),
        )
    except ValueError as error:
        raise UsageError(str(error)) from None


def default_threads() -> int | None:
    return _from_environment("UDZ_THREADS", 0, MAX_THREADS)


def _from_environment(name: str, least: int, most: int) -> int | None:
    text = os.environ.get(name, "").strip()
    if not text:
        return None
    if not (text.isdecimal() and len(text) < 9 and least <= int(text) <= most):
        raise UsageError(f"{name} must be {least} to {most}, not '{text}'")
    return int(text)


def optional_size(text: str | None, option: str) -> int | None:
    if text is None:
        return None
    from udooc_cli.cli.sizes import parse_size

    return parse_size(text, option)
