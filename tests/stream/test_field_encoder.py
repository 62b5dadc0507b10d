"""When udz writes field blocks, and how small they are."""

import csv
import json
import lzma
import random

import pytest

import udooc_cli
from support import records
from support.texts import prose
from udooc_cli import reference
from udooc_cli.container.headers import FIELDS, PHRASES
from udooc_cli.encoder.blocks import encode_blocks
from udooc_cli.encoder.settings import Settings

COUNT = 3000
LOG, TABLE = records.log(COUNT), records.table(COUNT)
CYRILLIC = {letter: letter - ord("a") + ord("а") for letter in range(ord("a"), ord("z") + 1)}


def headers(data, level=6, *, fields=True, **options):
    settings = Settings(level, **options)
    settings.fields = fields
    return [draft.header for draft in encode_blocks(memoryview(data), settings)]


def size_of(data, level=6, **options):
    return sum(header.record_size for header in headers(data, level, **options))


def with_decimal_commas(row):
    return [*row[:5], row[5].replace(".", ","), *row[6:]]


def with_awkward_names(row):
    return [*row[:3], f'{row[3]}, known as\n"{row[3]}"', *row[4:]]


VARIETY = {
    "a log": lambda: LOG,
    "a table": lambda: TABLE,
    "JSON lines": lambda: records.json_lines(COUNT),
    "CRLF": lambda: TABLE.replace(b"\n", b"\r\n"),
    "CR alone": lambda: TABLE.replace(b"\n", b"\r"),
    "a byte-order mark": lambda: b"\xef\xbb\xbf" + TABLE,
    "a title and comments": lambda: b"Gate report\n\n" + b"# made at night, by cron\n" * 30 + TABLE,
    "semicolons": lambda: records.table(COUNT, change=with_decimal_commas, delimiter=";"),
    "tabs": lambda: records.table(COUNT, delimiter="\t"),
    "quoted cells": lambda: records.table(COUNT, change=with_awkward_names),
    "all cells quoted": lambda: records.table(COUNT, quoting=csv.QUOTE_ALL),
    "pretty JSON": lambda: json.dumps(records.events(COUNT), indent=2).encode(),
    "a line of a megabyte": lambda: json.dumps(records.events(7000)).encode(),
    "stack traces": lambda: records.with_stack_traces(LOG),
    "Cyrillic": lambda: LOG.decode().translate(CYRILLIC).encode(),
    "UTF-16": lambda: TABLE.decode().encode("utf-16"),
    "a tar of logs": lambda: records.tar_of(LOG, TABLE, records.json_lines(COUNT, 1)),
    "a log inside JSON": lambda: "\n".join(
        json.dumps({"log": line}) for line in LOG.decode().splitlines()
    ).encode(),
}


@pytest.mark.parametrize("name", VARIETY)
def test_ordinary_variety_keeps_the_gain(name):
    data = VARIETY[name]()
    assert udooc_cli.decompress(udooc_cli.compress(data)) == data
    assert size_of(data) < 0.8 * len(lzma.compress(data, preset=3))
    assert size_of(data) < 0.75 * size_of(data, fields=False)


@pytest.mark.parametrize("level", range(1, 10))
def test_every_level_finds_fields(level):
    assert [header.kind for header in headers(LOG, level)] == [FIELDS]
    assert udooc_cli.decompress(udooc_cli.compress(LOG, level)) == LOG


def test_prose_is_as_without_fields():
    assert [*map(vars, headers(prose(300_000)))] == [
        *map(vars, headers(prose(300_000), fields=False))
    ]


def test_a_list_that_recurs_is_no_larger_than_as_phrases():
    families = [f"{letter}{n}{kind}" for letter in "cgimrx" for n in range(1, 8) for kind in "adgn"]
    names = [f"{family}.{size}xlarge" for family in families for size in (2, 4, 8, 12, 24)]
    data = json.dumps({f"zone-{n}": {"enum": names} for n in range(30)}, indent=1).encode()
    assert size_of(data) <= 1.01 * size_of(data, fields=False)


def test_a_table_in_which_hardly_a_cell_recurs_in_its_column_is_no_larger_than_as_phrases():
    bits = random.Random(0).getrandbits
    data = "".join(",".join(str(bits(12)) for _ in range(2000)) + "\n" for _ in range(60)).encode()
    assert size_of(data) <= 1.03 * size_of(data, fields=False)


def test_a_book_beside_a_log_gets_phrases():
    assert [header.kind for header in headers(prose(400_000) + LOG)] == [PHRASES, FIELDS]


def test_naming_the_unique_word_asks_for_phrases():
    assert {(header.kind, header.uw) for header in headers(LOG, uw="0101")} == {(PHRASES, "0101")}


def test_awkward_records_come_back():
    for seed in range(60):
        chance = random.Random(-seed)
        data = records.awkward_records(chance)
        assert udooc_cli.decompress(udooc_cli.compress(data, chance.randint(1, 9))) == data, seed


def test_the_output_is_the_same_on_any_thread_count():
    data = records.json_lines(12_000)
    packed = {udooc_cli.compress(data, threads=n, block_size=1 << 20) for n in (1, 2, 5)}
    assert [udooc_cli.decompress(file, threads=3) for file in packed] == [data]


def test_the_plain_decoder_reads_them():
    assert reference.decode(udooc_cli.compress(LOG[:30_000])) == LOG[:30_000]


def test_text_that_would_pass_the_bound_still_comes_back():
    data = b"".join(b"the counter has now reached %d, and all is well\n" % n for n in range(80_000))
    packed = udooc_cli.compress(data)
    assert udooc_cli.decompress(packed) == data
    assert len(packed) < len(data) / 300
