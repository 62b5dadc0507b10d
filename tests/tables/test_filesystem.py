"""`udz://`, by itself and under the real pandas, DuckDB, pyarrow and Dask."""

import pickle
import subprocess
import sys
import zipfile

import pytest

from support import records
from udooc_cli import DamageWarning, TruncatedError, compress, decompress

fsspec = pytest.importorskip("fsspec")
pandas = pytest.importorskip("pandas")

TABLE = records.table(5000)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sub").mkdir()
    (tmp_path / "plain.csv").write_bytes(TABLE)
    for name in ("a.csv.udz", "b.csv.udz", "sub/c.csv.udz"):
        (tmp_path / name).write_bytes(compress(TABLE, 1, block_size=100_000))


@pytest.fixture
def fs():
    return fsspec.filesystem("udz")


def test_pandas_and_dask_need_no_import_of_ours():
    pytest.importorskip("dask.dataframe")
    program = """
import dask.dataframe, pandas
parts = dask.dataframe.read_csv("udz://*.csv.udz", blocksize=100_000, dtype=str)
print(len(pandas.read_csv("udz://a.csv.udz")), len(parts), parts.npartitions > 2)
"""
    done = subprocess.run(
        [sys.executable, "-Wignore::DeprecationWarning", "-c", program], capture_output=True
    )
    assert (done.stdout, done.stderr) == (b"5000 10000 True\n", b"")


def test_size_and_seeking(fs, tmp_path):
    for path in ("a.csv.udz", "udz://./a.csv.udz", f"udz://{tmp_path}/a.csv.udz"):
        assert fs.size(path) == len(TABLE)
        assert fs.cat_file(path, 150_000, -9) == TABLE[150_000:-9]
    with pickle.loads(pickle.dumps(fs)).open("a.csv.udz", "rt") as file:
        assert file.read() == TABLE.decode()
        with pytest.raises(OSError):
            file.fileno()


def test_listing(fs, tmp_path):
    assert fs.glob("udz://*.udz") == ["a.csv.udz", "b.csv.udz"]
    assert fs.glob("**/[bc].csv.udz") == ["b.csv.udz", "sub/c.csv.udz"]
    assert fs.glob(f"{tmp_path}/s*/*") == [f"{tmp_path}/sub/c.csv.udz"]
    assert fs.glob("./a*") == ["./a.csv.udz"]
    assert fs.glob("sub/../a*") == ["sub/../a.csv.udz"]
    assert fs.ls("", detail=False) == ["a.csv.udz", "b.csv.udz", "sub"]
    assert fs.du("sub") == len(TABLE) and not fs.exists("none.udz")


def test_writing_appending_moving_and_removing(fs, tmp_path):
    frame = pandas.read_csv("plain.csv")
    frame.to_csv("udz://new/x.udz", index=False, storage_options={"level": 1, "auto_mkdir": True})
    with fs.open("new/x.udz", "ab") as file:
        file.write(b"more")
    fs.mv("new/x.udz", "y.udz")
    assert (
        decompress((tmp_path / "y.udz").read_bytes()).decode() == frame.to_csv(index=False) + "more"
    )
    fs.rm(["y.udz", "sub"], recursive=True)
    assert fs.ls("", detail=False) == ["a.csv.udz", "b.csv.udz", "new"]


def test_nothing_is_lost_to_a_bad_option_or_a_failed_transaction(fs):
    with pytest.raises(ValueError, match="level"):
        fsspec.open("udz://a.csv.udz", "wb", level=99).open()
    with pytest.raises(KeyError), fs.transaction:
        fs.pipe("a.csv.udz", b"new")
        raise KeyError
    assert fs.cat("a.csv.udz") == TABLE
    with fs.transaction:
        fs.pipe("a.csv.udz", b"new")
    assert fs.cat("a.csv.udz") == b"new"


@pytest.mark.parametrize("url", ["udz://x.udz::{}", "udz::{}/x.udz", "udz://x.udz::{}/x.udz"])
def test_chaining(tmp_path, url):
    bucket = f"memory://{tmp_path.name}"
    with fsspec.open(url.format(bucket), "wb") as file:
        file.write(TABLE)
    assert decompress(fsspec.filesystem("memory").cat(f"{bucket}/x.udz")) == TABLE
    assert pandas.read_csv(f"udz://x.udz::{bucket}").equals(pandas.read_csv("plain.csv"))
    with fsspec.open(url.format(bucket)) as file:
        assert file.read() == TABLE
    with fsspec.open_files(f"udz://*.udz::{bucket}") as (file,):
        assert file.read() == TABLE


def test_a_file_in_a_zip():
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.write("sub/c.csv.udz")
    with fsspec.open_files("udz://*.udz::zip://sub::all.zip") as (file,):
        assert file.read() == TABLE


def test_the_codec_does_not_decode_again():
    pytest.importorskip("udooc_cli.fsspec")
    with fsspec.open("udz://a.csv.udz", compression="infer") as file:
        assert file.read() == TABLE


def test_a_truncated_file_is_an_error_that_names_it(fs, tmp_path):
    (tmp_path / "cut.udz").write_bytes((tmp_path / "a.csv.udz").read_bytes()[:-3000])
    with pytest.raises(TruncatedError, match=r"cut\.udz"):
        pandas.read_csv("udz://cut.udz")
    with pytest.warns(DamageWarning):
        assert len(fs.ls("")) == 4
        with pytest.raises(TruncatedError, match=r"cut\.udz"):
            fs.size("cut.udz")


def test_duckdb(fs, tmp_path):
    database = pytest.importorskip("duckdb").connect()
    database.register_filesystem(fs)
    rows = database.sql("from read_csv('plain.csv')").fetchall()
    assert database.sql("from read_csv('udz://*.csv.udz')").fetchall() == rows * 2
    for value in (1, 2):  # the second time, it writes beside the file and renames
        database.sql(f"copy (select {value} as a) to 'udz://sub/out.udz' (format csv)")
        assert decompress((tmp_path / "sub/out.udz").read_bytes()) == b"a\n%d\n" % value


def test_pyarrow(fs):
    dataset = pytest.importorskip("pyarrow.dataset")
    expected = dataset.dataset("plain.csv", format="csv").to_table()
    for source in ("a.csv.udz", "sub"):
        assert dataset.dataset(source, format="csv", filesystem=fs).to_table() == expected
