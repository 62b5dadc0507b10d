"""`read_csv` gives what pandas gives for the plain text, wherever the file is split."""

import importlib
import os
import random

import pytest

from tables.generated import random_rows, written
from udooc_cli import TruncatedError, compress

dask = pytest.importorskip("dask")
pandas = pytest.importorskip("pandas")
pytest.importorskip("dask.dataframe")
read_csv = importlib.import_module("udooc_cli.dask").read_csv

TABLE = written(random_rows(random.Random(0), 1500, 6))
NUMBERS = b"n,day,code,x\n" + b"".join(
    b"%d,2024-03-%02d,%s,%s\n" % (n, n % 28 + 1, b"007" if n else b"A", b"1.5" * (n % 2))
    for n in range(60)
)


@pytest.fixture(autouse=True)
def in_this_process():
    with dask.config.set({"scheduler": "sync", "dataframe.convert-string": False}):
        yield


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.csv.udz"


@pytest.fixture
def check(path):
    """Returns the number of partitions."""

    def compare(data, blocksize, packed=None, **options):
        path.write_bytes(packed or compress(data, 1, block_size=len(data) // 5 + 1))
        path.with_suffix("").write_bytes(data)
        frame = read_csv(path, blocksize, **options)
        expected = pandas.read_csv(path.with_suffix(""), **options)
        pandas.testing.assert_frame_equal(frame.compute().reset_index(drop=True), expected)
        return frame.npartitions

    return compare


@pytest.mark.parametrize("usecols", [None, ["name4", "name1"], ["name2"]])
def test_quoted_newlines(check, usecols):
    assert check(TABLE, len(TABLE) // 12, usecols=usecols, dtype=str) >= 11
    assert check(TABLE, None, usecols=usecols, dtype=str) == 1


def test_a_boundary_at_every_byte_of_cells_that_look_like_rows(check):
    data = b'a,b,c\nx,y,z\n"p,q,r\ns,t,u\n",12" v,w\n",\n""\n,",",","\n"\r\nk"l,"",m\n\n"e\n",f,g'
    assert check(data, 1) == 5
    assert check(data, 7, usecols=[0, 2]) > 2


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (NUMBERS, {}),
        (NUMBERS, {"usecols": ["x"]}),
        (NUMBERS, {"usecols": ["day", "n"], "parse_dates": ["day"], "dtype": {"n": float}}),
        (NUMBERS, {"usecols": [1, 3], "dtype": {3: str}}),
        (NUMBERS, {"usecols": lambda name: name > "m", "converters": {"n": len}}),
        (NUMBERS, {"usecols": [3, 2], "header": None, "dtype": str}),
        (NUMBERS, {"usecols": ["d"], "header": 0, "names": [*"abcd"], "na_values": {"d": [1.5]}}),
        (b'\xef\xbb\xbf"n\n"' + NUMBERS[1:], {"usecols": ["n\n"]}),
        (b"Title\n\n" + NUMBERS, {"usecols": ["x"], "skiprows": 1}),
        (b"Title\n\n" + NUMBERS, {"usecols": ["x"], "header": 1}),
        (NUMBERS.replace(b"day", b"n"), {"usecols": ["n.1"]}),
        (NUMBERS + b" \n\n", {"usecols": ["x"]}),
        (NUMBERS + b"\n", {"usecols": ["x"], "skip_blank_lines": False}),
        (NUMBERS + b"1,2,3,4,5\n", {"on_bad_lines": "skip"}),
        (NUMBERS.replace(b",", b";").replace(b"A", b'"'), {"sep": ";", "quoting": 3}),
    ],
    ids=range(15),
)
def test_options_of_pandas(check, data, options):
    assert check(data, 400, **options) > 2


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (NUMBERS + b'1,2,"a\\"\n3,4,b",5\n' * 30, {"escapechar": "\\"}),
        (NUMBERS + b'# a,"b\n1,2,c,4\n' * 30, {"comment": "#"}),
        (NUMBERS, {"skiprows": [5]}),
        (NUMBERS.decode().encode("utf-16"), {"encoding": "utf-16"}),
        (NUMBERS.replace(b"\n", b"\r"), {}),
        (b"a,b\n", {}),
    ],
    ids=range(6),
)
def test_what_cannot_be_proved_is_not_split(check, data, options):
    assert check(data, 100, **options) == 1


