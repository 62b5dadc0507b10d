"""Lines by number, and `search`."""

import gzip
import io
import itertools
import random
import re

import pytest

import udooc_cli
from api.files import PACKED, TEXT, Pipe, blocks, end_of, opened
from support.texts import LOG, ROOT
from udooc_cli import DamageWarning, TruncatedError, compress, decompress, search

VERSION_1 = (ROOT / "tests" / "golden" / "intact" / "many-blocks.udz").read_bytes()


def numbered(data):
    lines = io.BytesIO(data).readlines()
    offsets = itertools.accumulate(map(len, lines), initial=0)
    return list(zip(itertools.count(1), offsets, lines))


@pytest.mark.parametrize("packed", [PACKED, VERSION_1 + PACKED, compress(b"a\n\nb")], ids=len)
def test_any_line_by_its_number(packed):
    data = decompress(packed)
    lines = numbered(data)
    with opened(packed) as file:
        assert file.readline() == lines[0][2]
        assert file.line_count() == len(lines)
        assert file.read() == data[lines[1][1] :]
        for number, offset, line in [*random.Random(0).choices(lines, k=30), lines[0], lines[-1]]:
            assert (file.seek_line(number), file.readline()) == (offset, line)
        assert file.seek_line(len(lines) + 9) == len(data)
        with pytest.raises(ValueError, match="from 1"):
            file.seek_line(0)


def test_a_line_in_text_mode():
    with opened(compress("één\ntwee\ndrie".encode()), "rt", encoding="utf-8") as file:
        file.readline()
        file.seek(file.buffer.seek_line(3))
        assert file.read() == "drie"


def test_counting_an_unfinished_file_warns():
    first = blocks(PACKED)[0]
    with opened(PACKED[: end_of(first)]) as file, pytest.warns(DamageWarning):
        assert file.line_count() == len(numbered(TEXT[: first.stop]))


@pytest.mark.parametrize(("thing", "mode"), [(Pipe(PACKED), "r"), (io.BytesIO(), "w")])
def test_lines_need_a_file_that_is_read_and_can_seek(thing, mode):
    with udooc_cli.open(thing, mode) as file:
        for call in (file.line_count, lambda: file.seek_line(2)):
            with pytest.raises(io.UnsupportedOperation):
                call()


def matching(data, pattern):
    found = [line for line in numbered(data) if re.search(pattern, line[2])]
    assert 0 < len(found) < len(numbered(data))
    return found


@pytest.mark.parametrize("pack", [compress, gzip.compress, bytes])
def test_search_takes_paths_and_file_objects(path, pack):
    path.write_bytes(pack(LOG))
    with path.open("rb") as file:
        for source in (path, str(path), file, Pipe(pack(LOG))):
            assert list(search(source, "7[0-4]|99")) == matching(LOG, rb"7[0-4]|99")
        assert not file.closed


def test_search_options():
    def numbers(pattern, **options):
        file = io.BytesIO(compress("a.c\nABC\né".encode()))
        return [line.number for line in search(file, pattern, **options)]

    assert numbers("a.c", ignore_case=True) == [1, 2]
    assert numbers("a.c", ignore_case=True, syntax="fixed") == [1]
    assert numbers(["a", "B"], invert=True) == numbers("^.$") == numbers(b"^..$") == [3]


@pytest.mark.filterwarnings("error")
def test_search_refuses_at_the_call_and_closes_what_it_opened(path):
    with pytest.raises(FileNotFoundError):
        search(path, "a")
    path.write_bytes(PACKED)
    with pytest.raises(ValueError):
        search(path, "(")
    with pytest.raises(TypeError):
        search(io.StringIO(), "a")
    search(path, "a")


def test_search_gives_the_matches_before_a_cut():
    packed, found = compress(LOG), []
    with pytest.raises(TruncatedError):
        found += search(io.BytesIO(packed[: end_of(blocks(packed)[-1])]), "7[0-4]|99")
    assert found == matching(LOG, b"7[0-4]|99")
