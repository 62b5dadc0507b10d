"""The shortcut past typer must mean exactly what typer would."""

import pytest
import typer.main

from udooc_cli.cli.app import app
from udooc_cli.cli.jobs import batch
from udooc_cli.cli.shortcut import COMMANDS, try_shortcut

DECLARED = typer.main.get_command(app).commands


@pytest.fixture
def runs(monkeypatch):
    """What each batch was asked to do. None is run."""
    asked = []

    def record(paths, options):
        state = vars(options) | {"settings": vars(options.settings), "pool": options.pool.threads}
        asked.append((paths, state))
        return 0

    monkeypatch.setattr(batch, "run_batch", record)
    return asked


def spellings(command):
    """Each flag that typer declares for a command, with a value if it takes one."""
    options = [param for param in DECLARED[command].params if param.param_type_name == "option"]
    return {
        (flag,) if option.is_flag or option.count else (flag, "01" if flag == "--uw" else "3")
        for option in options
        for flag in option.opts
    }


@pytest.mark.parametrize("command", COMMANDS)
def test_every_declared_flag_has_the_same_effect(runs, command):
    for words in [(), *spellings(command)]:
        assert try_shortcut(command, [*words, "file"]) == 0, words
        app([command, *words, "file"], standalone_mode=False)
        assert runs.pop() == runs.pop(), words


@pytest.mark.parametrize("command", COMMANDS)
def test_flags_of_other_commands_are_left_to_typer(runs, command):
    others = set().union(*map(spellings, COMMANDS)) - spellings(command)
    for words in [("-d",), ("-t",), ("--help",), ("--bogus",), *others]:
        assert try_shortcut(command, [*words]) is None, words
