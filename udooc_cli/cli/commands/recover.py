"""`udz recover`."""

from typing import Any

from udooc_cli.cli.flags.model import Command
from udooc_cli.cli.flags.table import shared


def _run(paths: list[str], chosen: dict[str, Any]) -> int:
    from udooc_cli.cli.reports.recover import run_recover

    return run_recover(paths[0], **chosen)


COMMAND = Command(
    "recover",
    "FILE",
    """Get back all that a damaged file still holds.

    FILE, or - for stdin, is never altered. Parity is used first, and a text-mode transfer is
    undone. Undamaged data keeps its offset, gaps are filled with zeros, and the ranges that may
    be wrong are listed. The exit status is 0 if the result is exact, 3 if not, and 1 if nothing
    could be recovered.""",
    [
        shared("--output").but(required=True),
        shared("--force").but(help="Overwrite OUT."),
        shared("--max-output"),
        shared("--quiet"),
        shared("--json"),
    ],
    _run,
    examples=["udz recover hurt.udz -o saved.txt"],
)
