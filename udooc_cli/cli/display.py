"""Reports on stdout: rich tables and JSON."""

import json

from rich import box
from rich.console import Console
from rich.table import Table

from udooc_cli.cli import signals


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Rich would exit with status 1."""
        signals.die_of_closed_pipe()


def console(*, stderr: bool = False) -> Console:
    """A console that reads no markup or emoji codes in strings, since they may be users' text."""
    return _Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def table(*headings: str, text_columns: int = 1) -> Table:
    """A compact table: the first `text_columns` flush left, the figures after them flush right."""
    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, heading in enumerate(headings):
        result.add_column(
            heading, justify="left" if column < text_columns else "right", overflow="fold"
        )
    return result


def print_json(report: object) -> None:
    print(json.dumps(report, indent=2, allow_nan=False))