def test_blocks_that_know_their_rows_are_not_decoded(check, path, blocks_give_cells):
    rows = random_rows(random.Random(1), 9000, 9, 0)
    packed = b"".join(compress(written(rows[at : at + 300]), 1) for at in range(0, 9001, 300))
    path.write_bytes(packed)
    frame = read_csv(path, 60_000, usecols=["name3"])
    blocks_give_cells.clear()
    assert frame["name3"].compute().tolist() == [row[3] for row in rows[1:]]
    assert frame.npartitions > 4 and blocks_give_cells["cells"] == 30
    assert blocks_give_cells["decode"] == 0


def test_a_computation_gets_the_columns_that_it_uses(path):
    path.write_bytes(compress(NUMBERS))
    frame = read_csv(path, 300)
    assert frame[["x", "n"]].sum().compute().to_dict() == {"x": 45, "n": 1770}


def test_a_block_that_starts_inside_quotes_is_not_believed(check, blocks_give_cells):
    blocks = [b"a,b\n1,2\n3,4\n", b'5,"six\n', b"7,8\n9,10\n", b'"\n11,2\n', b"13,4\n"]
    packed = b"".join(map(compress, blocks))
    assert check(b"".join(blocks), 9, packed, usecols=["b"], dtype=str) > 1


def test_several_files(path):
    path.write_bytes(compress(b"a,b\n1,x\n"))
    (other := path.with_name("u.udz")).write_bytes(compress(b"b,a\ny,2\n"))
    frame = read_csv(path.with_name("*.udz"), include_path_column=True, dtype={"b": "category"})
    assert frame.compute().values.tolist() == [[1, "x", str(path)], [2, "y", str(other)]]
    assert len(frame) == 2 and frame["path"].nunique().compute() == 2
    other.write_bytes(compress(b"a,c\n1,2\n"))
    with pytest.raises(ValueError, match=r"u\.udz: its columns"):
        read_csv([path, other]).compute()


def test_a_type_that_changes_past_the_sample(path):
    path.write_bytes(compress(b"n,code\n1,A\n" + b"1,007\n" * 60_000 + b"1.5,007\n", 1))
    with pytest.raises(ValueError, match=r"'n' is int64 at first.*assume_missing"):
        read_csv(path, 100_000).compute()
    frame = read_csv(path, 100_000, assume_missing=True).compute()
    assert frame["n"].sum() == 60_002.5 and set(frame["code"]) == {"A", "007"}


@pytest.mark.filterwarnings("ignore::udooc_cli.DamageWarning")
@pytest.mark.parametrize("blocksize", [100_000, None])
def test_a_truncated_file_is_not_taken_for_a_short_one(path, blocksize):
    path.write_bytes(compress(TABLE * 9, 1, block_size=50_000)[:-9000])
    with pytest.raises(TruncatedError, match=path.name):
        read_csv(path, blocksize, dtype=str).compute()


def test_options_that_make_no_sense_in_parts(path):
    for options in ({"nrows": 5}, {"index_col": 0}, {"chunksize": 9}):
        with pytest.raises(ValueError, match="not supported"):
            read_csv(path, **options)


def test_a_cluster_of_processes(check, path):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster),
    ):
        assert check(TABLE, len(TABLE) // 8, usecols=["name5", "name0"], dtype=str) >= 7
        processes = read_csv(path, 20_000).map_partitions(lambda _: os.getpid()).compute()
        assert os.getpid() not in set(processes)
