"""The reader of any format: it gives all the good text, and passes over no fault in silence."""

import bz2
import io
import lzma
import os
import random
import shutil
import struct
import subprocess
import sys
import tarfile
import tracemalloc
import zipfile
import zlib
from itertools import product

import pytest

from support.packers import PACKERS, STREAMS, zipped, zstd
from support.texts import BOOK, noise, prose
from udooc_cli.archive.sources import FileSource
from udooc_cli.errors import DamageError, FormatError, TruncatedError, UdzError
from udooc_cli.foreign import streams
from udooc_cli.foreign.detection import format_of
from udooc_cli.foreign.intake import Intake
from udooc_cli.foreign.reader import MOST_LAYERS, text_of
from udooc_cli.kernels.zstd import zstd as library
from udooc_cli.threads.pool import Pool

TEXT = prose(700_000)
SHORT = BOOK[:300]


def as_file(data, path=""):
    file = io.BytesIO(data)
    return Intake(lambda size, _patience: file.read(size), FileSource(file), path)


def as_pipe(data, most=70_000):
    """Its reads are short, and some find nothing."""
    file, chance = io.BytesIO(data), random.Random(len(data))

    def read(size, _patience):
        return None if chance.random() < 0.2 else file.read(min(size, chance.randint(1, most)))

    return Intake(read)


def pieces(intake, on_wide_text=print):
    return text_of(intake, format_of(intake), Pool(1), print, on_wide_text)


def read(intake):
    """The text, and the error that ended it."""
    found = []
    try:
        for piece in pieces(intake):
            assert piece != b""
            found.append(piece or b"")
    except UdzError as error:
        return b"".join(found), error
    return b"".join(found), None


both_ways = pytest.mark.parametrize("opened", [as_file, as_pipe])


@both_ways
@pytest.mark.parametrize("name", STREAMS)
def test_joined_streams_with_padding(name, opened):
    pack = STREAMS[name]
    data = pack(TEXT[:7001]) + pack(b"") + bytes(8) + pack(TEXT[7001:]) + bytes(512)
    assert read(opened(data)) == (TEXT, None)
    assert read(opened(pack(b""))) == (b"", None)


@pytest.mark.parametrize("name", PACKERS)
def test_a_byte_at_a_time(name):
    assert read(as_pipe(PACKERS[name](BOOK), 1)) == (BOOK, None)


@pytest.mark.skipif(sys.platform != "linux", reason="the tools' flags differ elsewhere")
@pytest.mark.parametrize(
    "command",
    [
        "pigz -i",
        "xz -T2 --block-size=100k -0",
        "xz --format=lzma --lzma1=preset=0,lc=1,pb=0,dict=3MiB",
        "xz --format=lzma --lzma1=preset=0,lc=0,lp=0,pb=0",
        "bgzip",
        "zstd --long=31",
        "zstd --no-check",
        "pzstd -p2",
        "zip -q",
        "zip -q -Z bzip2",
    ],
)
def test_what_the_real_tools_write(command):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"{command.split()[0]} is not installed")
    data = subprocess.run(command.split(), input=TEXT, capture_output=True, check=True).stdout
    assert read(as_file(data)) == (TEXT, None)


@pytest.mark.parametrize("first", range(0x50, 0x60))
def test_zstd_with_any_skippable_frame(first):
    def skippable(content):
        return bytes([first, 0x2A, 0x4D, 0x18]) + len(content).to_bytes(4, "little") + content

    data = skippable(noise(200_000)) + zstd(BOOK) + skippable(b"") + zstd(BOOK) + skippable(b"x")
    assert read(as_pipe(data)) == (BOOK * 2, None)
    assert isinstance(read(as_file(data[:-1]))[1], TruncatedError)


def test_zstd_says_what_it_lacks():
    dictionary = library.train_dict(TEXT.splitlines()[:2000], 2000)
    assert "dictionary" in str(read(as_file(library.compress(BOOK, zstd_dict=dictionary)))[1])


