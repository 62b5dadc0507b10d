"""Modes, options and the kinds of file that `open` takes."""

import gzip
import io
import lzma
import os
import threading

import pytest

import udooc_cli
from api.files import PACKED, TEXT, Pipe, ShortReads, blocks, end_of, opened
from support.texts import BOOK, SCRIPTS
from udooc_cli import TruncatedError, UdzFile, compress, decompress


@pytest.mark.parametrize("spell", [str, os.fsencode, lambda path: path])
@pytest.mark.parametrize("kind", ["", "b", "t"])
@pytest.mark.parametrize("access", "wax")
def test_every_mode_with_every_kind_of_path(path, spell, kind, access):
    data, options = (SCRIPTS.decode(), {"encoding": "utf-8"}) if kind == "t" else (SCRIPTS, {})
    with udooc_cli.open(spell(path), access + kind, **options) as file:
        assert file.write(data) == len(data)
    assert path.read_bytes() == compress(SCRIPTS)
    with udooc_cli.open(filename=spell(path), mode="r" + kind, **options) as file:
        assert file.read() == data
        assert file.name == os.fspath(spell(path))
        descriptor = file.fileno()
        assert os.fstat(descriptor).st_ino == path.stat().st_ino
    with pytest.raises(OSError, match="Bad file descriptor"):
        os.fstat(descriptor)


def test_an_existing_file_is_replaced_extended_or_refused(path):
    for mode, data in [("w", b"lost"), ("w", b"one"), ("a", b"two")]:
        with UdzFile(path, mode) as file:
            file.write(data)
    with pytest.raises(FileExistsError):
        UdzFile(path, "x")
    assert decompress(path.read_bytes()) == b"onetwo"


@pytest.mark.parametrize(
    ("options", "error"),
    [
        *[({"mode": mode}, ValueError) for mode in ("", "t", "rw", "w+", "wbt", "wtt", "U")],
        ({"encoding": "utf-8"}, ValueError),
        ({"newline": ""}, ValueError),
        ({"mode": "wt", "encoding": "klingon"}, LookupError),
        ({"mode": "wt", "newline": "!"}, ValueError),
        ({"level": 10}, ValueError),
        ({"level": "6"}, TypeError),
        ({"compresslevel": 10}, ValueError),
        ({"preset": 33}, ValueError),
        ({"threads": -1}, ValueError),
        ({"group": 9}, ValueError),
        ({"uw": "012"}, ValueError),
        ({"parity": 26}, ValueError),
        ({"block_size": 0}, ValueError),
    ],
)
def test_a_bad_option_leaves_the_file_alone(path, options, error):
    path.write_bytes(b"precious")
    with pytest.raises(error):
        udooc_cli.open(path, **{"mode": "w", **options})
    assert path.read_bytes() == b"precious"


@pytest.mark.parametrize(("thing", "mode"), [(3, "r"), (None, "w"), (Pipe(b""), "w")])
def test_what_is_no_file_is_refused(thing, mode):
    with pytest.raises(TypeError, match="path or a binary file"):
        udooc_cli.open(thing, mode)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"compresslevel": 9}, {"level": 9}),
        ({"compresslevel": 0}, {"level": 1}),
        ({"compresslevel": -1}, {}),
        ({"preset": 0}, {"level": 1}),
        ({"preset": 9 | lzma.PRESET_EXTREME}, {"level": 9}),
        ({"parity": 10},) * 2,
        ({"group": 2, "uw": "0001", "block_size": 9000},) * 2,
    ],
)
def test_options_reach_the_encoder(path, given, meant):
    with udooc_cli.open(path, "w", **given) as file:
        file.write(TEXT[:100_000])
    assert path.read_bytes() == compress(TEXT[:100_000], **meant)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "ascii"])
@pytest.mark.parametrize("newline", [None, "", "\r\n"])
def test_text_is_encoded_and_decoded_as_by_gzip(path, encoding, newline):
    def outcome(module):
        with module.open(path, "wt", 6, encoding, "replace", newline) as file:
            file.write("één\ntwo\r\n三\rfour")
        with module.open(path, "rt", 6, encoding, "replace", newline) as file:
            return module.decompress(path.read_bytes()), list(file)

    assert outcome(udooc_cli) == outcome(gzip)


