from collections import Counter

import pytest

from udooc_cli.kernels import _native
from udooc_cli.kinds.contents import Contents
from udooc_cli.kinds.decode import Block
from udooc_cli.query.tables.rows import AT_ROW_START


@pytest.fixture
def blocks_give_cells(monkeypatch):
    """Every block answers as one that keeps its columns apart. Counts what is asked of them."""
    asked, texts = Counter(), {}
    make, decode = Block.__init__, Block.decode

    def making(block, *parts):
        make(block, *parts)
        texts[block.contents] = decode(block)

    def decoding(block, pool=None):
        asked["decode"] += 1
        return decode(block, pool)

    def ends_row(contents, delimiter):
        state = _native.scan_rows(texts[contents], delimiter + b'"', AT_ROW_START, False)[1]
        return state == AT_ROW_START

    def cells(contents, _payload, delimiter, indexes, _width):
        asked["cells"] += 1
        return _native.cut_cells(texts[contents], delimiter + b'"', tuple(indexes), 1 << 30)[0]

    monkeypatch.setattr(Block, "__init__", making)
    monkeypatch.setattr(Block, "decode", decoding)
    for kind in _with_subclasses(Contents):
        monkeypatch.setattr(kind, "ends_row", ends_row)
        monkeypatch.setattr(kind, "cells", cells)
    return asked


def _with_subclasses(kind):
    return [kind, *(each for sub in kind.__subclasses__() for each in _with_subclasses(sub))]