def bgzf_block(text):
    packer = zlib.compressobj(wbits=-15)
    body = packer.compress(text) + packer.flush() + struct.pack("<II", zlib.crc32(text), len(text))
    return b"\x1f\x8b\x08\4\0\0\0\0\0\xff\6\0BC\2\0" + struct.pack("<H", len(body) + 17) + body


@both_ways
def test_bgzf_must_end_with_its_empty_block(opened):
    blocks, end = bgzf_block(BOOK) * 2, bgzf_block(b"")
    assert read(opened(blocks + end + blocks + end + bytes(9))) == (BOOK * 4, None)
    for data in (blocks, end + blocks, blocks + bytes(28), PACKERS["gzip"](b"") + blocks):
        text, error = read(opened(data))
        assert text == BOOK * 2 and isinstance(error, TruncatedError)


def test_pzstd_must_have_the_frame_that_it_announces():
    announcement = b"\x50\x2a\x4d\x18" + struct.pack("<II", 4, len(frame := zstd(BOOK)))
    assert read(as_file((announcement + frame) * 2)) == (BOOK * 2, None)
    text, error = read(as_file(announcement + frame + announcement))
    assert text == BOOK and isinstance(error, TruncatedError)


@pytest.mark.parametrize("is_sized", [False, True])
def test_lzma_with_any_settings(is_sized):
    for lc, lp, pb in product(range(5), range(5), range(5)):
        if lc + lp <= 4:
            settings = {"id": lzma.FILTER_LZMA1, "preset": 0, "lc": lc, "lp": lp, "pb": pb}
            data = lzma.compress(BOOK, lzma.FORMAT_ALONE, filters=[settings])
            data = data[:5] + struct.pack("<Q", len(BOOK)) + data[13:] if is_sized else data
            assert format_of(as_file(data)) == "lzma", settings
            assert is_sized or read(as_pipe(data, 9)) == (BOOK, None)


@pytest.mark.parametrize("text", [b"", b"a", SHORT, TEXT[:70_000], noise(900)], ids=len)
def test_zlib_data_of_any_level_and_window_is_known(text):
    for level, bits in product(range(10), range(9, 16)):
        packer = zlib.compressobj(level, wbits=bits)
        data = packer.compress(text) + packer.flush()
        assert format_of(as_file(data)) == format_of(as_pipe(data, 3)) == "zlib", (level, bits)


def test_other_data_with_the_header_of_zlib_or_lzma_is_plain():
    lines = TEXT[:30_000].splitlines(keepends=True)
    for start, line in product((b"x^", b"HK", b"XG", b"8O", b"(S", b"hC"), lines):
        assert format_of(as_file(start + line)) == "plain", start + line
    for seed in range(300):
        table = struct.pack("<BIQ", seed % 9, 1 << 16, 900) + bytes(1 + seed % 2 * 200)
        for start in (b"x\1", table):
            assert format_of(as_file(start + noise(500, seed))) == "plain", (start, seed)


@pytest.mark.parametrize("name", sorted(PACKERS.keys() - {"udz"}))
def test_every_truncation_is_an_error(name):
    data = PACKERS[name](SHORT)
    for size in range(len(data)):
        text, error = read(as_file(data[:size], "log.gz"))
        assert error and SHORT.startswith(text), size


@pytest.mark.parametrize("name", sorted(PACKERS.keys() - {"lzma", "udz"}))
def test_no_changed_byte_gives_other_text_in_silence(name):
    """lzma has no checksum."""
    data = PACKERS[name](SHORT)
    for place in range(len(data)):
        changed = bytearray(data)
        changed[place] ^= 0x11
        text, error = read(as_file(bytes(changed), "log.gz"))
        assert error or text == SHORT, place


