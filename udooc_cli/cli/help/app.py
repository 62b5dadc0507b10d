"""The typer front: help, shell completion, and the commands for measuring and studying."""

import io
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from udooc_cli.cli.commands import filter
from udooc_cli.cli.commands.analyze import analyze
from udooc_cli.cli.commands.bench import bench
from udooc_cli.cli.commands.code import code
from udooc_cli.cli.flags import table
from udooc_cli.cli.help.declare import as_function, option
from udooc_cli.cli.messages import UsageError

_SHELLS = ("bash", "zsh", "fish", "powershell", "pwsh")
_EXAMPLES = """\b
Without a command, udz is a filter with gzip's flags, and unudz is udz -d:
  udz [FLAGS] [FILE]...     no FILE, or -, means stdin to stdout
  -d  decompress     -c  write to stdout    -1...-9  fastest to smallest
  -t  test           -f  overwrite          -T N     threads
  -r  walk folders   -q  only errors        -v       a line for each file
  -l  list sizes     -S SUFFIX, and all flags of compress and decompress
Unlike gzip, it keeps each source (-k) unless --rm is given.

\b
Examples:
  udz compress book.txt                   makes book.txt.udz, keeps book.txt
  udz decompress book.txt.udz
  udz convert --rm app.log.*.gz           from gzip, bzip2, xz, lzma or zstd
  udz cat app.log.udz --offset -64K       only the end, at once
  udz grep timeout app.log*               compressed or not
  udz cat --since '2h ago' app.log*       only the lines of that time
  udz cut -f name,price table.csv.udz     only those columns
  udz convert --to gzip app.log.udz       for someone who has no udz
  udz repair hurt.udz
  tar -I udz -cf books.tar.udz books/
"""


class _Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Some versions of typer put a required argument in braces, which reads as a choice."""
        if self.name in table.QUICK_COMMANDS:
            command = table.load(self.name)
            needed = [f"{flag.names[0]} {flag.value}" for flag in command.flags if flag.required]
            return ["[OPTIONS]", command.operands, *needed]
        return [piece.strip("{}") for piece in super().collect_usage_pieces(ctx)]


class _Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Each command's first paragraph is wrapped, where typer would cut it off."""
        commands = self.commands.items()
        rows = [(name, " ".join(str(c.help).partition("\n\n")[0].split())) for name, c in commands]
        with formatter.section("Commands"):
            formatter.write_dl(rows)


app = typer.Typer(
    cls=_Commands,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    help=" ".join(filter.COMMAND.text.split()),
    epilog=_EXAMPLES,
)
for _name in table.QUICK_COMMANDS:
    app.command(_name, cls=_Command)(as_function(table.load(_name)))
for _command in (bench, analyze, code):
    app.command(cls=_Command)(_command)

# Some versions of typer carry their own click, so its base class is found, not imported.
_ParseError: type[Exception] = next(
    base for base in typer.BadParameter.__mro__ if base.__name__ == "UsageError"
)


@app.callback()
def _root(version: Annotated[bool, option(table.shared("--version"))] = False) -> None:
    """The flag is declared for help and completion; the filter answers it."""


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
