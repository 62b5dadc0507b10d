"""The reference decoder: on fresh output of every kind, and as a script that stands alone."""

import ast
import random
import shutil
import subprocess
import sys
from collections import Counter

import pytest

import udooc_cli
from support import field_files, records
from support.damage import blocks_of, flipped, stripes_of
from support.texts import BOOK, LOG, ROOT, SCRIPTS, noise, prose
from udooc_cli import reference
from udooc_cli.container.headers import KIND_NAMES, MARKER

FOLDER = ROOT / "udooc_cli" / "reference"
INTACT = ROOT / "tests" / "golden" / "intact"
EXPECTED = ROOT / "tests" / "golden" / "expected"


def many_words():
    chance = random.Random(1)
    words = [bytes(chance.choices(b"abcdefgh", k=9)) for _ in range(25_000)]
    return b" ".join(chance.choices(words, k=150_000))


def kinds_in(file):
    headers = [block.header for block in blocks_of(file)]
    kinds = {
        "strips" if (h.layout.name, h.parameter) == ("phrases", 1) else KIND_NAMES[h.kind]
        for h in headers
    }
    return kinds | ({"parity"} if stripes_of(file) else set())


def assert_read(data, kinds, *level, **options):
    file = udooc_cli.compress(data, *level, **options)
    assert kinds_in(file) >= kinds
    assert reference.decode(file) == data


@pytest.mark.parametrize("level", [1, 6, 9])
@pytest.mark.parametrize("make", [records.log, records.table, records.json_lines])
def test_fresh_records(make, level):
    assert_read(make(1500), {"columns"}, level)


@pytest.mark.parametrize("name", ["log", "log-blocks", "ids-table", "utf-16", "after-prose"])
def test_frozen_field_blocks(name):
    assert reference.decode(field_files.packed(name)) == field_files.text(name)


@pytest.mark.parametrize("level", [1, 6, 9])
def test_fresh_phrase_blocks(level):
    assert_read(prose(40_000), {"phrases", "parity"}, level)
    assert_read(BOOK + SCRIPTS + LOG, set(), level)


FRESH = {
    "nothing": (bytes, {}, set()),
    "stored, with a mask": (lambda: noise(5000) + MARKER, {}, {"stored"}),
    "groups": (lambda: BOOK, {"group": 2}, {"groups"}),
    "a UW that overlaps itself": (lambda: BOOK, {"uw": "0101"}, {"phrases"}),
    "a table in strips": (many_words, {"parity": 0, "uw": "0001"}, {"strips"}),
    "stack traces": (lambda: records.with_stack_traces(records.log(5000)), {}, set()),
    "far repeats": (lambda: noise(5000) * 9, {}, {"zstd"}),
    "many blocks": (lambda: BOOK + noise(4000), {"block_size": 2000}, {"stored"}),
    "much parity": (lambda: BOOK, {"parity": 25}, {"parity"}),
}


@pytest.mark.parametrize("name", FRESH)
def test_fresh_output(name):
    make, options, kinds = FRESH[name]
    assert_read(make(), kinds, 1, **options)


def test_several_fresh_stripes():
    data = noise(5 << 19)
    file = udooc_cli.compress(data, block_size=1 << 19)
    assert len(stripes_of(file)) == 2
    assert reference.decode(file) == data


@pytest.mark.parametrize(
    "name", ["example", "v2-example-fields", "v2-example-parity", "v3-example-columns"]
)
def test_no_damage_passes(name):
    file = (INTACT / f"{name}.udz").read_bytes()
    for at in range(len(file)):
        for damaged in (file[:at], flipped(file, 8 * at + at % 8)):
            with pytest.raises(reference.Invalid):
                reference.decode(damaged)


def test_each_rejection_has_its_own_message():
    calls = (
        node
        for path in FOLDER.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("require", "Invalid", "Reader")
    )
    messages = Counter(ast.unparse(call.args[-1]) for call in calls)
    assert len(messages) > 100 and set(messages.values()) == {1}


def run_copy(folder, module, *arguments, **options):
    """The copy has no extension, and any installed udz is hidden behind the copy or a stub."""
    command = [sys.executable, "-m", module, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, **options)


@pytest.fixture
def alone(tmp_path):
    shutil.copytree(FOLDER, tmp_path / "reference")
    (tmp_path / "udooc_cli.py").write_text("raise ImportError('udz is not installed')")
    return tmp_path


def test_a_copy_of_the_folder_runs_without_udz(alone):
    fields, given = INTACT / "v2-example-fields.udz", udooc_cli.compress(BOOK)
    result = run_copy(alone, "reference", fields, "-", input=given)
    assert (result.returncode, result.stderr) == (0, b"")
    assert result.stdout == (EXPECTED / "clock.txt").read_bytes() + BOOK


def test_it_runs_in_a_checkout_that_was_never_built(tmp_path):
    unbuilt = shutil.ignore_patterns("*.so", "*.pyd", "c", "__pycache__")
    shutil.copytree(FOLDER.parent, tmp_path / "udooc_cli", ignore=unbuilt)
    result = run_copy(tmp_path, "udooc_cli.reference", "-", input=udooc_cli.compress(LOG))
    assert (result.returncode, result.stdout) == (0, LOG)


def test_the_script_gives_the_sound_blocks_and_then_one_line(alone):
    file = udooc_cli.compress(BOOK, block_size=2000)
    (alone / "a.udz").write_bytes(file[: blocks_of(file)[2].position + 60])
    result = run_copy(alone, "reference", "a.udz")
    assert (result.returncode, result.stdout) == (1, BOOK[:4000])
    assert result.stderr == b"a.udz: truncated: the file ends inside a stream\n"
    result = run_copy(alone, "reference", "b.udz")
    assert (result.returncode, result.stderr) == (1, b"b.udz: No such file or directory\n")
