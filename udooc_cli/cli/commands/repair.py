"""`udz repair`."""

from typing import Any

from udooc_cli.cli.flags.model import Command
from udooc_cli.cli.flags.table import shared


def _run(paths: list[str], chosen: dict[str, Any]) -> int:
    from udooc_cli.cli.jobs.repair import run_repair

    return run_repair(paths, **chosen)


COMMAND = Command(
    "repair",
    "FILE...",
    """Rewrite damaged files to the very bytes that they had.

    Each FILE is replaced whole or not at all, and an intact one is not touched. A stream that a
    crash left unfinished is closed, and a half-written block at its end is dropped. If the result
    cannot be exact, nothing is changed and the exit status is 1; `udz recover` gets what is
    left.""",
    [
        shared("--output").but(help="Write to OUT, and leave FILE as it is."),
        shared("--force").but(help="Overwrite OUT; close a live or wholly cut file too."),
        shared("--threads"),
        shared("--quiet"),
    ],
    _run,
    examples=["udz repair archive/*.udz", "udz repair /mnt/failing/app.log.udz -o app.log.udz"],
)
