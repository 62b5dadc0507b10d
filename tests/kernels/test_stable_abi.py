"""One wheel serves every Python from 3.10, whichever Python's headers built it."""

import re

import pytest

from support.texts import ROOT

# Each compiles cleanly everywhere, and fails only when an older Python loads the result.
TRAPS = {
    # From 3.13 the headers no longer route these to the _SizeT functions that older Pythons need.
    "a # format": (r'"[\w|$!&*()\[\]{}, ]*[stuyzU]#', 'Py_BuildValue("(Iy#)", count, data, size)'),
    # From 3.12 these take no reference, because there the objects are immortal.
    "a Py_RETURN macro": (r"\bPy_RETURN_(NONE|TRUE|FALSE|NOTIMPL|RICHCOMPARE)", "Py_RETURN_NONE;"),
}


@pytest.mark.parametrize("trap", TRAPS)
def test_the_bindings_avoid(trap):
    pattern, example = TRAPS[trap]
    assert re.search(pattern, example)
    sources = list((ROOT / "udooc_cli" / "kernels" / "c" / "bindings").glob("*.[ch]"))
    assert sources
    assert [path.name for path in sources if re.search(pattern, path.read_text("utf-8"))] == []
