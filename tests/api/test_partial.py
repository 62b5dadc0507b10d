"""Input that stops, for now or for good: nothing before the stop is lost."""

import io
import os
import random

import pytest

import udooc_cli
from api.files import Pipe, blocks, end_of, opened
from support.texts import LOG, SCRIPTS
from udooc_cli import TruncatedError, compress

DATA = (LOG + SCRIPTS).replace(b"\n", b"\r\n", 99) + b"x" * 20_000 + b"\rno end"
READS = {
    "read": lambda file: file.read(),
    "read 5000": lambda file: file.read(5000),
    "readline": lambda file: file.readline(),
    "readline 50": lambda file: file.readline(50),
    "next": lambda file: next(iter(file), None),
}


def plain(data, mode, options):
    return io.TextIOWrapper(io.BytesIO(data), **options) if mode == "rt" else io.BytesIO(data)


def all_of(file, read):
    while piece := read(file):
        yield piece


@pytest.mark.parametrize("how", READS)
@pytest.mark.parametrize(
    ("mode", "options"),
    [("rb", {}), *(("rt", {"encoding": "utf-8", "newline": end}) for end in (None, "", "\r\n"))],
)
def test_a_read_that_would_block_can_be_repeated(mode, options, how):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    packed, chance, stalls = io.BytesIO(compress(DATA, block_size=701)), random.Random(0), []

    def patiently(file):
        while True:
            try:
                return READS[how](file)
            except BlockingIOError:
                stalls.append(sink.write(packed.read(chance.randrange(1, 900))) or sink.close())

    with (
        io.FileIO(reading) as source,
        io.FileIO(writing, "w") as sink,
        udooc_cli.open(source, mode, **options) as file,
    ):
        assert [*all_of(file, patiently)] == [*all_of(plain(DATA, mode, options), READS[how])]
    assert len(stalls) > 20


def cut(data):
    packed = compress(data, block_size=9000)
    return packed[: end_of(blocks(packed)[-1])]


@pytest.mark.parametrize("how", [*READS][1:])
@pytest.mark.parametrize("kind", [io.BytesIO, Pipe])
@pytest.mark.parametrize(("mode", "options"), [("rb", {}), ("rt", {"encoding": "utf-8"})])
@pytest.mark.parametrize("rest", [b"", b"\nthe next run"])
def test_all_data_is_given_before_a_cut_is_reported(rest, mode, options, kind, how):
    pieces, packed = [], cut(DATA) + (rest and compress(rest))
    with udooc_cli.open(kind(packed), mode, **options) as file:
        for _ in range(2):
            with pytest.raises(TruncatedError):
                pieces += all_of(file, READS[how])
    assert pieces == [*all_of(plain(DATA + rest, mode, options), READS[how])]


def test_reading_everything_raises_and_keeps_its_place():
    with opened(cut(DATA)) as file:
        with pytest.raises(TruncatedError):
            file.read()
        assert file.read(len(DATA)) == DATA


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_cut_inside_a_character_is_still_a_cut(encoding):
    with opened(cut("one\n三".encode(encoding)[:-1]), "rt", encoding=encoding) as file:
        assert next(file) == "one\n"
        with pytest.raises(TruncatedError):
            list(file)


def test_the_buffer_of_a_text_file_reports_a_cut():
    with opened(cut(DATA), "rt", encoding="utf-8") as file, pytest.raises(TruncatedError):
        list(iter(file.buffer.read1, b""))
