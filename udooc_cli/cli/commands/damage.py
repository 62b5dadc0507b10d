"""`udz repair` and `udz recover`: the two commands for damaged files."""

from typing import Any

from udooc_cli.cli.flags.model import Command
from udooc_cli.cli.flags.table import shared


def _repair(paths: list[str], chosen: dict[str, Any]) -> int:
    from udooc_cli.cli.jobs.repair import run_repair

    return run_repair(paths, **chosen)


REPAIR = Command(
    "repair",
    "FILE...",
    """Rewrite damaged files to the very bytes that they had.

    Each FILE is replaced whole or not at all, and an intact one is not touched. A stream that a
    crash left unfinished is closed, and keeps all that can be verified of its last block. If any
    other data is beyond repair, nothing is changed and the exit status is 1; `udz recover` gets
    what is left.""",
    [
        shared("--output").but(help="Write to OUT, and leave FILE as it is."),
        shared("--force").but(help="Overwrite OUT, drop junk, or repair a live log."),
        shared("--threads"),
        shared("--quiet"),
    ],
    _repair,
    examples=["udz repair archive/*.udz", "udz repair /mnt/failing/app.log.udz -o app.log.udz"],
)


def _recover(paths: list[str], chosen: dict[str, Any]) -> int:
    from udooc_cli.cli.reports.recover import run_recover

    return run_recover(paths[0], **chosen)


RECOVER = Command(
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
    _recover,
    examples=["udz recover damaged.udz -o saved.txt"],
)
