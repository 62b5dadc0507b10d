"""What people are used to from gzip: -l, suffixes, and defaults in the environment."""

import os

import pytest

import udooc_cli
from cli.harness import PACKED_BOOK, failed, listing, succeeded
from support.texts import BOOK, prose
from udooc_cli.cli.options import Options


def rows(output):
    return [line.split() for line in output.decode().splitlines()]


def test_list_has_gzips_columns_and_a_total(udz, tmp_path, packed):
    (tmp_path / "twice.UDZ").write_bytes(PACKED_BOOK * 2)
    size, saved = len(PACKED_BOOK), f"{1 - len(PACKED_BOOK) / len(BOOK):.1%}"
    expected = [
        [str(size * times), str(len(BOOK) * times), saved, name]
        for times, name in enumerate(["packed", "twice", "(totals)"], 1)
    ]
    heading = ["compressed", "uncompressed", "ratio", "uncompressed_name"]
    assert rows(succeeded(udz("-l", "packed.udz", "twice.UDZ"))) == [heading, *expected]
    assert rows(succeeded(udz("-lq", "packed", "twice"))) == expected[:2]
    assert rows(succeeded(udz("-lq", input=PACKED_BOOK))) == [[*expected[0][:3], "stdout"]]


def test_list_goes_on_past_other_files(udz, book, packed):
    result = udz("-lq", "book", "packed.udz")
    failed(result, "book: not a udz file")
    assert [row[3] for row in rows(result.stdout)] == ["packed"]


def test_a_suffix_of_ones_own_works_both_ways_and_in_walks(udz, tmp_path, book, packed):
    succeeded(udz("-r", "--rm", "-S", "_z", "."))
    assert listing(tmp_path) == {"book_z", "packed.udz"}
    succeeded(udz("decompress", "-r", "--rm", "--suffix=_z", "."))
    assert listing(tmp_path) == {"book", "packed"}


@pytest.mark.parametrize("suffix", ["", "a/b"])
def test_an_impossible_suffix_is_refused(udz, book, suffix):
    failed(udz("-S", suffix, "--rm", "book"), "-S", status=2)


@pytest.mark.parametrize(
    ("name", "typed"), [("a.Udz", "a.Udz"), ("a.udz", "a"), ("a.UDZ", "a"), ("tests.udz", "tests")]
)
def test_the_suffix_may_be_in_any_case_or_left_out(udz, tmp_path, name, typed):
    (tmp_path / name).write_bytes(PACKED_BOOK)
    failed(udz(name), "already ends in")
    succeeded(udz("-d", typed))
    assert (tmp_path / name[:-4]).read_bytes() == BOOK


def test_our_temporary_files_are_never_compressed(udz, tmp_path):
    ours, theirs = ".udz-0123456789abcdef.tmp", ".udz-notes.tmp"
    for name in (ours, theirs):
        (tmp_path / name).write_text("text")
    for arguments in (["-r", "."], [ours]):
        failed(udz("--rm", *arguments), ours, "skipped", status=0)
    assert listing(tmp_path) == {ours, f"{theirs}.udz"}


@pytest.mark.parametrize(("flags", "level"), [("", 1), ("compress", 1), ("-6", 6)])
def test_the_environment_gives_a_level_that_flags_override(udz, flags, level):
    text = prose(60_000)
    result = udz(*flags.split(), input=text, env=os.environ | {"UDZ_LEVEL": "1"})
    assert succeeded(result) == udooc_cli.compress(text, level)


def test_the_environment_gives_threads_that_flags_override(monkeypatch):
    monkeypatch.setenv("UDZ_THREADS", "7")
    assert (Options().pool.threads, Options(threads=3).pool.threads) == (7, 3)


@pytest.mark.parametrize(("name", "value"), [("UDZ_LEVEL", "19"), ("UDZ_THREADS", "all")])
def test_a_bad_default_is_named(udz, name, value):
    failed(udz(env=os.environ | {name: value}), name, value, status=2)


def test_a_bad_level_does_not_keep_anyone_from_reading(udz):
    assert succeeded(udz("-d", input=PACKED_BOOK, env=os.environ | {"UDZ_LEVEL": "x"})) == BOOK


def test_descriptors_above_1023_work(udz, hook):
    hook("use_up_low_descriptors")
    packed = succeeded(udz("--flush-after", "9", input=BOOK))
    assert succeeded(udz("-d", input=packed)) == BOOK
