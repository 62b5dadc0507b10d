"""`udooc_cli.cut`: the same rows as the csv and json modules find, however they are stored."""

import bz2
import csv
import gzip
import io
import json
import lzma
import random
import warnings
import zipfile

import pytest

import udooc_cli
from support import records
from support.texts import ROOT
from tables.generated import as_tsv, cut, looked_up, parsed, picked, random_rows, written
from udooc_cli import FormatError, TruncatedError, compress
from udooc_cli.query.tables import cutting

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ROWS = random_rows(random.Random(0), 4000, 9)
TABLE = written(ROWS)
WANTED = written(picked(ROWS, [7, 2]))
SMALL = b"id,name,price\n1,ant,2.5\n2,bee,3.5\n3,cow,4.5\n"
CUT = b"price,id\n2.5,1\n3.5,2\n4.5,3\n"


@pytest.mark.parametrize("seed", range(40))
def test_generated_tables(seed):
    chance = random.Random(seed)
    width, delimiter = chance.choice([2, 3, 17, 60]), chance.choice(",;\t|")
    rows = random_rows(chance, 20_000 // width, width, chance.choice([0, 0.02, 0.6]))
    for row in chance.sample(rows[1:], 20):
        del row[chance.randrange(width) :]
    quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    data = written(rows, delimiter=delimiter, quoting=quoting)
    columns = chance.choices(range(width), k=3)
    fields = [f"name{at}" if seed % 2 else at + 1 for at in columns]
    packed = compress(data, 1, block_size=chance.choice([701, 9000, 70_000]))
    expected = picked(parsed(data, delimiter=delimiter), columns)
    assert parsed(cut(packed, fields), delimiter=delimiter) == expected


def zipped(data):
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("table.csv", data)
    return archive.getvalue()


STORES = {
    "plain": bytes,
    "udz": compress,
    "groups": lambda data: compress(data, group=2, block_size=50_000),
    "streams": lambda data: compress(data[:100_001]) + compress(data[100_001:]),
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zip": zipped,
    "gzip in udz": lambda data: compress(gzip.compress(data)),
}


@pytest.mark.parametrize("store", STORES)
def test_every_format(store):
    assert cut(STORES[store](TABLE), "name7,name2") == WANTED


def test_blocks_on_threads():
    rows = ROWS + ROWS[1:] * 5
    packed = compress(written(rows), 1, block_size=300_000)
    assert cut(packed, [8, 3], threads=3) == written(picked(rows, [7, 2]))


def test_field_blocks_of_release_2():
    packed = (ROOT / "tests" / "golden" / "fields" / "ids-table.udz").read_bytes()
    assert parsed(cut(packed, "2,1")) == picked(parsed(udooc_cli.decompress(packed)), [1, 0])


def test_every_version_of_the_format():
    files = [path.read_bytes() for path in (ROOT / "tests" / "golden" / "intact").glob("*.udz")]
    text = (ROOT / "tests" / "golden" / "expected" / "river.log").read_bytes()
    logs = [packed for packed in files if udooc_cli.decompress(packed) == text]
    assert {packed[4] for packed in logs} >= {1, 2}
    expected = [b" ".join(line.split(b" ")[2::-2]) for line in text.splitlines()]
    for packed in logs:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # its lines differ in width
            assert cut(packed, "3,1", delimiter=" ", quote="none").splitlines() == expected


def test_a_block_gives_its_cells_only_where_a_row_starts(blocks_give_cells):
    """Blocks end at newlines, and some of those are quoted."""
    lines = TABLE.splitlines(True)
    packed = b"".join(compress(b"".join(lines[at : at + 50]), 1) for at in range(0, len(lines), 50))
    blocks_give_cells.clear()
    assert cut(packed, "name7,name2") == WANTED
    assert 0 < blocks_give_cells["decode"] < len(lines) // 50 and blocks_give_cells["cells"]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"\xef\xbb\xbf" + SMALL.replace(b"id", b'"id"'), CUT.replace(b"id", b'"id"')),
        (SMALL.replace(b"\n", b"\r\n")[:-2], CUT.replace(b"\n", b"\r\n")),
        (SMALL.replace(b"\n", b"\r"), CUT),
        (SMALL.decode().encode("utf-16"), CUT),
        (SMALL.decode().replace("\n", "\r").encode("utf-32"), CUT),
        (
            SMALL.translate(bytes.maketrans(b",.", b";,")),
            CUT.translate(bytes.maketrans(b",.", b";,")),
        ),
        (SMALL.replace(b",", b" "), CUT.replace(b",", b" ")),
        (SMALL.replace(b"\n", b",\n").replace(b",\n", b"\n", 1), CUT),
        (b"Prices\n\n" + SMALL, CUT),
        (b"Prices,,\nAs of:,May,\n,,\n" + SMALL, CUT),
        (b"Prices, by id\n" + SMALL, CUT),
        (b"from,to,days\n\n" + SMALL, CUT),
        (b"sep=,\n" + SMALL, CUT),
        (b"# one, two, three; four\n" * 4000 + SMALL, CUT),
        (b"#" + SMALL + b"#4,,\n", CUT.replace(b"id", b"#id") + b",#4\n"),
        (b"#fields,id,name,price\n#types,a,b,c\n" + SMALL[14:], CUT),
        (b"\n\n" + SMALL + b"\n,,\n4\n", CUT + b"\n,\n,4\n"),
        (SMALL.replace(b"bee", b"'b,e'"), CUT),
        (SMALL.replace(b"bee", b'12" b'), CUT),
        (SMALL.replace(b",", b"\t").replace(b"ant", b'"ant'), CUT.replace(b",", b"\t")),
        (SMALL[:13] + b"\r\n", CUT[:8] + b"\r\n"),
        (SMALL.replace(b"\n", b"\r").replace(b"bee", b'"b\nee"'), CUT),
        (b"\n", b""),
    ],
    ids=lambda data: str(data[:16]),
)
def test_files_as_people_save_them(data, expected):
    assert cut(compress(data), "price,id") == expected


