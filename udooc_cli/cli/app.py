"""The typer front: subcommands, help and shell completion."""

import io
import sys
from typing import Annotated

import typer

from udooc_cli.cli.commands.analyze import analyze
from udooc_cli.cli.commands.bench import bench
from udooc_cli.cli.commands.code import code
from udooc_cli.cli.commands.convert import cat, compress, decompress, test
from udooc_cli.cli.commands.info import info
from udooc_cli.cli.commands.recover import recover
from udooc_cli.cli.messages import UsageError

_EXAMPLES = """\b
Without a command, udz is a filter with gzip's flags, and unudz is udz -d:
  udz [-d] [-c] [-k] [-f] [-t] [-q] [-v] [-r] [-1...-9] [-T N] [FILE...]

\b
Examples:
  udz compress book.txt                   makes book.txt.udz, keeps book.txt
  udz decompress book.txt.udz
  udz cat app.log.udz --offset -64K       only the end, at once
  udz recover hurt.udz -o saved.txt
  tar -I udz -cf books.tar.udz books/
"""

app = typer.Typer(
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=_EXAMPLES,
)
for _command in (compress, decompress, cat, test, info, recover, bench, analyze, code):
    app.command()(_command)

# Some versions of typer carry their own click, so its base class is found, not imported.
_ParseError: type[Exception] = next(
    base for base in typer.BadParameter.__mro__ if base.__name__ == "UsageError"
)


@app.callback()
def _root(
    # Declared for the help and for completion; the filter answers it.
    version: Annotated[bool, typer.Option("--version", "-V", help="Show the version.")] = False,
) -> None:
    """Compress text: smaller than gzip, fast to read, open at any offset, and a bad bit costs a
    word, not the file."""


def run_app(arguments: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A report must survive a locale that cannot spell it.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return app(arguments, prog_name="udz", standalone_mode=False) or 0
    except _ParseError as error:
        message = getattr(error, "format_message", error.__str__)()
        raise UsageError(f"{arguments[0]}: {message}") from None
    except SystemExit as exit_:
        # Typer and rich each turn a closed pipe into an exit of their own.
        if isinstance(exit_.__context__, BrokenPipeError):
            raise exit_.__context__ from None
        raise
