"""One-line messages on stderr, and the failures that end in them."""

import os

EXIT_FAILED = 1
EXIT_USAGE = 2
EXIT_INEXACT = 3


class Failure(Exception):
    """The work cannot be done. The text names the file and the cause."""

    status = EXIT_FAILED


class UsageError(Failure):
    """The command line asks for something impossible."""

    status = EXIT_USAGE


def printable(text: str) -> str:
    """Escape control characters and undecodable bytes, so that users' text stays on its line."""
    return "".join(char if char.isprintable() else _escape(char) for char in text)


def _escape(char: str) -> str:
    if "\udc80" <= char <= "\udcff":
        return f"\\x{ord(char) - 0xDC00:02x}"
    return char.encode("unicode_escape").decode()


def reason(error: OSError) -> str:
    return os.strerror(error.errno) if error.errno else str(error)


def say(message: str) -> None:
    import contextlib
    import sys

    # A closed or full stderr must not turn finished work into a failure.
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(f"udz: {printable(message)}", file=sys.stderr, flush=True)
