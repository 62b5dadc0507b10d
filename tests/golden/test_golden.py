"""Files that every udz must read as this one does. Add to them; never change or regenerate one.

manifest.json gives each file's purpose, its CRC-32, and either its output (files in expected/,
joined and repeated `times`) or the words of its error.
"""

import io
import json
import re
import zlib
from pathlib import Path

import pytest

import udooc_cli
from support.causes import assert_alike, outcome
from support.damage import decode, recover
from support.texts import ROOT, read_golden
from udooc_cli import reference

HERE = Path(__file__).parent
MANIFEST = json.loads((HERE / "manifest.json").read_text())


def files_in(folder):
    return pytest.mark.parametrize("name", [name for name in MANIFEST if name.startswith(folder)])


def load(name):
    return read_golden(HERE / name)


def expected(name):
    parts = ((HERE / "expected" / part).read_bytes() for part in MANIFEST[name]["output"])
    return b"".join(parts) * MANIFEST[name].get("times", 1)


def test_no_file_has_changed_or_is_unlisted():
    paths = [
        path for kind in ("intact", "repairable", "invalid") for path in HERE.glob(f"{kind}/*")
    ]
    found = {f"{p.parent.name}/{p.name}": f"{zlib.crc32(p.read_bytes()):08x}" for p in paths}
    assert found == {name: entry["crc32"] for name, entry in MANIFEST.items()}


@files_in("intact")
def test_an_intact_file_reads_alike_in_every_way(name):
    file, data = load(name), expected(name)
    assert decode(file) == (data, False)
    assert reference.decode(file) == data
    assert recover(file) == (data, [])
    with udooc_cli.open(io.BytesIO(file)) as reader:
        reader.seek(len(data) // 2)
        assert reader.read() == data[len(data) // 2 :]


@files_in("repairable")
def test_a_repairable_file(name):
    assert decode(load(name)) == (expected(name), True)
    assert recover(load(name)) == (expected(name), [])


@files_in("invalid")
def test_an_invalid_file(name):
    with pytest.raises(udooc_cli.UdzError, match=MANIFEST[name]["error"]) as refusal:
        udooc_cli.decompress(load(name))
    assert_alike(str(refusal.value), outcome(reference.decode, load(name)))


def test_the_documents_worked_examples_are_golden_files():
    document = (ROOT / "docs" / "format.md").read_text(encoding="utf-8")
    listings = re.findall(r"```hex\n(.*?)```", document, re.DOTALL)
    assert [bytes.fromhex(re.sub("#.*", "", listing)) for listing in listings] == [
        load(f"intact/{name}.udz")
        for name in ("example", "v3-example-columns", "v2-example-fields", "v2-example-parity")
    ]
