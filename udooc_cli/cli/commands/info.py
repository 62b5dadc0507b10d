"""`udz info`."""

from udooc_cli.cli.commands import common


def info(files: common.Files = None, as_json: common.Json = False) -> int:
    """Show sizes, and how each block is coded.

    No FILE, or -, means stdin. It decodes headers and tables only; `udz test` checks the data.

    \b
    Examples:
      udz info book.txt.udz
      udz info --json archive/*.udz
    """
    from udooc_cli.cli.reports.info import run_info

    return run_info(files or ["-"], as_json=as_json)
