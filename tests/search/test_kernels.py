"""The kernels for lines, against their twins and plain Python, at every CPU level."""

import io
import random
from itertools import accumulate

import pytest

from support import plain_searching as plain
from udooc_cli.kernels import _native
from udooc_cli.query.matching import runs
from udooc_cli.query.patterns.places import NON_ASCII, of_text, pack


@pytest.fixture(params=["portable", "avx2"], autouse=True)
def cpu(request):
    before = _native.limit_cpu()
    _native.limit_cpu(request.param)
    yield
    _native.limit_cpu(before)


def any_text(chance):
    weights = [20, 20, 5, 2, 1, chance.choice([0.1, 2, 20])]
    return bytes(chance.choices(b"abAB\xe9\n", weights, k=chance.choice([0, 3, 70, 400, 3000])))


def any_needles(chance):
    places = [b"\0aa", b"\0bb", b" aa", b" ab", b"\0AB", b"\0Ba", NON_ASCII]
    lengths = chance.choices([1, 2, 3, 6, 9, 80], k=chance.choice([0, 1, 1, 3, 16]))
    return pack([b"".join(chance.choices(places, k=length)) for length in lengths])


def test_finding_lines():
    chance, found = random.Random(0), 0
    for _ in range(100):
        text, needles = any_text(chance), any_needles(chance)
        edges = runs.edges_of(_native.find_lines(text, needles))
        assert edges == plain.find_lines(text, needles)
        found += bool(edges)
    assert 25 < found < 100


def test_a_long_needle_at_every_place():
    needle = bytes(range(33, 33 + 90))
    packed = pack([of_text(needle)])
    for before in range(140):
        for after in (0, 1, 63, 64, 65):
            text = b"\n" * before + needle + b"\n" * after
            edges = runs.edges_of(_native.find_lines(text, packed))
            assert edges == [before, before + len(needle) + bool(after)]


def test_gathering_scattering_numbering_and_labelling():
    chance = random.Random(1)
    for _ in range(100):
        lines = io.BytesIO(text := any_text(chance) + b"\n").readlines()
        ends = list(accumulate(map(len, lines)))
        some = [at for at in range(len(lines)) if chance.random() < 0.6]
        outer = _native.lines_at(text, runs.of_edges(ends[at] for at in some))
        gathered = _native.gather_runs(text, outer)
        assert gathered == b"".join(lines[at] for at in some)
        inner = _native.find_lines(gathered, pack([of_text(b"A")]))
        chosen = _native.scatter_runs(outer, inner)
        numbers = _native.number_runs(text, chosen)
        assert runs.edges_of(numbers)[-1] == len(lines) == _native.newlines_in(text)
        arrays = _native.gather_runs(text, chosen), chosen, numbers, 7, 1 << 40
        assert _native.label_lines(arrays, chosen, b"f\0\0\0n:\0b:", b"", b"") == b"".join(
            b"f\0%d:%d:%s" % (7 + at, (1 << 40) + ends[at] - len(lines[at]), lines[at])
            for at in some
            if b"A" in lines[at]
        )
        count = chance.randint(0, len(lines) + 1)
        assert _native.after_newlines(text, count) == sum(map(len, lines[:count]))


@pytest.mark.parametrize(
    "call",
    [
        lambda: _native.gather_runs(b"abc", runs.of_edges([0, 4])),
        lambda: _native.gather_runs(b"abc", runs.of_edges([2, 1])),
        lambda: _native.lines_at(b"", runs.of_edges([1])),
        lambda: _native.label_lines((b"a\n", runs.of_edges([0, 3]), b"", 1, 0), *[b""] * 4),
        lambda: _native.label_matches((b"", b"", b"", 1, 0), runs.of_edges([0, 1]), b"", b""),
        lambda: _native.add_context(b"a\n", runs.of_edges([0, 3]), 1, 1),
        lambda: _native.find_lines(b"abc", b"\0"),
        lambda: _native.find_lines(b"abc", b"\2\0aa\0b"),
        lambda: _native.find_lines(b"abc", b"\1\0\0z"),
        lambda: _native.find_lines(b"abc", b"\1\0aa" * 17),
    ],
)
def test_arguments_that_do_not_fit_are_refused(call):
    with pytest.raises(TypeError):
        call()
