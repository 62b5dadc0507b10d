"""`udz recover`."""

from typing import Annotated

from typer import Option

from udooc_cli.cli.commands import common


def recover(
    file: common.File,
    output: Annotated[str, Option("-o", "--output", metavar="OUT", help="Write to OUT.")],
    force: Annotated[bool, Option("-f", "--force", help="Overwrite OUT.")] = False,
    max_output: common.MaxOutput = None,
    quiet: common.Quiet = False,
    as_json: common.Json = False,
) -> int:
    """Get back all that a damaged file still holds.

    FILE, or - for stdin, is never altered. Undamaged data keeps its offset, gaps are filled with
    zeros, and the ranges that may be wrong are listed. The exit status is 0 if the result is
    exact, and 3 if not.

    \b
    Example:
      udz recover hurt.udz -o saved.txt
    """
    from udooc_cli.cli.reports.recover import run_recover

    return run_recover(file, output, force, max_output, quiet=quiet, as_json=as_json)
