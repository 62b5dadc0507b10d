"""Random sequences of calls give what they give on gzip's and lzma's files."""

import gzip
import io
import lzma
import random
from functools import cache

import pytest

import udooc_cli
from api.files import Pipe, ShortReads
from support.texts import SCRIPTS, noise, prose

PARTS = [prose(90_000), b"", noise(20_000) + b"x" * 30_000, SCRIPTS * 9 + b"no line end"]
DATA = b"".join(PARTS)


@cache
def packed(module):
    options = {"block_size": 40_000} if module is udooc_cli else {}
    return b"".join(module.compress(part, **options) for part in PARTS)


def read_into(file, size):
    buffer = bytearray(size)
    return file.readinto(buffer), buffer


def peek(file, size):
    """How much comes is free, but it must be what lies ahead."""
    ahead = file.peek(size)
    assert DATA.startswith(ahead, file.tell())
    return ahead[:1]


def read_once(file, size):
    data = file.read1(size)
    return bool(data), data + file.read(size - len(data))


def random_call(chance, seeking):
    size = chance.choice([0, 1, 80, 8191, 8192, chance.randrange(50_000)])
    place = chance.choice([0, 40_000, 90_000, len(DATA), chance.randrange(len(DATA))])
    place += chance.choice([-1, 0, 0, 1])
    calls = [
        lambda file: file.read(size),
        lambda file: file.readline(),
        lambda file: file.readline(size),
        lambda file: file.readlines(size + 1),
        lambda file: next(file, None),
        lambda file: read_into(file, size),
        lambda file: read_once(file, size),
        lambda file: peek(file, size),
    ]
    seeks = [
        lambda file: file.seek(place),
        lambda file: file.seek(size, io.SEEK_CUR),
        lambda file: file.seek(-size, io.SEEK_CUR),
        lambda file: file.seek(1 - size, io.SEEK_END),
        lambda file: file.read(),
    ]
    return chance.choice(calls + seeks * seeking)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", ["path", io.BytesIO, ShortReads, Pipe])
@pytest.mark.parametrize("peer", [gzip, lzma])
def test_binary(path, peer, kind, seed):
    chance = random.Random(f"{peer.__name__} {kind} {seed}")
    path.write_bytes(packed(udooc_cli))
    source = path if kind == "path" else kind(packed(udooc_cli))
    with (
        udooc_cli.open(source, threads=1 + seed % 2) as ours,
        peer.open(io.BytesIO(packed(peer))) as theirs,
    ):
        for _ in range(80):
            call = random_call(chance, seeking=kind is not Pipe)
            assert call(ours) == call(theirs)
            assert ours.tell() == theirs.tell()


@pytest.mark.parametrize("peer", [gzip, lzma])
def test_text_returns_to_where_it_was_told_to(peer):
    def outcome(module):
        chance, marks, seen = random.Random(0), [], []
        with module.open(io.BytesIO(packed(module)), "rt", encoding="utf-8", errors="replace") as f:
            for _ in range(150):
                marks.append(f.tell())
                seen += f.readline(), f.read(chance.randrange(9000))
                if chance.random() < 0.2:
                    f.seek(chance.choice(marks))
        return seen

    assert outcome(udooc_cli) == outcome(peer)


@pytest.mark.parametrize("module", [gzip, udooc_cli], ids=["gzip", "udz"])
def test_a_text_file_is_its_own_iterator_and_resumes_after_a_seek(module):
    with module.open(io.BytesIO(module.compress(b"one\ntwo")), "rt", encoding="ascii") as file:
        assert (lines := iter(file)) is file
        assert list(lines) == ["one\n", "two"]
        file.seek(0)
        assert list(lines) == ["one\n", "two"]
