"""Flags and their values, through both fronts."""

import json

import pytest

import udooc_cli
from cli.harness import PACKED_BOOK, failed, listing, succeeded
from support.texts import BOOK, prose
from udooc_cli.cli.messages import UsageError
from udooc_cli.cli.sizes import format_size, parse_size

both_fronts = pytest.mark.parametrize("front", [["compress"], []], ids=["command", "filter"])


@both_fronts
@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("-1", {"level": 1}),
        ("-9k", {"level": 9}),
        ("--best -T2", {"level": 9}),
        ("--level=2 -cT 1", {"level": 2}),
        ("-g2 --uw 0001", {"group": 2, "uw": "0001"}),
        ("--block-size 16k", {"block_size": 16384}),
    ],
)
def test_flags_reach_the_codec(udz, front, flags, settings):
    text = prose(60_000)
    expected = udooc_cli.compress(text, **settings)
    assert expected != udooc_cli.compress(text)
    assert succeeded(udz(*front, *flags.split(), input=text)) == expected


@pytest.mark.parametrize(
    "command",
    ["udz -dc", "udz -9 -cd", "udz -dc9qn", "udz --uncompress --to-stdout", "unudz -c"],
)
def test_gzip_spellings_decompress(udz, packed, command):
    program, *flags = command.split()
    assert succeeded(udz(*flags, "packed.udz", program=program)) == BOOK


def test_flags_may_follow_files(udz, book):
    assert succeeded(udz("book", "-c")) == PACKED_BOOK


def test_unudz_restores_a_file(udz, tmp_path, packed):
    succeeded(udz("packed.udz", program="unudz"))
    assert (tmp_path / "packed").read_bytes() == BOOK


@pytest.mark.parametrize("flags", ["-t", "-td"])
def test_the_test_flag_outranks_decompress(udz, flags):
    assert succeeded(udz(flags, input=PACKED_BOOK)) == b""
    failed(udz(flags, input=PACKED_BOOK[:-1]), "stdin: truncated")


@both_fronts
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--bogus", "no such option: --bogus"),
        ("-22", "1 to 9"),
        ("--level 0", "level must be 1 to 9"),
        ("-T many", "-T"),
        ("--uw 012", "2 to 16 bits"),
        ("-o", "-o"),
    ],
)
def test_wrong_usage_is_status_2_in_both_fronts(udz, tmp_path, book, front, flags, cause):
    failed(udz(*front, "book", *flags.split()), cause, status=2)
    assert listing(tmp_path) == {"book"}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--uw 1", "2 to 16 bits"),
        (f"--uw {'0' * 17}", "2 to 16 bits"),
        ("-g 9", "group must be 1 to 8"),
        ("-T -1", "threads must be"),
        ("--block-size 0", "block size must be"),
        ("--block-size 65M", "block size must be"),
        ("--block-size 4X", "--block-size: '4X' is not a size"),
        ("--flush-after nan", "--flush-after must be"),
        ("-c -o out", "-o and -c"),
        ("-k --rm", "-k and --rm"),
        ("--output=", "-o needs a file name"),
        ("book -o out", "-o takes one input"),
        ("-r -o out", "-o takes one input"),
        ("--force=no", "--force takes no value"),
        ("-d --rm --length 1", "belongs to `udz cat`"),
    ],
)
def test_impossible_choices_are_status_2(udz, tmp_path, book, flags, cause):
    failed(udz("book", *flags.split()), cause, status=2)
    assert listing(tmp_path) == {"book"}


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ("decompres", "did you mean `udz decompress`?"),
        ("Compress", "did you mean `udz compress`?"),
        ("inof --json", "did you mean `udz info`?"),
        ("help", "did you mean `udz --help`?"),
        ("-f decompress", "a command goes first"),
    ],
)
def test_a_misplaced_or_mistyped_command_touches_nothing(udz, tmp_path, book, words, hint):
    failed(udz(*words.split(), "book"), hint, status=2)
    assert listing(tmp_path) == {"book"}


@pytest.mark.parametrize("words", ["tests", "-k test", "./test", "compress test"])
def test_a_file_may_be_named_like_a_command(udz, tmp_path, words):
    (path := tmp_path / words.split()[-1]).write_bytes(BOOK)
    succeeded(udz(*words.split()))
    assert path.with_suffix(".udz").exists()


def test_a_code_that_would_blow_up_is_stored(udz):
    text = prose(500_000)
    stored = succeeded(udz("compress", "--uw", "01", "--group", "8", input=text))
    (report,) = json.loads(udz("info", "--json", input=stored).stdout)["files"]
    assert {block["alphabet"] for block in report["blocks"]} == {"stored"}
    assert udooc_cli.decompress(stored) == text


@pytest.mark.parametrize("text", ["4M", "4m", "4MiB", "4mb", "4096K", "4194304", "4194304B"])
def test_spellings_of_a_size(text):
    assert parse_size(text, "--size") == 4 << 20


def test_fractions_and_signs_in_sizes():
    assert parse_size("1.5G", "--size") == 3 << 29
    assert parse_size("-64K", "--size", signed=True) == -65536


@pytest.mark.parametrize(
    "text", ["", "M", "-1", "1.5", "1..5M", "1e3", "4,096", "²", "9999999999T"]
)
def test_what_is_not_a_size(text):
    with pytest.raises(UsageError, match="--size"):
        parse_size(text, "--size")


def test_sizes_as_shown():
    shown = [format_size(size) for size in (0, 1023, 1024, 3 << 19, 1 << 50)]
    assert shown == ["0 B", "1023 B", "1.0 KiB", "1.5 MiB", "1024.0 TiB"]