@pytest.mark.parametrize(
    ("data", "fields", "expected"),
    [
        (SMALL, "2-", b"name,price"),
        (SMALL, "-2,2-9, id", b"id,name,name,price,id"),
        (b'x,2019,"a,b",1\n1,2,3,4\n', '2019,"a,b","1",1', b'2019,"a,b",1,x'),
        (b"x,2,1\n1,2,3\n", ["1", 1], b"1,x"),
        (b"x;gr\xf6\xdfe\n1;2\n", "größe", b"gr\xf6\xdfe"),
        ("x,e\u0301\n1,2\n".encode(), "é", "e\u0301".encode()),
        (b"name\nSmith, J\nJones, K\n", "name", b"name"),
    ],
)
def test_fields(data, fields, expected):
    assert cut(data, fields).splitlines()[0] == expected


@pytest.mark.parametrize(
    ("data", "fields", "message"),
    [
        (SMALL, "id,Prize", "no column is named 'Prize'; the nearest are 'price'$"),
        (b"Prices\n" + SMALL, "zzz", "there are 'id', 'name', 'price'$"),
        (SMALL, "4", "numbered from 1 to 3"),
        (b"7,8\n9,10\n", "8", "numbered from 1 to 2"),
        (SMALL, "0", "numbered from 1 to 3"),
        (SMALL, "3-2", "no column 3-2"),
        (b"a,b,a\n1,2,3\n", "a", "columns 1 and 3 are each named 'a'"),
        (b"1,5;2\n3,5;4\n", "1", "commas or by semicolons; -d"),
        (b"a,b\n1,x,y\n2,x,y\n", "a", "2 names but the rows have 3 cells"),
        (b"just some\nwords\n", "2", "found no delimiter"),
        (SMALL + b'4,"dog,5\n', "id", "never closed in the row that starts '4,\"dog,5'"),
        (b'[\n {"a": 1}\n]\n', "a", "not an object on each line"),
        (b'{\n "a": 1\n}\n', "a", "not an object on each line"),
        (b'{"user": {"name": 1}}\n', "user.nam", "the nearest are 'user.name'"),
        (b'{"a": 1}\noops\n{"a": 2}\n', "a", "left out a line that is not a JSON object: 'oops'"),
        (b"\xff\xfea\0\0\xd8a\0", "a", "UTF-16"),
    ],
)
def test_errors_name_the_cause(data, fields, message):
    with pytest.raises(FormatError, match=message):
        cut(data, fields)


@pytest.mark.parametrize(
    ("row", "message"),
    [(b"4,Smith, J,5\n", "more than 3 cells.*Smith"), (b'4,"x,5\n5,"y" z,6\n', "several lines")],
)
def test_a_wrong_guess_is_noticed_far_from_the_sample(row, message):
    with pytest.warns(UserWarning, match=message) as caught:
        cut(compress(SMALL + (SMALL[14:] * 9000 + row) * 2, 1, block_size=99_999), "price")
    assert len(caught) == 1


