"""Arguments and options of the commands whose lines typer reads."""

from typing import Annotated, Any

from typer import Argument

from udooc_cli.cli.flags.model import Flag
from udooc_cli.cli.flags.table import shared
from udooc_cli.cli.flags.values import whole_number
from udooc_cli.cli.help.declare import option

# Each command's text explains its arguments: typer's own list would show their Python types.
Files = Annotated[list[str] | None, Argument(metavar="FILE", hidden=True)]
File = Annotated[str, Argument(metavar="FILE", hidden=True)]
Json = Annotated[bool, option(shared("--json"))]


def shared_option(name: str, help: str) -> Any:
    return option(shared(name).but(help=help))


def number_option(names: str, value: str, help: str) -> Any:
    return option(Flag(names, "", help, value=value, convert=whole_number))