@both_ways
@pytest.mark.parametrize("name", PACKERS)
@pytest.mark.parametrize("junk", [b"\n", b"\0\0junk" * 9, lzma.compress(b"")[:5], b"PK\5\6"])
def test_trailing_junk_is_an_error_after_all_the_text(name, junk, opened):
    text, error = read(opened(PACKERS[name](BOOK) + junk))
    assert text == BOOK and isinstance(error, FormatError)


def fed_by_bytes(decompressor, data, first):
    """All that a library can give of data that is sound up to `first`."""
    found = [decompressor.decompress(data[:first])]
    with pytest.raises((zlib.error, OSError, lzma.LZMAError)):
        for place in range(first, len(data)):
            found.append(decompressor.decompress(data[place : place + 1]))
            while text := decompressor.decompress(b""):
                found.append(text)
    return b"".join(found)


@both_ways
@pytest.mark.parametrize(
    ("name", "decompressor"), [("bzip2", bz2.BZ2Decompressor), ("xz", lzma.LZMADecompressor)]
)
def test_all_text_before_damage_is_delivered(name, decompressor, opened):
    data = bytearray(PACKERS[name](TEXT))
    place = len(data) * 9 // 10
    data[place : place + 100] = noise(100)
    best = fed_by_bytes(decompressor(), data, place)
    text, error = read(opened(bytes(data)))
    assert isinstance(error, DamageError) and len(text) > 500_000
    good = len(os.path.commonprefix([best, TEXT]))
    assert text[:good] == TEXT[:good]


@both_ways
@pytest.mark.parametrize(
    ("name", "place"), [("gzip", -6), ("xz", -26), ("bzip2", -2), ("zstd", -2)]
)
def test_a_bad_last_checksum_comes_after_all_the_text(name, place, opened):
    data = bytearray(PACKERS[name](TEXT))
    data[place] ^= 0xFF
    text, error = read(opened(bytes(data)))
    assert text == TEXT and isinstance(error, DamageError)


@both_ways
def test_gzip_gives_every_byte_before_a_bad_block(opened):
    packer = zlib.compressobj(1, wbits=31)
    data = packer.compress(TEXT) + packer.flush(zlib.Z_SYNC_FLUSH) + b"\xff" * 50
    text, error = read(opened(data))
    assert text == TEXT and isinstance(error, DamageError)


def test_a_pipe_too_long_to_keep_loses_little(monkeypatch):
    monkeypatch.setattr(streams, "_MOST_KEPT", 10_000)
    data = bytearray(PACKERS["xz"](TEXT))
    data[-26] ^= 0xFF
    text, error = read(as_pipe(bytes(data)))
    assert error and TEXT.startswith(text) and len(text) >= len(TEXT) - 8192


@both_ways
@pytest.mark.parametrize("streamed", [False, True])
@pytest.mark.parametrize("zip64", [False, True])
@pytest.mark.parametrize("method", ["STORED", "DEFLATED", "BZIP2", "LZMA"])
def test_a_lone_zip_member(method, zip64, streamed, opened):
    text = BOOK + b"PK\7\x08" + BOOK
    members = {"logs/": b"", "logs/a": text, "empty": b"", "__MACOSX/logs/._a": b"attributes"}
    data = zipped(members, getattr(zipfile, f"ZIP_{method}"), streamed=streamed, zip64=zip64)
    assert read(opened(data)) == (text, None)


def test_a_stored_member_of_unstated_size():
    data = zipped({"a": BOOK}, zipfile.ZIP_STORED, streamed=True)
    assert read(as_pipe(data, 3)) == (BOOK, None)
    text, error = read(as_file(data[: data.index(b"PK\7\x08")]))
    assert text == BOOK and isinstance(error, TruncatedError)


def test_a_zip_of_several_files_is_refused():
    data = zipped({"a": BOOK, "b": b"more\n"})
    for intake, expected in ((as_file(data), b""), (as_pipe(data), BOOK)):
        text, error = read(intake)
        assert text == expected and "zip archive of several files" in str(error)


