"""The filter of field blocks never hides a match."""

import ctypes
import random
import shutil
import subprocess

import pytest

from search.test_kernel_filters import (
    check_nonsense,
    check_verdicts,
    excerpt,
    largest_block,
    loosened,
)
from support import field_files
from support.texts import ROOT
from udooc_cli.kernels import _native
from udooc_cli.query import skipping
from udooc_cli.query.patterns.places import of_text, pack
from udooc_cli.query.skipping import BY_RANKS, BY_TABLE, MAY_HOLD_NEEDLE

LONG = pytest.mark.parametrize("name", ["ids-log", "ids-table", "ids-json", "one-line"])


@pytest.fixture(params=[BY_TABLE, BY_RANKS, BY_TABLE | BY_RANKS])
def steps(request, monkeypatch):
    monkeypatch.setenv("UDZ_SKIP", f"{request.param},{request.param}")
    return request.param


def block_of(name):
    return largest_block(field_files.packed(name))


@LONG
def test_it_names_every_frame_in_which_a_needle_ends(name, steps):
    check_verdicts(*block_of(name), random.Random(name + str(steps)))


@LONG
def test_a_word_that_is_absent_rules_out_every_frame_after_the_first(name, steps):
    block, pieces = block_of(name)
    found = skipping.verdicts(block.contents, block.payload, pack([of_text(b"no#such#word")]))
    assert [verdict & MAY_HOLD_NEEDLE for verdict in found[1:]] == [0] * (len(pieces) - 1)


@pytest.mark.parametrize("name", ["log-small", "crlf", "any-policy", "long-frame"])
def test_no_string_that_recalls_steps_or_holes_made_is_missed(name, steps):
    """In a short block most strings occur once, so no other occurrence hides a miss."""
    (block, pieces), chance = block_of(name), random.Random(steps)
    text = b"".join(pieces)
    for _ in range(1000):
        string = excerpt(chance, text, [0, len(text)])
        needles = pack([of_text(string) if chance.random() < 0.8 else loosened(chance, string)])
        found = skipping.verdicts(block.contents, block.payload, needles)
        assert any(each & MAY_HOLD_NEEDLE for each in found) or string not in text, string


def test_a_payload_that_makes_no_sense_is_judged_or_refused():
    check_nonsense(*block_of("ids-json"))


# No valid table holds an unknown kind of operation, so this plants one in an unpacked table.
PLANT = """
#include "fields/decode/table.h"
void plant(FieldTable *table, bool in_last) {
    table->operations[in_last ? table->counts.operations - 1 : 0].kind = KIND_COUNT;
}
"""
table_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("no C compiler")
    library = tmp_path_factory.mktemp("plant") / "plant.so"
    command = ["cc", "-shared", "-fPIC", "-I", ROOT / "udooc_cli/kernels/c", "-o", library]
    subprocess.run([*command, "-x", "c", "-"], input=PLANT.encode(), check=True)
    return ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_bool)(("plant", ctypes.CDLL(library)))


@pytest.mark.parametrize("in_last", [False, True])
def test_every_frame_may_match_if_one_operation_is_unknown(plant, steps, in_last):
    block, _ = block_of("ids-log")
    table, frames = block.contents.table.native, block.contents.frame_list
    needles = pack([of_text(b"no#such#word")])

    def candidates():
        verdicts = _native.filter_frames(table, block.payload, frames, needles, steps)
        return [bool(verdict & MAY_HOLD_NEEDLE) for verdict in verdicts]

    assert set(candidates()[1:]) == {False}
    plant(table_in(table, b"udz field table"), in_last)
    assert candidates() == [True] * len(block.contents.pieces)
