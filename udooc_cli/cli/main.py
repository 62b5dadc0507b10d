"""The entry points: they choose a front, and turn every failure into a line and a status.

Nothing else of udz is imported at the top, since until `_run` begins Ctrl-C prints a traceback.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
else:
    import _signal as signal

_COMPLETION_FLAGS = ("--install-completion", "--show-completion")
# Just over a usual block. Lower costs time in page faults, and higher lets the heap fragment.
_LARGE_BUFFER_SIZE = 4098 << 10


def udz() -> int:
    return _run(sys.argv[1:])


def unudz() -> int:
    return _run(["-d", *sys.argv[1:]])


def _run(arguments: list[str]) -> int:
    # There is nothing to clean up yet, so Ctrl-C may simply kill.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    import gc

    gc.disable()  # until `_end_loading`
    from udooc_cli.cli import signals
    from udooc_cli.cli.messages import EXIT_FAILED, Failure, reason, say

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


def _prepare_to_code() -> None:
    """Left to itself, glibc keeps ever larger buffers in its heaps, which then creep upwards."""
    from udooc_cli.kernels import _native

    _native.return_buffers_from(_LARGE_BUFFER_SIZE)
    _end_loading()


def _end_loading() -> None:
    """Modules last as long as the process, so looking for garbage in them only slows start-up."""
    import gc

    if not gc.isenabled():
        gc.freeze()
        gc.enable()


def _dispatch(arguments: list[str]) -> int:
    from udooc_cli.cli.flags import table
    from udooc_cli.cli.flags.parse import HelpWanted, parse

    first = arguments[0] if arguments else ""
    completes = first.startswith(_COMPLETION_FLAGS) or "_UDZ_COMPLETE" in os.environ
    if completes or first in table.TYPER_COMMANDS:
        return _run_typer(arguments)
    try:
        if first not in table.QUICK_COMMANDS:
            return _run_filter(arguments)
        command = table.load(first)
        _prepare_to_code()
        return command.run(*parse(command, arguments[1:]))
    except HelpWanted:
        return _run_typer([first, "--help"] if first in table.QUICK_COMMANDS else ["--help"])


def _run_filter(arguments: list[str]) -> int:
    from udooc_cli.cli.commands.filter import COMMAND, refuse_mistyped_command
    from udooc_cli.cli.files.names import find_compressed
    from udooc_cli.cli.flags.parse import HelpWanted, parse

    if not arguments and os.isatty(0):
        raise HelpWanted
    # Before parsing, since the flags that follow a command may not be the filter's.
    refuse_mistyped_command(arguments[0] if arguments else "")
    paths, chosen = parse(COMMAND, arguments)
    # After -d, a word may be the name of a file without its suffix.
    reads = chosen.keys() & {"decompress", "test", "list"}
    if paths and "--" not in arguments and not (reads and find_compressed(paths[0]) != paths[0]):
        refuse_mistyped_command(paths[0])
    _prepare_to_code()
    return COMMAND.run(paths, chosen)


def _run_typer(arguments: list[str]) -> int:
    from udooc_cli.cli.help.app import run_app

    _end_loading()
    return run_app(arguments)
