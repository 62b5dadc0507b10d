"""Help, the version and shell completion."""

import os
import re
import shutil

import pytest

import udooc_cli
from cli.harness import DEADLINE, failed, succeeded
from support.texts import ROOT
from udooc_cli.cli.commands import filter
from udooc_cli.cli.flags.table import COMMANDS

MANUAL = (ROOT / "docs" / "cli.md").read_text(encoding="utf-8")
EXPLAINED_ELSEWHERE = ("grep", "cut", "repair", "analyze", "code")


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--?[a-zA-Z][a-z-]*", text))


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples_fits_80_columns_and_agrees_with_the_manual(udz, command):
    text = succeeded(udz(*command.split(), "--help")).decode()
    assert text.startswith(f"Usage: udz {command}")
    assert re.search(rf"Examples?:\n +udz {command}", text)
    assert max(map(len, text.splitlines())) <= 80
    assert not re.search(r"<(list|str)|[{}\b\x1b]", text)
    if command not in EXPLAINED_ELSEWHERE:
        assert flags_in(text.partition("Options:")[2]) <= flags_in(MANUAL)


def test_the_manual_has_every_flag_of_the_filter():
    assert flags_in(" ".join(filter.COMMAND.by_name)) <= flags_in(MANUAL)


def test_help_lists_the_commands_that_the_entry_point_knows(udz):
    listed = succeeded(udz("-h", program="unudz")).decode().partition("Commands:\n")[2]
    assert tuple(re.findall(r"(?m)^  (\w+)", listed.partition("\n\n")[0])) == COMMANDS


@pytest.mark.parametrize("width", ["50", "80"])
def test_help_cuts_off_no_description(udz, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", width)
    text = succeeded(udz("--help")).decode()
    listed = " ".join(text.partition("Commands:\n")[2].partition("\n\n")[0].split())
    assert "..." not in listed and "sizes and unique words on a file." in listed
    assert "--since" in text and "udz cut" in text


@pytest.mark.parametrize("program", ["udz", "unudz"])
def test_version(udz, program):
    assert succeeded(udz("--version", program=program)).decode() == f"udz {udooc_cli.__version__}\n"


@pytest.mark.skipif(not shutil.which("bash"), reason="bash is not installed")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [("dec", b"decompress"), ("compress --fl", b"--flush-after"), ("-d bo", b"")],
)
def test_completion_in_bash(start, typed, offered):
    script = f"""eval "$(udz --show-completion bash)"
        COMP_WORDS=(udz {typed}) COMP_CWORD={len(typed.split())}
        _udz_completion udz; printf %s "${{COMPREPLY[*]}}" """
    assert start("bash", "-c", script).communicate(timeout=DEADLINE) == (offered, b"")


@pytest.mark.parametrize(("shell", "mark"), [("zsh", b"#compdef udz"), ("fish", b"--command udz")])
def test_completion_is_for_the_shell_that_is_named(udz, shell, mark):
    assert mark in succeeded(udz("--show-completion", shell))


@pytest.mark.parametrize("command", ["--show-completion csh", "--install-completion zsh"])
def test_a_shell_name_is_never_ignored(udz, tmp_path, command):
    result = udz(*command.split(), env=os.environ | {"HOME": str(tmp_path)})
    failed(result, command.split()[0], status=2)
