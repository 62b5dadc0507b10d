"""`udz convert`, and the warning in `udz compress` that names it."""

import gzip
import os
import signal

import pytest

import udooc_cli
from cli.harness import DEADLINE, failed, listing, succeeded, temporary_file, unpacked
from support.packers import PACKERS
from support.texts import BOOK, LOG, ROOT, prose

GZIP = PACKERS["gzip"](BOOK)
SUFFIXES = {"gzip": "gz", "bzip2": "bz2", "xz": "xz", "lzma": "lzma", "zstd": "zst"}


def test_each_format_gives_the_file_that_compress_would(udz, tmp_path, write):
    text = prose(300_000)
    files = {f"{name}.1.{end}": PACKERS[name](text) for name, end in SUFFIXES.items()}
    write(files)
    for name in files:
        os.chmod(tmp_path / name, 0o640)
        os.utime(tmp_path / name, (1, 2))
    succeeded(udz("convert", "-1", "--block-size", "100000", "--parity", "5", *files))
    for name in SUFFIXES:
        status = (new := tmp_path / f"{name}.1.udz").stat()
        assert new.read_bytes() == udooc_cli.compress(text, 1, block_size=100_000, parity=5)
        assert (status.st_mode & 0o777, status.st_mtime) == (0o640, 2)
    assert listing(tmp_path) > files.keys()


def test_names(udz, tmp_path, write):
    names = {
        "x.tgz": "x.tar.udz",
        "Y.LOG.GZ": "Y.LOG.udz",
        "gz": "gz.udz",
        ".gz": ".gz.udz",
        "wrong.xz": "wrong.udz",
        "-.gz": "-.udz",
        os.fsdecode(b"a \n\xff.gz"): os.fsdecode(b"a \n\xff.udz"),
    }
    write(dict.fromkeys(names, GZIP))
    succeeded(udz("convert", "--rm", "--", *names))
    assert listing(tmp_path) == set(names.values())


