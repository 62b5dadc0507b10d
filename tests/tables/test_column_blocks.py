"""Cells taken straight from column blocks are those that the text has."""

import csv
import random
from collections import Counter

import pytest

from support.kinds import kinds_in
from tables.generated import cut, parsed, picked, random_rows, written
from udooc_cli import compress
from udooc_cli.container.versions import COLUMNS
from udooc_cli.kinds.columns import ColumnContents

ROWS = random_rows(random.Random(0), 12_000, 9, 0)
AWKWARD = random_rows(random.Random(1), 12_000, 9, 0.003)


def changed(change):
    chance = random.Random(2)
    return ROWS[:50] + [change(row, chance) if chance.random() < 0.02 else row for row in ROWS[50:]]


# Each is its rows, and how they are written.
TABLES = {
    "plain": (ROWS, {"lineterminator": "\n"}),
    "CRLF": (ROWS, {}),
    "tabs": (ROWS, {"delimiter": "\t"}),
    "all quoted": (ROWS, {"quoting": csv.QUOTE_ALL}),
    "quoted delimiters, quotes and newlines": (AWKWARD, {}),
    "the same, all quoted": (AWKWARD, {"quoting": csv.QUOTE_ALL, "lineterminator": "\n"}),
    "short rows": (changed(lambda row, chance: row[: chance.randint(2, 8)]), {}),
    "rows of one cell": (changed(lambda row, _: row[:1]), {}),
    "long rows": (changed(lambda row, _: [*row, "more", "7"]), {}),
    "blank rows": (changed(lambda *_: []), {}),
}
# Such rows may earn a warning that quotes them, so their blocks are decoded whole.
DECLINED = ("rows of one cell", "long rows")


@pytest.fixture
def answers(monkeypatch):
    """Counts the blocks that gave their cells undecoded, under True, and those that declined."""
    counts, cells = Counter(), ColumnContents.cells

    def counting(*arguments):
        found = cells(*arguments)
        counts[found is not None] += 1
        return found

    monkeypatch.setattr(ColumnContents, "cells", counting)
    return counts


def packed(name):
    data = written(TABLES[name][0], **TABLES[name][1])
    file = compress(data, block_size=70_000)
    assert kinds_in(file) == {COLUMNS}
    return data, file


@pytest.mark.filterwarnings("ignore:a row has")
@pytest.mark.parametrize("name", TABLES)
def test_cut(name, answers, udz):
    data, file = packed(name)
    form = {"delimiter": TABLES[name][1].get("delimiter", ",")}
    for columns in ([7, 2], [8, 0], [3, 3, 1]):
        fields = ",".join(f"name{column}" for column in columns)
        answers.clear()
        output = cut(file, fields)
        assert answers[name not in DECLINED] >= 2, answers
        assert output == cut(data, fields)
        assert parsed(output, **form) == picked(parsed(data, **form), columns)
    assert udz("cut", "-f", fields, input=file).stdout == output


@pytest.mark.parametrize("name", [name for name in TABLES if name != "long rows"])
def test_dask(name, answers, tmp_path):
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("dask.dataframe")
    import dask

    from udooc_cli.dask import read_csv

    data, file = packed(name)
    (tmp_path / "t.csv").write_bytes(data)
    (tmp_path / "t.udz").write_bytes(file)
    options = {"usecols": ["name2", "name8"], "dtype": str}
    options["sep"] = TABLES[name][1].get("delimiter", ",")
    with dask.config.set({"scheduler": "sync", "dataframe.convert-string": False}):
        frame = read_csv(tmp_path / "t.udz", 140_000, **options)
        found = frame.compute().reset_index(drop=True)
    pandas.testing.assert_frame_equal(found, pandas.read_csv(tmp_path / "t.csv", **options))
    assert frame.npartitions > 1 and answers[name not in DECLINED] >= 2, answers
