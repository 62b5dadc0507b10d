"""The table of flags, and the parser and help that are made from it."""

import pytest
import typer.main

from cli.harness import failed
from udooc_cli.cli.commands import filter
from udooc_cli.cli.flags import table
from udooc_cli.cli.flags.model import DIGITS, Command, Flag
from udooc_cli.cli.flags.parse import HelpWanted, parse
from udooc_cli.cli.flags.values import whole_number
from udooc_cli.cli.help.app import app
from udooc_cli.cli.messages import UsageError

FLAGS = [
    Flag("-h --no-filename", "names", sets=False),
    Flag("-H", "names"),
    Flag("-e --regexp", "patterns", value="PATTERN", repeats=True),
    Flag("-C --context -NUM", "context", value="N", convert=whole_number),
    Flag("--color --colour", "color", value="WHEN", bare="auto"),
]
SEARCH = Command("search", "PATTERN [FILE]", "", FLAGS, None, abbreviates=True)


@pytest.mark.parametrize(
    ("line", "chosen"),
    [
        ("-Hh", {"names": False}),
        ("-e -x -ey --regexp=z=", {"patterns": ["-x", "y", "z="]}),
        ("-12H", {"context": 12, "names": True}),
        ("-HC3", {"context": 3, "names": True}),
        ("--color", {"color": "auto"}),
        ("--col=never", {"color": "never"}),
    ],
)
def test_gnu_spellings(line, chosen):
    assert parse(SEARCH, [*line.split(), "word", "--", "-h"]) == (["word", "-h"], chosen)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "PATTERN is missing; see `udz search --help`"),
        ("a b c", "c: one argument too many"),
        ("a --co", "--co could be --context or --colour"),
        ("a -C x", "-C: 'x' is not a whole number"),
    ],
)
def test_refusals(line, cause):
    with pytest.raises(UsageError, match=cause):
        parse(SEARCH, line.split())


def test_help_needs_no_operand():
    with pytest.raises(HelpWanted):
        parse(SEARCH, ["--help"])


@pytest.mark.parametrize("name", table.QUICK_COMMANDS)
def test_typer_offers_the_flags_that_the_parser_takes(name):
    command, declared = table.load(name), typer.main.get_command(app).commands[name]
    offered = [flag for param in declared.params for flag in param.opts if flag.startswith("-")]
    taken = [spelling for flag in command.flags for spelling in flag.names if spelling != DIGITS]
    assert sorted(offered) == sorted(taken) == sorted(set(taken))


def test_the_filter_takes_all_that_compress_and_decompress_do():
    for name in ("compress", "decompress"):
        assert table.load(name).by_name.items() <= filter.COMMAND.by_name.items()


@pytest.mark.parametrize("line", ["-T", "compress -T", "bench -T", "analyze -g", "code --depth"])
def test_a_bad_value_gets_one_message_whoever_parses(udz, line):
    result = udz(*line.split(), "x")
    assert result.stderr.decode() == f"udz: {line.split()[-1]}: 'x' is not a whole number\n"
    assert result.returncode == 2


@pytest.mark.parametrize(
    ("line", "missing"),
    [
        ("recover -o x", "FILE"),
        ("recover x", "-o OUT"),
        ("repair", "FILE"),
        ("code", "unique word"),
    ],
)
def test_a_missing_argument_is_named(udz, line, missing):
    failed(udz(*line.split()), missing, status=2)
