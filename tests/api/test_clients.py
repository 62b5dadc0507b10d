"""Other libraries, given our files where they would take gzip's."""

import csv
import io
import json
import pickle
import tarfile
import zipfile

import pytest

import udooc_cli
from api.files import PACKED, TEXT, Pipe
from support.texts import BOOK, LOG

ROWS = [[str(number), f'"é", {number}\r\nmore'] for number in range(3000)]


def write_tar(file, mode, members):
    with tarfile.open(fileobj=file, mode=mode) as tar:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))


@pytest.mark.parametrize(("mode", "piped"), [("", False), ("|", True), (":", True)])
def test_tarfile(path, mode, piped):
    members = {"book": BOOK, "text": TEXT, "log": LOG}
    with udooc_cli.open(path, "w", block_size=100_000) as file:
        write_tar(file, "w" + mode, members)
    source = Pipe(path.read_bytes()) if piped else path
    with udooc_cli.open(source) as file, tarfile.open(fileobj=file, mode="r" + mode) as tar:
        assert {member.name: tar.extractfile(member).read() for member in tar} == members
        if not piped:
            assert tar.extractfile("book").read() == BOOK


def test_a_member_of_a_streamed_tar():
    archive = io.BytesIO()
    write_tar(archive, "w", {"text.udz": PACKED})
    with (
        tarfile.open(fileobj=Pipe(archive.getvalue()), mode="r|") as tar,
        udooc_cli.open(tar.extractfile(tar.next())) as file,
    ):
        assert file.read() == TEXT


def test_zipfile(path):
    with udooc_cli.open(path, "w") as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr("book", BOOK)
    with udooc_cli.open(path) as file, zipfile.ZipFile(file) as archive:
        assert archive.read("book") == BOOK


def test_csv(path):
    with udooc_cli.open(path, "wt", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(ROWS)
    with udooc_cli.open(path, "rt", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == ROWS


def test_json(path):
    with udooc_cli.open(path, "wt", encoding="utf-8") as file:
        json.dump(ROWS, file, ensure_ascii=False)
    with udooc_cli.open(path) as file:
        assert json.load(file) == ROWS


@pytest.mark.parametrize("protocol", [0, 5])
def test_pickle(path, protocol):
    things = [ROWS, bytearray(TEXT[:200_000]), None]
    with udooc_cli.open(path, "w", block_size=50_000) as file:
        for thing in things:
            pickle.dump(thing, file, protocol)
    with udooc_cli.open(path) as file:
        assert [pickle.load(file) for _ in things] == things
        with pytest.raises(EOFError):
            pickle.load(file)


@pytest.mark.parametrize("engine", ["c", "python"])
@pytest.mark.parametrize("kind", ["b", "t"])
def test_pandas(path, kind, engine):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"n": range(5000), "word": ["a, b", "c"] * 2500})
    with udooc_cli.open(path, "w" + kind) as file:
        frame.to_csv(file, index=False)
    with udooc_cli.open(path, "r" + kind) as file:
        assert pandas.read_csv(file, engine=engine).equals(frame)
