"""There is no input for which udz is the wrong choice, and small changes to one cost little."""

import base64
import csv
import json
import lzma
import random
import struct
import subprocess
import sys
import zlib
from functools import cache
from itertools import pairwise
from statistics import geometric_mean

import pytest

import udooc_cli
from benchmarks import pinned_sizes, steadiness
from benchmarks.pinned_sizes import CORPUS
from support import records
from support.texts import BOOK, any_data, noise, prose
from udooc_cli.kernels.zstd import zstd

NOT_TEXT = ("fireworks.jpeg", "kennedy.xls", "ptt5", "random.txt")
BLOCK_SIZE = 4 << 20
CYRILLIC = {letter: letter - ord("a") + ord("а") for letter in range(ord("a"), ord("z") + 1)}


def coded_size(data, level=6, **options):
    """Without parity, which takes a step of 4 kB where a file becomes large enough for it."""
    return len(udooc_cli.compress(data, level, parity=0, **options))


def as_text(lines):
    return "".join(f"{line}\n" for line in lines).encode()


def sparse_matrix(chance):
    return as_text(",".join("01"[chance.random() < 0.01] for _ in range(2000)) for _ in range(150))


def metrics(chance, rounds=100):
    series = [
        (chance.getrandbits(30), chance.randint(0, 10**6), chance.random() < 0.05)
        for _ in range(300)
    ]
    return as_text(
        f'http_requests_total{{handler="/h{handler:x}",code="200"}} {value + turn * 3 * rises}'
        for turn in range(rounds)
        for handler, value, rises in series
    )


def names(chance, count):
    return chance.choices(
        [word.decode() for word in prose(99_000).split() if word.isalpha()], k=count
    )


def paths(chance):
    def lines():
        folders = ["usr"]
        for name in names(chance, 20_000):
            if chance.random() < 0.12:
                folders = [*folders[: chance.randint(1, 6)], name]
            yield f"/{'/'.join(folders)}/{name}.{chance.choice(['py', 'h', 'so.1', 'html', 'gz'])}"

    return as_text(lines())


def structures(chance, count):
    rows = ((n, chance.choice([0, 0, 1, 300]), chance.gauss(0, 1)) for n in range(count))
    return b"".join(struct.pack("<IQf", *row) for row in rows)


def octal_dump(chance):
    rows = struct.iter_unpack("<8H", structures(chance, 4000) + prose(64_000))
    return as_text(
        f"{16 * n:07o}" + "".join(f" {w:06o}" for w in row) for n, row in enumerate(rows)
    )


def symbols(chance):
    classes, methods = names(chance, 200), names(chance, 900)
    parts = ((chance.choice(classes), chance.choice(methods)) for _ in range(12_000))
    mangled = sorted(f" _ZN5boost{len(a)}{a}{len(b)}{b}E{'viPKc'[len(b) % 5 :]}" for a, b in parts)
    return as_text(f"{name}@Base {chance.choice(['1.2', '1.2', '4.1.1'])}" for name in mangled)


def search_index(chance):
    terms = {
        f"{name}{chance.choice(['', 's'])}": sorted(
            chance.sample(range(500), min(int(chance.paretovariate(0.5)), 400))
        )
        for name in names(chance, 20_000)
    }
    return b"Search.setIndex(%s)" % json.dumps(terms).encode()


def outline(chance):
    x, y, points = -65.6, 43.4, []
    for _ in range(15_000):
        x, y = x + chance.randint(-99, 99) / 3600, y + chance.randint(-99, 99) / 3600
        points.append(f"[{round(x, 6):.15f},{round(y, 6):.15f}]")
    return f'{{"type":"Polygon","coordinates":[[{",".join(points)}]]}}'.encode()


def wide_table(chance, rows=60):
    return as_text(",".join(str(chance.getrandbits(12)) for _ in range(2000)) for _ in range(rows))


def recurring_list(_):
    families = [f"{letter}{n}{kind}" for letter in "cgimrx" for n in range(1, 8) for kind in "adgn"]
    sizes = [f"{family}.{size}xlarge" for family in families for size in (2, 4, 8, 12, 24)]
    return json.dumps({f"zone-{n}": {"enum": sizes} for n in range(30)}, indent=1).encode()


