import importlib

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
