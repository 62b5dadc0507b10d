"""The front with gzip's flags. Other programs start it often, so it imports next to nothing."""

from __future__ import annotations

import os

from udooc_cli.cli.messages import UsageError
from udooc_cli.cli.options import DECOMPRESS, TEST, Options

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

# Each flag with the argument of Options that it sets, and to what.
SWITCHES: dict[str, tuple[str, object]] = {
    flag: setting
    for flags, setting in {
        "-d --decompress --uncompress": ("action", DECOMPRESS),
        "-t --test": ("test", True),
        "-c --stdout --to-stdout": ("stdout", True),
        "-k --keep": ("keep", True),
        "--rm": ("remove", True),
        "-f --force": ("force", True),
        "-r --recursive": ("recursive", True),
        "-q --quiet": ("quiet", True),
        "-v --verbose": ("verbose", True),
        "-n --no-name": ("no_name", True),
        "-h --help": ("help", True),
        "-V --version": ("version", True),
        "--fast": ("level", 1),
        "--best": ("level", 9),
        **{f"-{level}": ("level", level) for level in range(1, 10)},
    }.items()
    for flag in flags.split()
}
VALUED: dict[str, tuple[str, Callable[[str], object]]] = {
    "-o": ("output", str),
    "--output": ("output", str),
    "-T": ("threads", int),
    "--threads": ("threads", int),
    "-g": ("group", int),
    "--group": ("group", int),
    "--level": ("level", int),
    "--uw": ("uw", str),
    "--block-size": ("block_size", str),
    "--flush-after": ("flush_after", float),
    "--max-output": ("max_output", str),
    "--offset": ("offset", str),
    "--length": ("length", str),
}
# What other tools have taught people to type.
_SYNONYMS = {"help": "--help", "version": "--version", "list": "info", "extract": "decompress"}
_LIST_FLAGS = ("-l", "--list")


def parse(arguments: list[str]) -> tuple[list[str], dict[str, Any]]:
    """The files, and what the flags set."""
    paths: list[str] = []
    chosen: dict[str, Any] = {}
    rest = iter(arguments)
    for argument in rest:
        if argument == "--":
            paths += rest
        elif argument.startswith("--"):
            flag, equals, value = argument.partition("=")
            if equals and flag in SWITCHES:
                raise UsageError(f"{flag} takes no value")
            _apply(flag, value if equals else None, rest, chosen)
        elif argument.startswith("-") and argument != "-":
            _apply_cluster(argument, rest, chosen)
        else:
            paths.append(argument)
    return paths, chosen


def _apply_cluster(cluster: str, rest: Iterator[str], chosen: dict[str, Any]) -> None:
    for at in range(1, len(cluster)):
        if cluster[at : at + 2].isdigit() and at + 1 < len(cluster):
            raise UsageError(f"{cluster}: the level must be 1 to 9")
        _apply(f"-{cluster[at]}", cluster[at + 1 :] or None, rest, chosen)
        if f"-{cluster[at]}" in VALUED:
            return


def _apply(flag: str, value: str | None, rest: Iterator[str], chosen: dict[str, Any]) -> None:
    if flag in SWITCHES:
        name, setting = SWITCHES[flag]
        chosen[name] = setting
        return
    if flag not in VALUED:
        hint = "`udz info` lists a file" if flag in _LIST_FLAGS else "see `udz --help`"
        raise UsageError(f"no such option: {flag}; {hint}")
    name, convert = VALUED[flag]
    value = next(rest, None) if value is None else value
    if value is None:
        raise UsageError(f"{flag} needs a value")
    try:
        chosen[name] = convert(value)
    except ValueError:
        raise UsageError(f"{flag}: '{value}' is not a valid number") from None


def run_filter(paths: list[str], chosen: dict[str, Any]) -> int:
    from udooc_cli.cli.jobs.batch import run_batch

    if "offset" in chosen or "length" in chosen:
        # With --rm, a part would take the place of the whole.
        raise UsageError("--offset and --length belong to `udz cat`")
    chosen.pop("no_name", None)  # udz never stores one
    if chosen.pop("test", False):
        chosen["action"] = TEST
    return run_batch(paths, Options(**chosen))


def refuse_mistyped_command(word: str, commands: tuple[str, ...]) -> None:
    """Neither `udz decompres x.udz` nor `udz -f decompress x.udz` may go on to compress x.udz."""
    if not word.isalpha() or os.path.lexists(word):
        return
    if word in commands:
        raise UsageError(f"{word}: no such file; a command goes first, as in `udz {word} ...`")
    from difflib import get_close_matches

    for match in get_close_matches(word.lower(), [*commands, *_SYNONYMS], 1, 0.75):
        meant = _SYNONYMS.get(match, match)
        raise UsageError(f"{word}: no such file or command; did you mean `udz {meant}`?")
