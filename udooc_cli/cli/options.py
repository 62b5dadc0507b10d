"""What a run was asked to do. Both fronts fill this in, and it checks them alike."""

from __future__ import annotations

from udooc_cli.block.settings import DEFAULT_LEVEL, Settings
from udooc_cli.cli.files.outputs import STDOUT
from udooc_cli.cli.messages import UsageError
from udooc_cli.cli.sizes import parse_size
from udooc_cli.stream.pool import Pool

COMPRESS, DECOMPRESS, TEST = "compress", "decompress", "test"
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
        level: int = DEFAULT_LEVEL,
        group: int | None = None,
        uw: str | None = None,
        block_size: str | None = None,
        flush_after: float | None = None,
        max_output: str | None = None,
        offset: str | None = None,
        length: str | None = None,
    ) -> None:
        """`interactive` asks for progress and a summary where stderr is a terminal."""
        if stdout and output is not None:
            raise UsageError("-o and -c cannot be used together")
        if keep and remove:
            raise UsageError("-k and --rm cannot be used together")
        if output == "":
            raise UsageError("-o needs a file name")
        if flush_after is not None and not 0 <= flush_after <= _LONGEST_FLUSH_SECONDS:
            raise UsageError(f"--flush-after must be 0 to {_LONGEST_FLUSH_SECONDS:.0f} seconds")
        self.action = action
        self.output = STDOUT if stdout else output
        self.force, self.remove, self.recursive = force, remove, recursive
        self.quiet, self.verbose = quiet, verbose and not quiet
        self.interactive = interactive and not quiet
        self.flush_after = flush_after
        self.max_output = optional_size(max_output, "--max-output")
        self.offset = 0 if offset is None else parse_size(offset, "--offset", signed=True)
        self.length = optional_size(length, "--length")
        try:
            self.settings = Settings(level, group, uw, optional_size(block_size, "--block-size"))
            self.pool = Pool(threads, keep_caller_free=True)
        except ValueError as error:
            raise UsageError(str(error)) from None


def optional_size(text: str | None, option: str) -> int | None:
    return None if text is None else parse_size(text, option)
