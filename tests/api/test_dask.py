"""`read_text` gives what Dask's own gives for the plain text."""

import importlib
import os
import random

import pytest

from api.files import PACKED, blocks, end_of
from support.texts import BOOK, LOG, prose
from udooc_cli import DamageWarning, TruncatedError, compress
from udooc_cli.api import partitions

dask = pytest.importorskip("dask")
bag = pytest.importorskip("dask.bag")
fsspec = pytest.importorskip("fsspec")
module = importlib.import_module("udooc_cli.dask")
read_text = module.read_text

AWKWARD = "\r\none\r\n\r\né€😀\n\n\rtwo\r\r\n\ufeff三\x0c\u2028\x85 \n\r"


@pytest.fixture(autouse=True)
def in_this_process():
    with dask.config.set(scheduler="sync"):
        yield


@pytest.fixture
def expected(path):
    """Compress data into `path`, and return Dask's own lines for the plain file."""

    def store(data, **options):
        path.write_bytes(compress(data, block_size=max(len(data) // 3, 9)))
        path.with_suffix(".txt").write_bytes(data)
        options.setdefault("encoding", "utf-8")
        return bag.read_text(path.with_suffix(".txt"), **options).compute()

    return store


@pytest.mark.parametrize("linedelimiter", [None, "", "\n", "\r", "\r\n"])
@pytest.mark.parametrize("ending", ["", "\n", "last"])
def test_a_boundary_at_every_byte(monkeypatch, path, expected, linedelimiter, ending):
    # So that line ends straddle the windows in which they are sought, too.
    monkeypatch.setattr(partitions, "_STEP", 1)
    lines = expected((AWKWARD + ending).encode(), linedelimiter=linedelimiter)
    for blocksize in (1, 2, 7, 1000, None):
        assert read_text(path, blocksize, linedelimiter=linedelimiter).compute() == lines


@pytest.mark.parametrize("data", [b"", b"\n", b"x" * 200_000, b"x" * 200_000 + b"\ny"], ids=len)
def test_no_lines_and_lines_longer_than_a_partition(path, expected, data):
    lines = expected(data)
    assert read_text(path, 30_000).compute() == lines


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (AWKWARD.encode("utf-8-sig"), {"encoding": "utf-8-sig"}),
        ("表\nソ能\r\n".encode("shift_jis"), {"encoding": "shift_jis"}),
        (bytes(random.Random(0).choices(b"\n\r\xe2\x82a", k=40)), {"errors": "replace"}),
    ],
)
def test_encodings(path, expected, data, options):
    lines = expected(data, **options)
    assert read_text(path, 3, **options).compute() == lines


@pytest.mark.parametrize("options", [{"encoding": "utf-16"}, {"linedelimiter": "\r\r"}])
def test_what_cannot_be_split_is_read_whole(path, expected, options):
    lines = expected(AWKWARD.encode(options.get("encoding", "utf-8")), **options)
    with pytest.raises(ValueError, match="blocksize=None"):
        read_text(path, **options)
    assert read_text(path, None, **options).compute() == lines


def test_partitions_are_even(path, expected):
    lines = expected(prose(400_000))
    sizes = read_text(path, "100kB").map_partitions(lambda part: [len("".join(part).encode())])
    assert sizes.compute() == pytest.approx([100_000] * 4, abs=2 * max(map(len, lines)))


def test_globs_lists_and_paths(tmp_path):
    files = {str(tmp_path / "a.udz"): BOOK, str(tmp_path / "b.udz"): LOG}
    for name, data in files.items():
        (tmp_path / name).write_bytes(compress(data))
    pairs = [(line, name) for name in files for line in files[name].decode().splitlines(True)]
    assert read_text(tmp_path / "*.udz", 4000, include_path=True).compute() == pairs
    assert read_text([*files] * 2, 4000, include_path=True).compute() == pairs * 2


def test_a_url_read_by_many_threads(tmp_path):
    data, url = prose(900_000), f"memory://{tmp_path}/text.udz"
    fsspec.filesystem("memory").pipe(url, compress(data, block_size=50_000))
    lines = read_text(url, 10_000).compute(scheduler="threads", num_workers=8)
    assert lines == data.decode().splitlines(True)


def test_bad_arguments(path):
    with pytest.raises(FileNotFoundError):
        read_text(path)
    with pytest.raises(ValueError, match="no files"):
        read_text(path.with_name("*.udz"))
    with pytest.raises(ValueError, match="positive"):
        read_text(path, 0)


def test_text_that_cannot_be_decoded_names_its_file(path):
    path.write_bytes(compress(b"caf\xe9\n"))
    with pytest.raises(UnicodeDecodeError, match=path.name):
        read_text(path, 1e5).compute()


def test_a_cut_file_is_not_taken_for_a_short_one(path):
    path.write_bytes(PACKED[: end_of(blocks(PACKED)[0])])
    with pytest.warns(DamageWarning), pytest.raises(TruncatedError):
        read_text(path, 100_000).compute()


def test_a_cluster_of_processes(path, expected):
    distributed = pytest.importorskip("distributed")
    lines = expected(prose(600_000).replace(b"\n", b"\r\n"))
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        kept = client.persist(read_text(path, 50_000))
        assert client.compute(kept).result() == lines
        processes = client.compute(kept.map_partitions(lambda _: [os.getpid()])).result()
        assert len(processes) == 13 and os.getpid() not in processes
        # The scheduler still holds the old partitions.
        path.write_bytes(compress(b"changed\n"))
        assert client.compute(read_text(path, 50_000)).result() == ["changed\n"]
