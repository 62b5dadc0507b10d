"""Joined, padded, cut and foreign input."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import pytest

import udooc_cli
from cli.harness import PACKED_BOOK, failed, listing, succeeded
from support.texts import BOOK, LOG

READERS = ["decompress", "cat", "test", "info", "-d"]
JOINED = PACKED_BOOK + udooc_cli.compress(b"") + bytes(513) + udooc_cli.compress(LOG) + bytes(10240)
# What `printf hi | zstd` writes.
ZSTD = bytes.fromhex("28b52ffd04581100006869fa3826ea")


def zipped(data):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as writer:
        writer.writestr("book", data)
    return archive.getvalue()


@pytest.mark.parametrize("source", ["joined.udz", "-"])
@pytest.mark.parametrize("command", ["decompress -c", "cat", "-dc", "recover -o -"])
def test_joined_and_padded_files_decode_as_one(udz, tmp_path, command, source):
    (tmp_path / "joined.udz").write_bytes(JOINED)
    assert succeeded(udz(*command.split(), source, input=JOINED)) == BOOK + LOG


def test_joined_and_padded_files_are_tested_and_described_as_one(udz):
    succeeded(udz("test", input=JOINED))
    (report,) = json.loads(succeeded(udz("info", "--json", input=JOINED)))["files"]
    assert report["streams"] == 3
    assert (report["original_size"], report["compressed_size"]) == (len(BOOK + LOG), len(JOINED))


def test_several_files_to_stdout_are_joined(udz, book):
    assert succeeded(udz("-c", "book", "-", "book", input=LOG)) == (
        PACKED_BOOK + udooc_cli.compress(LOG) + PACKED_BOOK
    )


@pytest.mark.parametrize("command", READERS)
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (PACKED_BOOK + b"junk", "trailing junk"),
        (PACKED_BOOK[:-1], "truncated"),
        (gzip.compress(BOOK), "it is a gzip file"),
    ],
    ids=["empty", "junk", "cut", "gzip"],
)
def test_every_reader_names_the_file_and_the_cause(udz, tmp_path, command, data, cause):
    (tmp_path / "bad.udz").write_bytes(data)
    failed(udz(command, "bad.udz"), "bad.udz: ", cause)
    assert listing(tmp_path) - {"bad.partial"} == {"bad.udz"}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (lzma.compress(BOOK, preset=0), " xz file"),
        (bz2.compress(BOOK), "a bzip2 file"),
        (ZSTD, "a zstd file"),
        (zipped(BOOK), "a zip file"),
        (BOOK, "not a udz file"),
        (bytes(512), "not a udz file"),
        (PACKED_BOOK + bytes(512) + b"x", "trailing junk"),
        (PACKED_BOOK + gzip.compress(BOOK), "trailing gzip data"),
    ],
    ids=["xz", "bzip2", "zstd", "zip", "text", "zeros", "junk after padding", "gzip appended"],
)
def test_foreign_data_is_named(udz, data, cause):
    failed(udz("-d", input=data), "stdin: ", cause)


def test_a_foreign_file_is_named_whatever_its_suffix(udz, tmp_path):
    (tmp_path / "book.gz").write_bytes(gzip.compress(BOOK))
    failed(udz("decompress", "book.gz"), "book.gz: ", "it is a gzip file")


def test_force_does_not_pass_plain_text_through(udz, book):
    result = udz("-dcf", "book")
    failed(result, "book: not a udz file")
    assert result.stdout == b""


def test_every_truncation_fails_and_leaves_nothing_under_the_targets_name(udz, tmp_path):
    whole = udooc_cli.compress(b"two blocks", block_size=5)
    cuts = {f"{size:03}.udz": whole[:size] for size in range(len(whole))}
    for name, data in cuts.items():
        (tmp_path / name).write_bytes(data)
    result = udz("decompress", "--rm", *cuts)
    assert result.returncode == 1
    assert [line.split(": ")[1] for line in result.stderr.decode().splitlines()] == list(cuts)
    assert {name for name in listing(tmp_path) if not name.endswith(".partial")} == set(cuts)
    assert {path.read_bytes() for path in tmp_path.glob("*.partial")} == {b"two b", b"two blocks"}


def test_damage_beyond_repair_leaves_no_output(udz, tmp_path, packed):
    packed.write_bytes(PACKED_BOOK[:200] + bytes(2500) + PACKED_BOOK[2700:])
    failed(udz("decompress", "--rm", "packed.udz"), "packed.udz: ", "udz recover")
    assert listing(tmp_path) == {"packed.udz"}


def test_max_output_is_exact(udz, tmp_path, packed):
    failed(udz("decompress", "packed.udz", f"--max-output={len(BOOK) - 1}"), "packed.udz", "limit")
    assert listing(tmp_path) == {"packed.udz"}
    succeeded(udz("decompress", "packed.udz", f"--max-output={len(BOOK)}"))


def test_testing_writes_nothing(udz, tmp_path, packed):
    assert succeeded(udz("test", "packed.udz")) == b""
    assert listing(tmp_path) == {"packed.udz"}