def test_the_user_overrides_the_guesses():
    assert cut(b'1,5;"2\n3,5;4"\n', "2", delimiter=";", quote="none") == b'"2\n4"\n'


def test_a_quote_that_is_never_closed_does_not_fill_the_memory(monkeypatch):
    monkeypatch.setattr(cutting, "LONGEST_ROW", 1 << 20)
    with pytest.raises(FormatError, match="over 1 MiB"):
        cut(SMALL + SMALL[14:] * 9000 + b'"' + SMALL[14:] * 99_000, "id")


def test_no_header():
    assert cut(SMALL, "price,1", header=False) == cut(SMALL, "3,1", header=False) == CUT[9:]
    assert cut(SMALL[14:], "3,1", header=False) == cut(SMALL[14:], "3,1") == CUT[9:]
    with pytest.warns(UserWarning, match="header or data"):
        assert cut(b"a,b\nc,d\n", "2", header=False) == b"b\nd\n"


def test_json_lines_with_a_key_that_comes_late():
    data = records.json_lines(3000) + b'\n{"late": {"key": "a\\tb"}}'
    objects = [json.loads(line) for line in data.splitlines() if line]
    paths = ["late.key", *objects[0]]
    expected = ["\t".join(as_tsv(looked_up(each, path)) for path in paths) for each in objects]
    assert cut(compress(data, 1, block_size=33_333), paths).decode().splitlines() == expected


def test_a_truncated_file_gives_whole_rows_and_then_fails_for_good():
    packed, found = compress(TABLE, 1, block_size=30_000), b""
    with udooc_cli.cut(io.BytesIO(packed[: len(packed) * 3 // 4]), "name7,name2") as file:
        with pytest.raises(TruncatedError):
            while True:
                found += file.read1() or pytest.fail("it ended")
        with pytest.raises(TruncatedError):
            file.read()
    assert WANTED.startswith(found) and found.endswith(b"\r\n") and len(found) > len(WANTED) / 2


def test_a_range_of_time():
    rows = [b"2024-03-05 10:%02d:00,%d\n" % (minute, minute) for minute in range(60)]
    data = compress(b"time,n\n" + b"".join(rows))
    assert cut(data, "n", since="2024-03-05 10:30", until="2024-03-05 10:32") == b"n\n30\n31\n"


def test_bad_arguments_fail_at_the_call(tmp_path):
    (path := tmp_path / "a.csv").write_bytes(SMALL)
    for error, arguments, options in [
        (FileNotFoundError, (tmp_path / "none", "id"), {}),
        (TypeError, (io.StringIO(), "id"), {}),
        (TypeError, (path, [1.5]), {}),
        (ValueError, (path, "nome"), {}),
        (ValueError, (path, []), {}),
        (ValueError, (path, "id"), {"time_field": "id"}),
        (ValueError, (path, "id,"), {}),
        (ValueError, (path, "id"), {"delimiter": "::"}),
    ]:
        with pytest.raises(error):
            udooc_cli.cut(*arguments, **options)


def public_files(corpus, *patterns):
    paths = [path for pattern in patterns for path in sorted(corpus.parent.glob(f"*/{pattern}"))]
    return paths or pytest.skip("no public tables beside the corpus")


def test_public_tables(corpus):
    for path in public_files(corpus, "*.csv", "*.tsv"):
        data, delimiter = path.read_bytes(), "," if path.suffix == ".csv" else "\t"
        data = data[: data.rindex(b"\n", 0, 1 << 20) + 1]
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore" if path.name == "daily.csv" else "error"
            )  # several tables
            found = parsed(cut(data, "3,1"), delimiter=delimiter)
        assert found == picked(parsed(data, delimiter=delimiter), [2, 0]), path.name


def test_public_json_lines(corpus):
    for path in public_files(corpus, "*.jsonl"):
        lines = path.read_bytes().split(b"\n")[:1000]
        objects = [json.loads(line) for line in lines if line]
        keys = [key for key, value in objects[0].items() if isinstance(value, str | int)]
        expected = ["\t".join(as_tsv(each.get(key)) for key in keys) for each in objects]
        assert cut(b"\n".join(lines), keys).decode().split("\n")[:-1] == expected, path.name
