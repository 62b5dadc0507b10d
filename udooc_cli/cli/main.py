"""The entry points: they choose a front, and turn every failure into a line and a status."""

from __future__ import annotations

import os
import sys

from udooc_cli import __version__
from udooc_cli.cli import signals
from udooc_cli.cli.messages import EXIT_FAILED, Failure, reason, say

COMMANDS = ("compress", "decompress", "cat", "test", "info", "recover", "bench", "analyze", "code")
_COMPLETION_FLAGS = ("--install-completion", "--show-completion")


def udz() -> int:
    return _run(sys.argv[1:])


def unudz() -> int:
    return _run(["-d", *sys.argv[1:]])


def _run(arguments: list[str]) -> int:
    signals.install_handlers()
    _occupy_closed_descriptors()
    try:
        status = _dispatch(arguments)
        sys.stdout.flush()
        # All is written and closed, and tearing Python down would add a tenth to a short run.
        os._exit(status)
    except Failure as failure:
        say(str(failure))
        return failure.status
    except BrokenPipeError:
        signals.die_of_closed_pipe()
    except OSError as error:
        # Files answer for themselves, so this one comes from printing a report.
        say(f"{error.filename or 'stdout'}: {reason(error)}")
        os._exit(EXIT_FAILED)
    except MemoryError:
        say("out of memory")
        return EXIT_FAILED


def _occupy_closed_descriptors() -> None:
    """Else a file opened later would become stdout or stderr. These stand-ins refuse all use."""
    for fd, flags in enumerate((os.O_WRONLY, os.O_RDONLY, os.O_RDONLY)):
        try:
            os.fstat(fd)
        except OSError:
            os.open(os.devnull, flags)
    if sys.stdout is None:
        sys.stdout = open(1, "w", closefd=False)  # noqa: SIM115


def _dispatch(arguments: list[str]) -> int:
    first = arguments[0] if arguments else ""
    if first.startswith(_COMPLETION_FLAGS) or "_UDZ_COMPLETE" in os.environ:
        return _run_typer(arguments)
    if first in COMMANDS:
        from udooc_cli.cli.shortcut import try_shortcut

        status = try_shortcut(first, arguments[1:])
        return _run_typer(arguments) if status is None else status
    from udooc_cli.cli.filter import parse, refuse_mistyped_command, run_filter

    # Before parsing, since the flags that follow a command may not be the filter's.
    refuse_mistyped_command(first, COMMANDS)
    paths, chosen = parse(arguments)
    if chosen.get("help") or (not arguments and os.isatty(0)):
        return _run_typer(["--help"])
    if chosen.get("version"):
        print(f"udz {__version__}")
        return 0
    if paths and "--" not in arguments:
        refuse_mistyped_command(paths[0], COMMANDS)
    return run_filter(paths, chosen)


def _run_typer(arguments: list[str]) -> int:
    from udooc_cli.cli.app import run_app

    return run_app(arguments)
