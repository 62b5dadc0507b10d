"""One-line messages on stderr, and the failures that end in them."""

from __future__ import annotations

import os
import sys

from udooc_cli.errors import UdzError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

EXIT_FAILED = 1
EXIT_USAGE = 2
EXIT_INEXACT = 3


class Failure(Exception):
    """The work cannot be done. The text names the file and the cause."""

    status = EXIT_FAILED

    def __init__(self, message: str, *, ends_run: bool = False) -> None:
        """`ends_run` means that the files still to come would fail the same way."""
        super().__init__(message)
        self.ends_run = ends_run


class UsageError(Failure):
    """The command line asks for something impossible."""

    status = EXIT_USAGE


class blaming:
    """Within it, whatever goes wrong with a file becomes a Failure that names it."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __enter__(self) -> None:
        return None

    def __exit__(self, _type: object, error: BaseException | None, _trace: object) -> None:
        if isinstance(error, OSError):
            raise Failure(f"{self._name}: {reason(error)}") from None
        if isinstance(error, UdzError):
            raise Failure(f"{self._name}: {error}") from None
        if isinstance(error, MemoryError):
            raise Failure(f"{self._name}: out of memory") from None


def succeeds(work: Callable[[], object], name: str) -> bool:
    """Do one file's work. If it fails, say why, so that the run can go on to the next."""
    try:
        with blaming(name):
            work()
    except Failure as failure:
        if failure.ends_run:
            raise
        say(str(failure))
        return False
    return True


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
    if sys.stderr is None:
        return
    try:
        print(f"udz: {printable(message)}", file=sys.stderr, flush=True)
    except OSError:
        # A closed or full stderr must not turn finished work into a failure.
        sys.stderr = None
