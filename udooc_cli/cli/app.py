"""The typer front: subcommands, help and shell completion."""

import io
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from udooc_cli.cli.commands.analyze import analyze
from udooc_cli.cli.commands.bench import bench
from udooc_cli.cli.commands.code import code
from udooc_cli.cli.commands.convert import cat, compress, decompress, test
from udooc_cli.cli.commands.info import info
from udooc_cli.cli.commands.recover import recover
from udooc_cli.cli.messages import UsageError

_SHELLS = ("bash", "zsh", "fish", "powershell", "pwsh")
_EXAMPLES = """\b
Without a command, udz is a filter with gzip's flags, and unudz is udz -d:
  udz [FLAGS] [FILE]...     no FILE, or -, means stdin to stdout
  -d  decompress     -c  write to stdout    -1...-9  fastest to smallest
  -t  test           -f  overwrite          -T N     threads
  -r  walk folders   -q  only errors        -v       a line for each file
Unlike gzip, it keeps each source (-k) unless --rm is given.

\b
Examples:
  udz compress book.txt                   makes book.txt.udz, keeps book.txt
  udz decompress book.txt.udz
  udz cat app.log.udz --offset -64K       only the end, at once
  udz recover hurt.udz -o saved.txt
  tar -I udz -cf books.tar.udz books/
"""


class _Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Some versions of typer put a required argument in braces, which reads as a choice."""
        return [piece.strip("{}") for piece in super().collect_usage_pieces(ctx)]


app = typer.Typer(
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=_EXAMPLES,
)
for _command in (compress, decompress, cat, test, info, recover, bench, analyze, code):
    app.command(cls=_Command)(_command)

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
    _heed_named_shell(arguments)
    try:
        return app(arguments, prog_name="udz", standalone_mode=False) or 0
    except _ParseError as error:
        message = getattr(error, "format_message", error.__str__)().removesuffix(".")
        raise UsageError(f"{arguments[0]}: {message[:1].lower()}{message[1:]}") from None
    except SystemExit as exit_:
        # Typer and rich each turn a closed pipe into an exit of their own.
        if isinstance(exit_.__context__, BrokenPipeError):
            raise exit_.__context__ from None
        raise


def _heed_named_shell(arguments: list[str]) -> None:
    """Typer would ignore the name, and answer for whichever shell it runs under."""
    match arguments:
        case ["--show-completion", shell] if shell in _SHELLS:
            os.environ["_UDZ_COMPLETE"] = f"source_{shell}"
        case ["--show-completion", _, *_]:
            raise UsageError(f"--show-completion: name one of {', '.join(_SHELLS)}")
        case ["--install-completion", _, *_]:
            raise UsageError("--install-completion takes no name: run it in the shell you mean")
