"""Running the everyday commands without typer, which takes longer to load than most files take.

Help, and any line that the filter's parser does not understand, is left to typer.
"""

from __future__ import annotations

from udooc_cli.cli.filter import parse
from udooc_cli.cli.messages import UsageError
from udooc_cli.cli.options import COMPRESS, DECOMPRESS, TEST, Options

_READS = {"threads", "recursive", "quiet"}
_WRITES = _READS | {"verbose", "output", "stdout", "force", "keep", "remove"}
_CODES = {"level", "group", "uw", "block_size", "flush_after"}
# Each command's action, and the arguments of Options that its flags may set.
COMMANDS = {
    "compress": (COMPRESS, _WRITES | _CODES),
    "decompress": (DECOMPRESS, _WRITES | {"max_output"}),
    "cat": (DECOMPRESS, _READS | {"offset", "length"}),
    "test": (TEST, _READS | {"verbose"}),
}


def try_shortcut(command: str, arguments: list[str]) -> int | None:
    """The exit status, or None if the line is one for typer."""
    if command not in COMMANDS:
        return None
    action, allowed = COMMANDS[command]
    try:
        paths, chosen = parse(arguments)
    except UsageError:
        return None
    if not chosen.keys() <= allowed:
        return None
    from udooc_cli.cli.jobs.batch import run_batch

    chosen["stdout" if command == "cat" else "interactive"] = True
    return run_batch(paths, Options(action, **chosen))
