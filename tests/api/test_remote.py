"""fsspec and Dask against a real server: what is fetched, and servers that do less."""

import importlib
from functools import cache

import pytest

from api.files import PACKED, TEXT, blocks, end_of, read_at
from api.server import serving
from support.kinds import in_phrases
from support.texts import LOG, noise, prose
from udooc_cli import FormatError, compress

pytest.importorskip("aiohttp")
fsspec = pytest.importorskip("fsspec")
pytest.importorskip("dask.bag")
importlib.import_module("udooc_cli.fsspec")
read_text = importlib.import_module("udooc_cli.dask").read_text


@pytest.fixture
def server():
    with serving() as running:
        yield running


@cache
def large():
    """Several blocks and parity stripes, and more than fsspec reads ahead."""
    data = b"".join(prose(1 << 20, seed) + noise(200_000, seed).hex().encode() for seed in range(3))
    return data * 5, in_phrases(data * 5, 1)


@pytest.mark.parametrize("share", [0, 0.2, 0.5, 0.999])
def test_a_small_read_fetches_little(server, share):
    data, packed = large()
    offset = int(share * len(data))
    with fsspec.open(server.url_of(packed), compression="infer") as file:
        assert read_at(file, offset, 4096) == data[offset : offset + 4096]
    assert len(packed) > 6_000_000
    assert len(server.requests) <= 5 and server.bytes_sent < 1_000_000


@pytest.mark.parametrize("block_size", [50_000, None])
def test_reading_it_all_fetches_it_about_once(server, block_size):
    data = large()[0][:9_000_000]
    packed = compress(data, 1, block_size=block_size)
    with fsspec.open(server.url_of(packed), compression="infer") as file:
        assert file.readline() + file.read() == data
    # The first block comes twice: for the line, and with all the rest.
    assert len(server.requests) < 30
    assert server.bytes_sent < 1.1 * len(packed) + blocks(packed)[0].header.record_size


@pytest.mark.parametrize("gives_length", [True, False])
def test_a_server_without_ranges_can_be_read_and_seeks_forward(server, gives_length):
    server.serves_ranges, server.gives_length = False, gives_length
    url = server.url_of(PACKED)
    with fsspec.open(url, compression="infer") as file:
        assert file.read() == TEXT
    with fsspec.open(url, compression="infer") as file:
        for offset in (400_000, 1_000_000):
            assert read_at(file, offset, 99) == TEXT[offset : offset + 99]


@pytest.mark.parametrize(("gives_length", "cause"), [(True, "ignores Range"), (False, "no length")])
def test_dask_says_why_such_a_servers_file_cannot_be_split(server, gives_length, cause):
    server.serves_ranges, server.gives_length = False, gives_length
    data = prose(400_000)
    url = server.url_of(compress(data))
    with pytest.raises(ValueError, match=f"data.udz: .*{cause}.*blocksize=None"):
        read_text(url, 100_000)
    assert read_text(url, None).compute(scheduler="sync") == data.decode().splitlines(True)


def test_a_task_reads_no_index_and_only_its_own_blocks(server):
    packed = compress(LOG) * 200
    lines = read_text(server.url_of(packed), 20 * len(LOG))
    assert len(server.requests) < 100
    server.requests.clear()
    part = lines.to_delayed()[4].compute(scheduler="sync")
    whole = LOG.decode().splitlines(True)
    assert part == (whole * 20)[1:] + whole[:1]
    own = blocks(packed)[80:101]
    assert len(server.requests) <= 5
    assert all(
        own[0].position <= sent.start and sent.stop <= end_of(own[-1]) for sent in server.requests
    )
    assert lines.compute(scheduler="threads") == whole * 200


def test_an_error_names_its_file_among_many(server):
    urls = [server.url_of(compress(LOG), "good.udz"), server.url_of(LOG, "bad.udz")]
    for blocksize in (1e5, None):
        with pytest.raises(FormatError, match=r"bad\.udz: not a udz file"):
            read_text(urls, blocksize).compute(scheduler="sync")
    with (
        fsspec.open_files(urls, compression="infer") as files,
        pytest.raises(FormatError, match=r"bad\.udz: not a udz file"),
    ):
        [file.read() for file in files]
