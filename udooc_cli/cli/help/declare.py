"""Telling typer about flags and commands of the table."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

import typer

from udooc_cli.cli.flags.model import DIGITS, Command, Flag


def option(flag: Flag) -> Any:
    """A bad value gets the quick parser's message, not typer's."""
    names = [name for name in flag.names if name != DIGITS]
    takes_value = flag.value is not None and flag.bare is None
    if flag.bare is not None:
        # Typer has no optional values, so it knows such a flag as a switch.
        text = f"Or {names[-1]}={flag.value}. {flag.help}"
    else:
        text = flag.help + (" Or -NUM." if DIGITS in flag.names and DIGITS not in flag.help else "")
    return typer.Option(
        *names,
        help=text,
        hidden=not flag.help,
        metavar=flag.value if takes_value else None,
        parser=partial(flag.read, names[0]) if takes_value else None,
        show_default=False,
    )


def as_function(command: Command) -> Callable[..., None]:
    """From its signature and docstring typer makes help and completion. It is never called."""

    def function() -> None:
        raise AssertionError(f"udz {command.name} is run by the quick parser")

    operands = Annotated[list[str] | None, typer.Argument(hidden=True)]
    types: dict[str, Any] = {"operands": operands}
    for number, flag in enumerate(command.flags):
        if flag.names != [DIGITS]:
            types[f"flag_{number}"] = Annotated[_type(flag), option(flag)]
    parameters = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=type_)
        for name, type_ in types.items()
    ]
    function.__dict__["__signature__"] = inspect.Signature(parameters)
    function.__annotations__, function.__doc__ = types, _help_text(command)
    return function


def _type(flag: Flag) -> Any:
    if flag.value is None or flag.bare is not None:
        return bool
    return list[str] if flag.repeats else str


def _help_text(command: Command) -> str:
    heading = "Examples:" if len(command.examples) > 1 else "Example:"
    examples = "".join(f"\n  {example}" for example in command.examples)
    return inspect.cleandoc(command.text) + (f"\n\n\b\n{heading}{examples}" if examples else "")
