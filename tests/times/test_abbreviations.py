"""A flag that is added may not take an abbreviation from one that scripts already use."""

import pytest

from udooc_cli.cli.flags import table
from udooc_cli.cli.flags.parse import parse

GREP_2_1 = """
--extended-regexp --fixed-strings --basic-regexp --regexp --file --ignore-case --no-ignore-case
--word-regexp --line-regexp --invert-match --null-data --count --files-with-matches
--files-without-match --quiet --silent --no-messages --max-count --only-matching --line-number
--byte-offset --with-filename --no-filename --null --label --color --colour --line-buffered
--binary --after-context --before-context --context --group-separator --no-group-separator
--text --binary-files --recursive --dereference-recursive --include --exclude --exclude-dir
--since --until --sorted --threads
"""
NEW_IN_2_1 = ("--since", "--sorted", "--until")


def meaning_in_2_1(start, grep):
    names = [name for name in GREP_2_1.split() if name.startswith(start)]
    for chosen in ([start] * (start in names), set(names) - set(NEW_IN_2_1), names):
        if len(flags := {grep.by_name[name] for name in chosen}) == 1:
            return flags.pop()
    return None


@pytest.mark.parametrize("name", GREP_2_1.split())
def test_an_abbreviation_means_what_it_did(name):
    grep = table.load("grep")
    for start in (name[:size] for size in range(3, len(name) + 1)):
        if flag := meaning_in_2_1(start, grep):
            value = {"color": "=never", "binary_files": "=text"}.get(flag.key, "=1")
            value *= flag.value is not None
            whole = max(flag.names, key=len)
            assert parse(grep, [start + value]) == parse(grep, [whole + value])


def test_only_grep_abbreviates():
    assert [name for name in table.QUICK_COMMANDS if table.load(name).abbreviates] == ["grep"]
