"""A kind of operation that the filter was not written for must never hide a match.

No valid table holds one, so a few lines of C plant it in a table that is already unpacked.
"""

import ctypes
import shutil
import subprocess

import pytest

import udooc_cli
from search.records import made_records
from support.texts import ROOT
from udooc_cli.archive.blocks import Blocks
from udooc_cli.container.source import ViewSource
from udooc_cli.kernels import _native
from udooc_cli.query.patterns.places import of_text, pack
from udooc_cli.query.skipping import BY_RANKS, BY_TABLE, MAY_HOLD_NEEDLE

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


@pytest.fixture(scope="module")
def packed():
    return memoryview(udooc_cli.compress(made_records("log")))


@pytest.mark.parametrize("in_last", [False, True])
@pytest.mark.parametrize("steps", [BY_TABLE, BY_RANKS, BY_TABLE | BY_RANKS])
def test_every_frame_may_match_if_one_operation_is_unknown(plant, packed, steps, in_last):
    block = Blocks(ViewSource(packed), pytest.fail).next_block()
    table, frames = block.contents.table.native, block.contents.frame_list
    needles = pack([of_text(b"no#such#word")])

    def candidates():
        verdicts = _native.filter_frames(table, block.payload, frames, needles, steps)
        return [bool(verdict & MAY_HOLD_NEEDLE) for verdict in verdicts]

    assert set(candidates()[1:]) == {False}
    plant(table_in(table, b"udz field table"), in_last)
    assert candidates() == [True] * len(block.contents.pieces)