def test_a_file_object_is_used_from_where_it_stands_and_left_open():
    holder = io.BytesIO()
    holder.write(b"prefix")
    with udooc_cli.open(holder, "w") as file:
        file.write(BOOK)
    assert holder.getvalue() == b"prefix" + compress(BOOK)
    holder.seek(6)
    with udooc_cli.open(holder) as file:
        assert file.read() == BOOK
        assert file.seek(-9, io.SEEK_END) == len(BOOK) - 9
        assert file.read() == BOOK[-9:]
    assert not holder.closed


class FalselySeekable(io.BytesIO):
    def seek(self, *_):
        raise ValueError("cannot seek a streaming file")


@pytest.mark.parametrize("kind", [Pipe, ShortReads, FalselySeekable])
def test_reading_awkward_files(kind):
    with udooc_cli.open(kind(PACKED + bytes(99) + PACKED)) as file:
        assert file.read() == TEXT * 2


def test_an_unseekable_file_seeks_only_forward():
    with udooc_cli.open(Pipe(PACKED)) as file:
        assert not file.seekable()
        assert file.seek(400_000) == 400_000
        assert file.seek(10, io.SEEK_CUR) == 400_010
        for move in [(0,), (-1, io.SEEK_CUR), (0, io.SEEK_END)]:
            with pytest.raises(io.UnsupportedOperation):
                file.seek(*move)
        assert file.read(5) == TEXT[400_010:400_015]
        assert file.seek(1 << 40) == len(TEXT)


def test_a_named_pipe_both_ways(path):
    def write():
        with udooc_cli.open(path, "w") as file:
            file.write(TEXT)

    os.mkfifo(path)
    writer = threading.Thread(target=write, daemon=True)
    writer.start()
    with udooc_cli.open(path) as file:
        assert file.read() == TEXT
    writer.join()


def test_a_block_that_has_arrived_is_given_without_waiting_for_more():
    class Stalled(Pipe):
        def read(self, size):
            return super().read(size) or pytest.fail("this read would block")

    first = blocks(PACKED)[0]
    with udooc_cli.open(Stalled(PACKED[: end_of(first)]), threads=2) as file:
        assert file.read(first.stop) == TEXT[: first.stop]


@pytest.mark.parametrize("most", [100, None])
def test_writing_to_what_takes_part_or_does_not_count(most):
    taken = bytearray()

    class Sink:
        def write(self, data):
            taken.extend(data[:most])
            return most and min(most, len(data))

    with udooc_cli.open(Sink(), "w") as file:
        file.write(BOOK)
    assert taken == compress(BOOK)


@pytest.mark.parametrize(("mode", "data"), [("wb", b"line\n"), ("wt", "line\n")])
def test_flush_makes_all_so_far_readable(path, mode, data):
    with udooc_cli.open(path, mode) as file:
        file.write(data)
        file.flush()
        file.flush()
        assert file.tell() == 5
        with opened(path.read_bytes()) as reader:
            assert reader.readline() == b"line\n"
            with pytest.raises(TruncatedError):
                reader.readline()
        file.writelines([data, data])
    assert [block.stop for block in blocks(path.read_bytes())] == [5, 15]


def test_a_file_that_is_dropped_is_finished(path):
    udooc_cli.open(path, "w").write(BOOK)
    assert decompress(path.read_bytes()) == BOOK


CALLS = {
    **dict.fromkeys(["read", "read1", "readline", "readlines", "peek", "tell"], ()),
    **dict.fromkeys(["readable", "writable", "seekable", "fileno", "truncate", "__enter__"], ()),
    "write": (b"x",),
    "seek": (0,),
    "readinto": (bytearray(1),),
}


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("mode", ["rb", "wb"])
@pytest.mark.parametrize("method", CALLS)
def test_misuse_fails_as_in_lzma(method, mode, closed):
    def outcome(module):
        with module.open(io.BytesIO(module.compress(b"ab")), mode) as file:
            if closed:
                file.close()
            try:
                result = getattr(file, method)(*CALLS[method])
            except (ValueError, OSError) as error:
                return type(error)
            return result is file or result

    assert outcome(udooc_cli) == outcome(lzma)
