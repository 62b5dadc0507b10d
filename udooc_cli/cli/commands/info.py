"""`udz info`."""

from typing import Any

from udooc_cli.cli.flags.model import Command
from udooc_cli.cli.flags.table import flags_of


def _run(paths: list[str], chosen: dict[str, Any]) -> int:
    from udooc_cli.cli.reports.info import run_info

    return run_info(paths or ["-"], **chosen)


COMMAND = Command(
    "info",
    "[FILE]...",
    """Show sizes, lines, times, protection and coding.

    No FILE, or -, means stdin. It reads headers and tables; `udz test` checks the data.""",
    flags_of("info"),
    _run,
    examples=["udz info book.txt.udz", "udz info --json archive/*.udz"],
)
