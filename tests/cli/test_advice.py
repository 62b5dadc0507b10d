"""Messages that name the flag which was meant."""

import sys

import pytest

from cli.harness import failed, succeeded, unpacked
from support.texts import BOOK


@pytest.mark.parametrize(
    ("command", "output", "advice"),
    [
        ("compress book -o a.gz", "a.gz", "--to gzip"),
        ("book -o A.TXZ", "A.TXZ", "--to xz"),
        ("-S .zst book", "book.zst", "--to zstd"),
        ("convert packed.udz -o a.xz", "a.xz", "--to xz"),
    ],
)
def test_udz_data_under_another_formats_name(udz, tmp_path, book, packed, command, output, advice):
    failed(udz(*command.split()), f"{output}: warning: ", advice, status=0)
    assert unpacked(tmp_path / output) == BOOK
    succeeded(udz(*command.split(), "-qf"))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the name of stdout")
def test_a_name_that_the_shell_opened(udz, tmp_path):
    with (tmp_path / "a.gz").open("wb") as file:
        failed(udz(input=BOOK, stdout=file), "a.gz: warning: ", "--to gzip", status=0)


def test_only_a_name_that_misleads_is_warned_of(udz, packed):
    failed(udz("convert", "--to", "xz", "packed.udz", "-o", "a.udz"), "holds xz data", status=0)
    succeeded(udz("convert", "--to", "xz", "packed.udz", "-o", "a.txz"))
    succeeded(udz("decompress", "packed.udz", "-o", "a.gz"))


@pytest.mark.parametrize("flags", ["", "--lines -10:"])
def test_following_a_plain_file(udz, book, flags):
    failed(udz("cat", "--follow", *flags.split(), "book"), "book: not a udz file", "--any")
