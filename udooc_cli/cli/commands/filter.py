"""udz with no command: a filter with gzip's flags. Other programs start it often."""

from __future__ import annotations

import os

from udooc_cli import __version__
from udooc_cli.cli.flags import table
from udooc_cli.cli.flags.model import Command
from udooc_cli.cli.messages import UsageError
from udooc_cli.cli.options import COMPRESS, DECOMPRESS, LIST, TEST, Options

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.cli.flags.model import Chosen

# What other tools have taught people to type.
_SYNONYMS = {"help": "--help", "version": "--version", "list": "-l", "extract": "decompress"}


def _run(paths: list[str], chosen: Chosen) -> int:
    if chosen.pop("version", False):
        print(f"udz {__version__}")
        return 0
    from udooc_cli.cli.jobs.actions import run_action

    chosen.pop("no_name", None)
    action = DECOMPRESS if chosen.pop("decompress", False) else COMPRESS
    if chosen.pop("test", False):
        action = TEST
    if chosen.pop("list", False):
        action = LIST
    return run_action(paths, Options(action, **chosen))


COMMAND = Command(
    "",
    "[FILE]...",
    """Compress text: smaller than gzip, fast to read and to search, open at any offset, and
    able to mend its own damage.""",
    table.flags_of(table.FILTER),
    _run,
)


def refuse_mistyped_command(word: str) -> None:
    """Neither `udz decompres x.udz` nor `udz -f decompress x.udz` may go on to compress x.udz."""
    if not word.isalpha() or os.path.lexists(word):
        return
    if word in table.COMMANDS:
        raise UsageError(f"{word}: no such file; a command goes first, as in `udz {word} ...`")
    from difflib import get_close_matches

    for match in get_close_matches(word.lower(), [*table.COMMANDS, *_SYNONYMS], 1, 0.75):
        meant = _SYNONYMS.get(match, match)
        raise UsageError(f"{word}: no such file or command; did you mean `udz {meant}`?")
