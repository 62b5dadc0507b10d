"""The kernels agree with the csv and json modules on any text."""

import json
import random

import pytest

from tables.generated import as_tsv, looked_up, parsed, picked
from udooc_cli.kernels import _native
from udooc_cli.query.tables.rows import AT_ROW_START, STATES, split_rows


@pytest.fixture(params=["portable", "avx512"])
def any_processor(request):
    usual = _native.limit_cpu()
    _native.limit_cpu(request.param)
    yield
    _native.limit_cpu(usual)


def soups(count):
    chance = random.Random(0)
    for _ in range(count):
        weights = [chance.random() ** 2 for _ in range(6)]
        parts = [b'"', b",", b"\n", b"\r\n", b"a", b"long text " * 5]
        yield chance, b"".join(chance.choices(parts, weights, k=chance.randrange(150)))


def test_cells_are_those_of_the_csv_module(any_processor):
    for chance, text in soups(1500):
        columns = tuple(chance.choices(range(6), k=chance.randint(2, 4)))
        output, used, _ = _native.cut_cells(text, b',"', columns, 9)
        assert parsed(output) == picked(parsed(text[:used]), columns)
        assert not _native.scan_rows(text[used:], b',"', AT_ROW_START, True)[0]
        rows = [(row.cells + [b""] * 6, row) for row in split_rows(text, b',"', 0)]
        assert output == b"".join(
            b",".join(cells[at] for at in columns if row.cells != [b""]) + row.ending
            for cells, row in rows
        )


def test_the_state_carries_over_any_cut(any_processor):
    for chance, text in soups(1500):
        middle, entry = chance.randint(0, len(text)), chance.choice(STATES)
        first, state = _native.scan_rows(text[:middle], b',"', entry, False)
        later, state = _native.scan_rows(text[middle:], b',"', state, False)
        end = first or (later and middle + later)
        assert (end, state) == _native.scan_rows(text, b',"', entry, False)


def test_odd_rows_are_counted_and_placed():
    text = b'a,b\n1,2,3\n"x\ny"z,1\n \t\n"fine\n",2\r\n4,5,6\n'
    assert _native.cut_cells(text, b',"', (0,), 2)[2] == ((2, 4), (1, 10), (1, 19))


def random_value(chance, depth):
    keys = ["a", "b", "ab", "é", 'q"', "0", ""]
    kind = chance.randrange(6 if depth else 4)
    if kind == 4:
        return [random_value(chance, depth - 1) for _ in range(chance.randrange(3))]
    if kind == 5 or depth == 3:
        return {key: random_value(chance, depth - 1) for key in chance.sample(keys, 4)}
    text = "".join(chance.choices('ab"\\\t\n\r{}[],:é€😀\x01/ ', k=chance.randrange(20)))
    return [text, chance.choice([0, -7, 1.5e300, 10**30]), None, chance.random() < 0.5][kind]


@pytest.mark.parametrize("ensure_ascii", [True, False])
def test_values_are_those_of_the_json_module(ensure_ascii):
    chance = random.Random(1)
    paths = ["a", "ab", "a.b", "é.0", 'q".é.a', "b.1.a", "a", "0.0.0"]
    objects = [each for _ in range(3000) if isinstance(each := random_value(chance, 3), dict)]
    text = "".join(json.dumps(each, ensure_ascii=ensure_ascii) + "\r\n" for each in objects)
    output, _, invalid, _ = _native.cut_json_values(text.encode(), tuple(map(str.encode, paths)))
    assert invalid == (0, 0)
    for line, each in zip(output.decode().split("\n")[:-1], objects, strict=True):
        for cell, path in zip(line.split("\t"), paths, strict=True):
            value = looked_up(each, path)
            assert (
                json.loads(cell) == value
                if isinstance(value, dict | list)
                else cell == as_tsv(value)
            )


@pytest.mark.parametrize(
    ("line", "values"),
    [
        (rb'{"a.b": 1, "c": 1.50}', b"1\t1.50\n"),
        (rb'{"c": 1, "c": 2}', b"\t2\n"),
        (b' { "c" :\t[1,\t2] } ', b"\t[1, 2]\n"),
        (rb'{"c": "\ud83d \x"}', "\t\ufffd \\\\x\n".encode()),
        (b'{"z": ' + b"[" * 100_000 + b"]" * 100_000 + b"}", b"\t\n"),
    ],
    ids=range(5),
)
def test_unusual_objects(line, values):
    assert _native.cut_json_values(line + b"\n", (b"a.b", b"c"))[0] == values


def test_every_unfinished_object_is_invalid():
    line = rb'{"a": {"b": [1, "x\"}"]}, "c": true}'
    lines = [line[:size] for size in range(1, len(line))] + [line + b"x", line * 2, b"[1]"]
    output, _, invalid, found = _native.cut_json_values(b"\n".join([*lines, b""]), (b"a.b",))
    assert (output, invalid, found) == (b"", (len(lines), 0), b"\0")


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (_native.scan_rows, (b",,", 0, True)),
        (_native.scan_rows, (b",", 4, True)),
        (_native.find_separators, (b"\n",)),
        (_native.cut_cells, (b",", (), 1)),
        (_native.cut_cells, (b",", (-1,), 1)),
        (_native.cut_json_values, (("text",),)),
        (_native.cut_json_values, ((b"a" * 513,),)),
    ],
)
def test_a_callers_mistake(function, arguments):
    with pytest.raises(TypeError):
        function(b"a\n", *arguments)