def recurring_traces(chance):
    """Each repeats often in its turn, so a sample sees more that is new than the whole has."""
    words = names(chance, 40)
    frames = [
        f"\tat org.{'.'.join(chance.sample(words, 4))}({word}.java:{chance.randrange(2000)})"
        for word in words
    ]
    traces, lines = [chance.choices(frames, k=45) for _ in range(3)], []
    for second in range(300):
        lines += [f"09:{second // 60:02}:{second % 60:02} SEVERE request failed"]
        lines += traces[second // 2 % 3]
    return as_text(lines)


TEXTS = {
    "a sparse matrix": sparse_matrix,
    "metrics": metrics,
    "metrics from line 100": lambda chance: metrics(chance).split(b"\n", 99)[-1],
    "paths": paths,
    "an octal dump": octal_dump,
    "symbols": symbols,
    "a search index": search_index,
    "an outline": outline,
    "a wide table": wide_table,
    "a list that recurs": recurring_list,
    "base64": lambda chance: base64.encodebytes(chance.randbytes(300_000)),
    "prose": lambda _: prose(1_100_000),
    "a log": lambda _: records.log(15_000),
    "a table": lambda _: records.table(18_000),
    "JSON lines": lambda _: records.json_lines(8000),
}
OTHERS = {
    "zeros": lambda _: bytes(BLOCK_SIZE),
    "structures": lambda chance: structures(chance, 40_000),
    "noise that comes again": lambda _: noise(1_000_000) * 4,
    "prose that comes again": lambda _: prose(1_100_000) * 3,
    "a log that comes again": lambda _: records.log(15_000) * 3,
    "noise between copies": lambda _: BOOK + noise(900_000) + BOOK,
    "a tar of files": lambda _: records.tar_of(BOOK, noise(90_000), records.log(3000), BOOK),
}
PUBLIC = pinned_sizes.public_files() | {
    f"wider/{path.name}": path
    for path in sorted(CORPUS.absolute().parent.glob("wider/*.*"))
    if path.suffix != ".md"
}


@cache
def generated(name):
    return (TEXTS | OTHERS)[name](random.Random(1))


def data_of(name):
    return PUBLIC[name].read_bytes() if name in PUBLIC else generated(name)


@cache
def size_of(name):
    return coded_size(data_of(name))


def public_texts(least):
    sizes = {name: path.stat().st_size for name, path in PUBLIC.items() if path.is_file()}
    return [name for name in sizes if sizes[name] >= least and PUBLIC[name].name not in NOT_TEXT]


def zstd_bound(data):
    return 1.05 * len(zstd.compress(data, 3)) + 300


@pytest.mark.parametrize("name", [*TEXTS, *OTHERS, *(n for n in PUBLIC if PUBLIC[n].is_file())])
def test_nothing_is_much_larger_than_with_zstd(name):
    assert size_of(name) <= zstd_bound(data_of(name))


@pytest.mark.parametrize("level", [3, 6])
@pytest.mark.parametrize("seed", range(4))
def test_a_sample_that_overrates_zstds_size_is_not_trusted(seed, level):
    data = recurring_traces(random.Random(seed))
    assert coded_size(data, level) <= zstd_bound(data)


def test_nothing_small_is_much_larger_than_with_zstd():
    chance = random.Random(0)
    for turn in range(300):
        data = any_data(chance, 60_000) if turn % 2 else generated(chance.choice([*TEXTS]))
        data = data[: int(2 ** chance.uniform(0, 16))]
        assert coded_size(data) <= zstd_bound(data), turn


@pytest.mark.parametrize("name", [*TEXTS, *public_texts(256_000)])
def test_no_text_is_much_larger_than_with_gzip(name):
    data = data_of(name)
    assert len(data) >= 256_000
    assert size_of(name) <= 1.03 * len(zlib.compress(data, 9, wbits=31))


@pytest.mark.parametrize(
    "name", ["metrics", "prose", "a log", "a table", "JSON lines", *public_texts(1_000_000)]
)
def test_dropping_lines_from_the_top_hardly_moves_the_size(name):
    data = data_of(name)
    assert len(data) >= 1_000_000
    for count in (1, 13, 60) if name in TEXTS else (7, 60):
        rest = data.split(b"\n", count)[-1]
        # The lines that are gone may take their own share of the size with them.
        assert len(rest) / len(data) - 0.04 < coded_size(rest) / size_of(name) < 1.04, count


@pytest.mark.parametrize("name", ["a table", *(name for name in PUBLIC if name.endswith(".csv"))])
def test_the_way_that_a_table_is_saved_costs_little(name):
    data = data_of(name)[: 2 << 20].rpartition(b"\n")[0].replace(b"\r\n", b"\n") + b"\n"
    size, changes = coded_size(data), steadiness.TABLE_CHANGES
    growths = {change: coded_size(rewrite(data)) / size for change, rewrite in changes.items()}
    assert {change: growth for change, growth in growths.items() if growth >= 1.1} == {}


@pytest.mark.parametrize("folder", ["generated", "records", "everyday", "wider"])
def test_no_level_is_larger_than_the_one_below(folder):
    """On a part of each set, for the sake of time. The benchmarks measure all of it."""
    chosen = TEXTS if folder == "generated" else [n for n in public_texts(0) if folder + "/" in n]
    if not (texts := [data_of(name)[:300_000] for name in list(chosen)[::3]]):
        pytest.skip("no public corpus: set UDZ_CORPUS")
    means = [geometric_mean(coded_size(text, level) for text in texts) for level in range(1, 10)]
    assert all(lower >= higher for lower, higher in pairwise(means)), means
    assert means[8] < 0.98 * means[5]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be"])
@pytest.mark.parametrize("make", [records.log, records.table, records.json_lines])
def test_utf_16_costs_under_30_percent(make, encoding):
    data = make(5000)
    assert coded_size(data.decode().encode(encoding)) < 1.3 * coded_size(data)


def with_decimal_commas(row):
    return [*row[:5], row[5].replace(".", ","), *row[6:]]


def with_awkward_names(row):
    return [*row[:3], f'{row[3]}, known as\n"{row[3]}"', *row[4:]]


COUNT = 3000
LOG, TABLE = records.log(COUNT), records.table(COUNT)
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
    assert coded_size(data) < 0.8 * len(lzma.compress(data, preset=3))
    assert coded_size(data) < 0.75 * coded_size(data, format_version=2)


@pytest.mark.parametrize(("name", "most"), [("a list that recurs", 1.01), ("a wide table", 1.03)])
def test_text_that_only_looks_like_records_is_no_larger_than_in_phrases(name, most):
    assert size_of(name) <= most * coded_size(generated(name), format_version=2)


def test_text_that_would_pass_the_bound_on_expansion_still_comes_back():
    data = b"".join(b"the counter has now reached %d, and all is well\n" % n for n in range(80_000))
    packed = udooc_cli.compress(data)
    assert udooc_cli.decompress(packed) == data
    assert len(packed) < len(data) / 300


_WITH_PEAK = """
import atexit, sys
from udooc_cli.cli.main import udz
status = lambda: open("/proc/self/status").read()
atexit.register(lambda: print(status().partition("VmHWM:")[2].split()[0], file=sys.stderr))
import os; os._exit = sys.exit
raise SystemExit(udz())"""


def digits(columns):
    """Values of one digit each, which is as many as a block can hold."""
    size = 5 * BLOCK_SIZE // (2 * columns) * 2 * columns
    text = bytearray(noise(size).translate((b"0123456789" * 26)[:256]))
    text[1::2] = (b"," * (columns - 1) + b"\n") * (size // (2 * columns))
    return bytes(text)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    "make",
    [lambda: digits(8), lambda: digits(5000), lambda: wide_table(random.Random(0), 450) * 5],
    ids=["digits", "digits in 5,000 columns", "numbers in 2,000 columns"],
)
def test_two_threads_stay_within_the_documented_memory(make):
    def run(flags, given):
        command = [sys.executable, "-c", _WITH_PEAK, flags]
        done = subprocess.run(command, input=given, capture_output=True, check=True)
        return done.stdout, int(done.stderr) / 1024

    packed, compressing_mib = run("-T2", data := make())
    unpacked, decompressing_mib = run("-dT2", packed)
    assert zlib.crc32(unpacked) == zlib.crc32(data)
    assert compressing_mib < 150 and decompressing_mib < 80