def test_pipes(udz):
    assert udooc_cli.decompress(succeeded(udz("convert", input=GZIP + GZIP))) == BOOK * 2
    result = udz("convert", "--block-size", "1K", input=GZIP[:-1])
    failed(result, "stdin: truncated")
    with pytest.raises(udooc_cli.TruncatedError):
        udooc_cli.decompress(result.stdout)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (GZIP[:-1], "truncated"),
        (GZIP[:-8] + bytes(8), "damaged"),
        (GZIP + b"junk", "follows"),
        (PACKERS["udz"](BOOK)[:-1], "truncated"),
        (GZIP[:3] + b"\4" + GZIP[4:10] + b"\6\0BC\2\0\0\1" + GZIP[10:], "BGZF"),
        (b"", "empty"),
        (BOOK, "is not compressed"),
        (PACKERS["zip"](BOOK), "zip format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_source_stays_and_leaves_no_output(udz, tmp_path, write, data, cause):
    write({"a.gz": data})
    failed(udz("convert", "--rm", "a.gz"), "a.gz: ", cause)
    assert listing(tmp_path) == {"a.gz"}


def test_a_folder(udz, tmp_path, write):
    others = {"d/live": LOG, "d/a.zip": PACKERS["zip"](LOG), "d/b.svgz": GZIP, "d/text.gz": LOG}
    others["d/old.udz"] = PACKERS["udz"](LOG)
    old = PACKERS["gzip"](LOG * 20)
    write({**others, "d/1.gz": old, "d/e/2.gz": old})
    (tmp_path / "d/link.gz").symlink_to("1.gz")
    *warnings, total = udz("convert", "-r", "d").stderr.decode().splitlines()
    assert [line.split(":")[1] for line in warnings] == [" d/link.gz", " d/text.gz"]
    share = 1 - (tmp_path / "d/1.udz").stat().st_size / len(old)
    assert "2 files" in total and total.endswith(
        f"({share:.0%}) saved once the sources are removed"
    )
    assert b"skipped 2 converted before" in udz("convert", "-r", "--rm", "d").stderr
    assert udz("convert", "-rf", "--rm", "d").stderr.endswith(b"%) saved\n")
    assert listing(tmp_path) == {*others, "d/link.gz", "d/1.udz", "d/e/2.udz"}
    assert all((tmp_path / name).read_bytes() == data for name, data in others.items())


def test_a_total_that_grew_says_so(udz, write):
    write({"d/a.gz": PACKERS["gzip"](b"a\n")})
    assert b"no space saved" in udz("convert", "-r", "d").stderr


@pytest.mark.parametrize(
    ("stated", "kept"),
    [
        (1_600_000_000, 1_600_000_000),
        *((each, None) for each in (0, 1, 315_532_800, 1_800_000_000)),
    ],
)
def test_a_copied_gzip_file_gives_the_time_in_its_header(udz, tmp_path, write, stated, kept):
    write({"d/a.gz": gzip.compress(LOG, mtime=stated)})
    os.utime(tmp_path / "d/a.gz", (1, 1_700_000_000.5))
    succeeded(udz("convert", "d/a.gz"))
    assert (tmp_path / "d/a.udz").stat().st_mtime == (kept or 1_700_000_000.5)
    failed(udz("convert", "-r", "d"), "skipped 1 converted before", status=0)


def test_nothing_is_overwritten_without_force(udz, tmp_path, write):
    write({"a.gz": GZIP, "a.udz": (old := PACKERS["udz"](LOG))})
    failed(udz("convert", "--rm", "a.gz"), "a.udz: already exists")
    failed(udz("convert", "a.udz"), "a.udz: -f rewrites it in place")
    assert (tmp_path / "a.udz").read_bytes() == old and (tmp_path / "a.gz").exists()


def test_a_udz_file_is_rewritten_in_place(udz, tmp_path, write):
    old = (ROOT / "tests/golden/intact/many-blocks.udz").read_bytes()
    write({"a.udz": old})
    os.utime(tmp_path / "a.udz", (1, 2))
    succeeded(udz("convert", "-f", "--rm", "--parity", "0", "a.udz"))
    assert listing(tmp_path) == {"a.udz"} and (tmp_path / "a.udz").stat().st_mtime == 2
    expected = udooc_cli.compress(udooc_cli.decompress(old), parity=0)
    assert (tmp_path / "a.udz").read_bytes() == expected


SOURCES_THAT_GO = pytest.mark.parametrize(
    ("name", "data"), [("a.gz", GZIP), ("a.udz", PACKERS["udz"](BOOK))], ids=["rm", "in place"]
)


@SOURCES_THAT_GO
@pytest.mark.skipif(os.uname().sysname != "Linux", reason="only Linux tells of writers")
def test_a_file_with_a_writer_stays(udz, tmp_path, write, name, data):
    write({name: data})
    with (tmp_path / name).open("ab"):
        failed(udz("convert", "-f", "--rm", name), f"{name}: a program is still writing it")
    assert (tmp_path / name).read_bytes() == data


@SOURCES_THAT_GO
@pytest.mark.parametrize(
    ("trouble", "cause"),
    [("spoil_writes", "did not read back whole"), ("room_for 1", "No space left")],
)
def test_a_bad_disk_costs_no_source(udz, tmp_path, write, hook, name, data, trouble, cause):
    write({name: data})
    hook(trouble)
    failed(udz("convert", "-f", "--rm", name), cause)
    assert listing(tmp_path) == {name} and (tmp_path / name).read_bytes() == data


def test_an_interrupt_leaves_nothing(start, tmp_path):
    process = start("udz", "convert", "-o", "out")
    process.stdin.write(GZIP)
    temporary_file(tmp_path)
    process.send_signal(signal.SIGINT)
    assert process.wait(DEADLINE) == -signal.SIGINT and not listing(tmp_path)


def test_only_one_layer_comes_off(udz, tmp_path, write):
    write({"a.gz.gz": PACKERS["gzip"](GZIP)})
    result = udz("convert", "a.gz.gz")
    failed(result, "a.gz.gz: warning: ", "udz cat --any", status=0)
    assert unpacked(tmp_path / "a.gz.udz") == GZIP


@pytest.mark.parametrize("name", SUFFIXES)
def test_compress_warns_of_compressed_input(udz, hook, name):
    data = PACKERS[name](LOG)
    hook("short_transfers")
    result = udz("compress", input=data)
    failed(result, "stdin: warning: ", name, "udz convert", status=0)
    assert result.stdout == udooc_cli.compress(data)


def test_quiet_silences_the_warning_and_the_total(udz, write):
    write({"d/a.gz": GZIP})
    succeeded(udz("compress", "-q", "d/a.gz"))
    succeeded(udz("convert", "-qr", "d"))