@pytest.mark.parametrize(("place", "value", "cause"), [(6, 1, "encrypted"), (8, 9, "method 9")])
def test_a_zip_that_cannot_be_read_says_why(place, value, cause):
    data = bytearray(PACKERS["zip"](BOOK))
    data[place] = value
    assert cause in str(read(as_file(bytes(data)))[1])


@pytest.mark.parametrize("outer", PACKERS)
@pytest.mark.parametrize("inner", PACKERS)
def test_one_format_inside_another(inner, outer):
    pack, packed = PACKERS[outer], PACKERS[inner](BOOK)
    assert read(as_pipe(pack(packed), 500)) == (BOOK, None)
    assert str(read(as_file(pack(packed[:-3])))[1]).startswith(f"inside the {outer} data: trunc")
    assert str(read(as_file(pack(packed)[:-3]))[1]).startswith("truncated")


def test_layers_are_limited():
    data = BOOK
    for _ in range(MOST_LAYERS):
        data = PACKERS["gzip"](data)
    assert read(as_file(data)) == (BOOK, None)
    assert "more than 4 layers" in str(read(as_file(PACKERS["gzip"](data)))[1])


@pytest.mark.parametrize("name", ["gzip", "bzip2", "xz", "zstd", "zip"])
def test_memory_is_bounded_however_much_the_data_expands(name):
    size = 24 << 20
    intake = as_file(PACKERS["gzip"](PACKERS[name](bytes(size))))
    tracemalloc.start()
    try:
        assert sum(len(piece or b"") for piece in pieces(intake)) == size
        assert tracemalloc.get_traced_memory()[1] < 10 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"\x04\x22\x4d\x18", "lz4"),
        (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
        (b"Rar!\x1a\7\1\0", "RAR"),
        (b"\x1f\x9d\x90", "compress (.Z)"),
        (zlib.compress(BOOK), "zlib"),
        *((zlib.compress(BOOK, level), "zlib") for level in (0, 1, 3, 9)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_refused_by_name(start, name):
    for data in (start + noise(99), PACKERS["gzip"](start + noise(99))):
        text, error = read(as_file(data))
        assert not text and f"in the {name} format" in str(error)


@pytest.mark.parametrize(
    ("path", "data", "cause"),
    [
        ("a.udz", b"", "empty"),
        ("a.UDZ", bytes(100_000), "only zeros"),
        ("a.gz", b"", "empty"),
        ("a.gz", bytes(512) + noise(9000), "other data"),
        ("a.br", noise(500), "Brotli"),
    ],
    ids=range(5),
)
def test_a_name_that_promises_more_than_is_there(path, data, cause):
    assert cause in str(read(as_file(data, path))[1])
    assert read(as_file(data, "a.bin")) == (data, None)


def test_plain_data_is_read_whatever_its_name():
    with tarfile.open(fileobj=(archive := io.BytesIO()), mode="w") as tar:
        tar.addfile(tarfile.TarInfo("empty"))
    for data in (BOOK, archive.getvalue(), "text\n".encode("utf-16")):
        assert read(as_file(data, "a.udz")) == (data, None)


@pytest.mark.parametrize(
    "start", [b"]", b"]\0\0\n", b"PK", b"x", b"P*M", b"BZh91A", b"x^2\n", b"HK", b"8O ", b"\xff"]
)
def test_what_only_starts_like_a_signature_is_plain(start):
    for data in (start, start + BOOK):
        assert read(as_pipe(data, 1)) == (data, None)


@pytest.mark.parametrize("pack", [bytes, PACKERS["gzip"]])
@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_wide_text_is_told_of(encoding, pack):
    told, data = [], "\ufefftext\n".encode(encoding)
    assert b"".join(filter(None, pieces(as_pipe(pack(data), 1), told.append))) == data
    assert told == [encoding[:6].upper()]
