"""The manual page. `python -m udooc_cli.cli.help.manual > docs/udz.1` writes it."""

import inspect
import re
from collections.abc import Iterable, Iterator
from typing import Any

import typer.main

from udooc_cli.cli.commands import filter
from udooc_cli.cli.flags import table
from udooc_cli.cli.help.app import app

_DESCRIPTION = """Without a command, udz is a filter with gzip's flags, and unudz is udz -d. Unlike
gzip, it keeps each source unless --rm is given. No FILE, or -, means stdin to stdout.

An output appears whole or not at all, with its source's mode, times and owner. Nothing is
overwritten without -f. A SIZE is a number of bytes, or a number with K, M, G or T, which are powers
of 1024. Each command shows its flags with --help."""
_STATUSES = {
    "0": "Done.",
    "1": "At least one file failed. From grep: no line matched.",
    "2": "Wrong usage; nothing was done. From grep: any trouble.",
    "3": "recover wrote its output, but some bytes are lost or unsure.",
}
_ENVIRONMENT = {
    "UDZ_LEVEL": "The level, 1 to 9, where no flag gives one.",
    "UDZ_THREADS": "The number of threads, where -T is not given.",
    "UDZ_CPU": "The widest instructions to use: portable, armcrc, avx2 or avx512.",
    "NO_COLOR": "No colour in the progress bar.",
}


def page() -> str:
    return "".join(f"{line}\n" for line in _lines())


def _lines() -> Iterator[str]:
    yield '.\\" Made by udooc_cli.cli.help.manual from the table of flags.'
    yield from ('.TH UDZ 1 "" udz "User Commands"', ".nh", ".ad l", ".SH NAME")
    yield r"udz, unudz \- compress, search and repair text"
    yield ".SH SYNOPSIS"
    yield _synopsis("udz", "[OPTIONS] [FILE]...")
    yield ".br"
    yield _synopsis("udz", "COMMAND [OPTIONS] [ARGS]...")
    yield ".SH DESCRIPTION"
    yield from _paragraphs(f"{inspect.cleandoc(filter.COMMAND.text)}\n\n{_DESCRIPTION}")
    yield ".SH OPTIONS"
    for flag in filter.COMMAND.flags:
        yield from _option(flag.names, flag.value, flag.help)
    yield ".SH COMMANDS"
    # Typer's view, since it has both the table's commands and its own.
    root: Any = typer.main.get_command(app)
    for name in table.COMMANDS:
        yield from _command(name, root.commands[name])
    for heading, terms in (("EXIT STATUS", _STATUSES), ("ENVIRONMENT", _ENVIRONMENT)):
        yield f".SH {heading}"
        for term, meaning in terms.items():
            yield from (".TP", _bold(term), _escaped(meaning))
    yield from (".SH SEE ALSO", ".BR gzip (1),", ".BR grep (1),", ".BR tar (1)")


def _command(name: str, command: Any) -> Iterator[str]:
    text, _, examples = inspect.cleandoc(command.help).partition("\n\n\b\n")
    yield f".SS {name}"
    yield _synopsis(f"udz {name}", " ".join(command.collect_usage_pieces(typer.Context(command))))
    yield ".PP"
    yield from _paragraphs(text)
    for option in command.params:
        if option.param_type_name == "option":
            yield from _option(option.opts, option.metavar, option.help)
    if examples:
        heading, *lines = map(str.strip, examples.splitlines())
        yield from (".PP", heading, ".RS 2", ".nf", *map(_escaped, lines), ".fi", ".RE")


def _synopsis(command: str, rest: str) -> str:
    return f"{_bold(command)} {_escaped(rest)}"


def _option(names: Iterable[str], value: str | None, text: str | None) -> Iterator[str]:
    if text:
        spellings = ", ".join(map(_bold, sorted(names, key=lambda name: name.startswith("--"))))
        yield from (".TP", spellings + (rf" \fI{_escaped(value)}\fR" if value else ""))
        yield _escaped(text)


def _paragraphs(text: str) -> Iterator[str]:
    for number, paragraph in enumerate(text.split("\n\n")):
        yield from [".PP"] if number else []
        yield from (_escaped(line.strip()) for line in paragraph.splitlines())


def _bold(text: str) -> str:
    return rf"\fB{_escaped(text)}\fR"


def _escaped(text: str) -> str:
    """So that what is copied from the page can be typed: roff would set these as typography."""
    plain = {"\\": r"\e", "-": r"\-", "'": r"\(aq", "`": r"\(ga", "^": r"\(ha", "~": r"\(ti"}
    return re.sub(r"^\.", r"\\&.", text.translate(str.maketrans(plain)))


if __name__ == "__main__":
    print(page(), end="")
