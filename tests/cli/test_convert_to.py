"""`udz convert --to`: the way out to gzip, zstd and xz."""

import gzip
import lzma
import os

import pytest

import udooc_cli
from cli.harness import PACKED_BOOK, contents, failed, listing, succeeded
from support.packers import PACKERS
from support.texts import BOOK, LOG, prose
from udooc_cli.kernels.zstd import zstd

TEXT = prose(1_200_000)
PACKED = PACKERS["udz"](TEXT)
FORMATS = {"gzip": (".gz", gzip), "zstd": (".zst", zstd), "xz": (".xz", lzma)}
EACH_FORMAT = pytest.mark.parametrize("name", FORMATS)


@EACH_FORMAT
def test_files_keep_their_text_names_and_attributes(udz, tmp_path, write, name):
    suffix, library = FORMATS[name]
    texts = {"a.log": TEXT, "b.tar": BOOK, "empty": b"", "c.tar": LOG}
    files = {"a.log.udz": PACKED, "b.tar.UDZ": PACKED_BOOK, "empty.udz": udooc_cli.compress(b"")}
    write(files := files | {"c.tbz2": PACKERS["bzip2"](LOG)})
    os.chmod(tmp_path / "a.log.udz", 0o640)
    os.utime(tmp_path / "a.log.udz", (1, 1_600_000_000))
    succeeded(udz("convert", "-1", "--rm", "--to", name, *files))
    found = {file: library.decompress(data) for file, data in contents(tmp_path).items()}
    assert found == {stem + suffix: text for stem, text in texts.items()}
    status = (tmp_path / f"a.log{suffix}").stat()
    assert (status.st_mode & 0o777, status.st_mtime) == (0o640, 1_600_000_000)


def test_gzips_header_holds_the_time(udz, tmp_path, packed):
    os.utime(packed, (1, 1_600_000_000))
    succeeded(udz("convert", "--to", "gzip", "packed.udz"))
    with gzip.open(tmp_path / "packed.gz") as file:
        assert (file.read(), file.mtime) == (BOOK, 1_600_000_000)


@EACH_FORMAT
def test_pipes_and_levels(udz, name):
    library, packed = FORMATS[name][1], PACKERS["udz"](text := TEXT[:300_000])
    fast, best = (succeeded(udz("convert", "--to", name, f, input=packed)) for f in ("-1", "-7"))
    assert library.decompress(fast) == library.decompress(best) == text and len(best) < len(fast)


@EACH_FORMAT
def test_a_truncated_source_gives_no_whole_output(udz, tmp_path, write, name):
    write(files := {"a.udz": PACKED[:-9000]})
    failed(udz("convert", "-1", "--rm", "--to", name, "a.udz"), "a.udz: truncated")
    assert contents(tmp_path) == files
    failed(result := udz("convert", "-1c", "--to", name, "a.udz"), "a.udz: truncated")
    with pytest.raises((EOFError, lzma.LZMAError, zstd.ZstdError)):
        FORMATS[name][1].decompress(result.stdout)


@EACH_FORMAT
def test_the_source_stays_unless_the_new_file_reads_back(udz, tmp_path, packed, hook, name):
    hook("spoil_writes")
    failed(udz("convert", "--rm", "--to", name, "packed.udz"), "did not read back whole")
    assert listing(tmp_path) == {"packed.udz"}


def test_a_folder_has_only_its_udz_files_converted(udz, tmp_path, write):
    others = {"d/live": LOG, "d/b.gz": gzip.compress(LOG), "d/c.xz": lzma.compress(LOG)}
    write({**others, "d/a.udz": PACKED_BOOK, "d/e/f.udz": PACKED_BOOK})
    failed(udz("convert", "-r", "--to", "gzip", "d"), "converted 2 files", status=0)
    failed(udz("convert", "-r", "--to", "gzip", "d"), "skipped 2", status=0)
    failed(udz("convert", "-rf", "--rm", "--to", "gzip", "d"), "converted 2 files", status=0)
    assert listing(tmp_path) == {*others, "d/a.gz", "d/e/f.gz"}
    assert contents(tmp_path).items() > others.items()


def test_no_other_file_is_lost(udz, tmp_path, write):
    write(files := {"a.udz": PACKED_BOOK, "a.gz": gzip.compress(LOG), "a.xz": lzma.compress(LOG)})
    failed(udz("convert", "--to", "gzip", "a.udz"), "a.gz: already exists")
    failed(udz("convert", "-f", "--rm", "--to", "gzip", "a.udz"), "a.udz: a.gz holds other data")
    assert udz("convert", "--to", "zstd", "a.udz", "a.xz").stderr.count(b"also become a.zst") == 2
    assert contents(tmp_path) == files


def test_udz_data_under_the_formats_name_is_put_right_in_place(udz, tmp_path, write):
    write({"a.gz": PACKED_BOOK})
    failed(udz("convert", "--to", "gzip", "a.gz"), "-f rewrites it in place")
    succeeded(udz("convert", "-f", "--to", "gzip", "a.gz"))
    assert gzip.decompress((tmp_path / "a.gz").read_bytes()) == BOOK


def test_a_suffix_stands_for_that_of_udz(udz, tmp_path, write):
    write({"d/a_z": PACKED_BOOK})
    succeeded(udz("convert", "-qr", "--rm", "-S", "_z", "--to", "xz", "d"))
    assert listing(tmp_path) == {"d/a.xz"}


@pytest.mark.parametrize(
    "flag", ["--parity 0", "--group 2", "--uw 001", "--block-size 1M", "--flush-after 0"]
)
def test_flags_that_only_udz_has_are_refused(udz, tmp_path, packed, flag):
    result = udz("convert", "--to", "zstd", *flag.split(), "packed.udz")
    failed(result, f"{flag.split()[0]} is only for udz files", status=2)
    assert listing(tmp_path) == {"packed.udz"}
