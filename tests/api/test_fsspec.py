import importlib
import weakref

import pytest

from api.files import PACKED, TEXT, read_at
from udooc_cli import decompress

fsspec = pytest.importorskip("fsspec")
importlib.import_module("udooc_cli.fsspec")


@pytest.mark.parametrize(("name", "compression"), [("a.udz", "infer"), ("a.bin", "udz")])
@pytest.mark.parametrize("protocol", ["file", "memory"])
def test_text_both_ways(tmp_path, protocol, name, compression):
    url, options = f"{protocol}://{tmp_path}/{name}", {"compression": compression}
    with fsspec.open(url, "wt", encoding="utf-16", **options) as file:
        file.write("één\n")
    with fsspec.open(url) as file:
        assert decompress(file.read()) == "één\n".encode("utf-16")
    with fsspec.open(url, "rt", encoding="utf-16", **options) as file:
        assert list(file) == ["één\n"]


def test_seeking(path):
    path.write_bytes(PACKED)
    with fsspec.open(path, compression="infer") as file:
        assert read_at(file, 700_000, 99) == TEXT[700_000:700_099]


class Uploading(fsspec.AbstractFileSystem):
    """Like an object store: a file appears only when it is closed."""

    cachable = False

    def __init__(self, failure=None):
        super().__init__()
        self.stored, self.failure = {}, failure

    def _open(self, path, mode, **_):
        return Upload(self, path, mode)


class Upload(fsspec.spec.AbstractBufferedFile):
    def _upload_chunk(self, final=False):
        if final and self.fs.failure:
            raise self.fs.failure
        if final:
            self.fs.stored[self.path] = self.buffer.getvalue()
        return final


@pytest.mark.parametrize(("mode", "data"), [("wb", b"data"), ("wt", "data")])
def test_closing_uploads(mode, data):
    store = Uploading()
    with store.open("x.udz", mode, compression="infer") as file:
        file.write(data)
    assert decompress(store.stored["x.udz"]) == b"data"


def test_a_failed_upload_is_reported():
    file = Uploading(PermissionError("denied")).open("x.udz", "wb", compression="infer")
    with pytest.raises(PermissionError):
        file.close()


@pytest.mark.parametrize("mode", ["wb", "rb"])
def test_a_closed_file_keeps_its_name_and_lets_go_of_the_file_under_it(path, mode):
    path.write_bytes(PACKED)
    under = fsspec.filesystem("file").open(path, mode)
    alive = weakref.ref(under)
    with fsspec.compression.compr["udz"](under, mode=mode[0]) as file:
        del under
        file.read(9) if mode == "rb" else file.write(TEXT)
    assert alive() is None
    assert file.name == str(path)
