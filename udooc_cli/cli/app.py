"""The typer front: subcommands, help and shell completion."""

import typer

from udooc_cli.cli.commands.analyze import analyze
from udooc_cli.cli.commands.code import code

app = typer.Typer(rich_markup_mode=None, pretty_exceptions_enable=False)


@app.callback()
def _root() -> None:
    """Compress text."""


app.command()(analyze)
app.command()(code)
