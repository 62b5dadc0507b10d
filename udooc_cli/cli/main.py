"""The entry points."""

import sys

from udooc_cli.cli.messages import Failure, say


def udz() -> None:
    from udooc_cli.cli.app import app

    try:
        app()
    except Failure as failure:
        say(str(failure))
        sys.exit(failure.status)
