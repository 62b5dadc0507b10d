"""A file that a program has open for writing is neither removed nor replaced."""

import os
import sys

import pytest

from cli.harness import PACKED_BOOK, failed, listing, unpacked
from support.damage import flipped
from support.texts import BOOK
from udooc_cli.cli.files import writers

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")


@pytest.mark.parametrize(
    ("command", "held"),
    [
        ("repair packed.udz", "packed.udz"),
        ("--rm book", "book"),
        ("-dq --rm packed.udz", "packed.udz"),
        ("-f book -o packed.udz", "packed.udz"),
        ("recover -f packed.udz -o book", "book"),
    ],
)
def test_a_writer_that_has_written_nothing_yet_loses_nothing(
    udz, tmp_path, book, packed, command, held
):
    packed.write_bytes(flipped(PACKED_BOOK, 8000))
    before = (tmp_path / held).read_bytes()
    with (tmp_path / held).open("ab") as writer:
        result = udz(*command.split())
        writer.write(b"later")
    assert result.returncode == 1 and b"still writing it" in result.stderr
    assert (tmp_path / held).read_bytes() == before + b"later"
    assert not any(name.startswith(".") for name in listing(tmp_path))


def test_a_forced_repair_warns_of_the_writer(udz, packed):
    packed.write_bytes(flipped(PACKED_BOOK, 8000))
    with packed.open("ab"):
        result = udz("repair", "-f", "packed.udz")
    assert result.returncode == 0 and b"what it adds is lost" in result.stderr
    assert packed.read_bytes() == PACKED_BOOK


def test_an_empty_file_that_a_script_holds_for_the_output_is_replaced(udz, tmp_path, book):
    with (tmp_path / "out").open("wb"):
        failed(udz("-f", "book", "-o", "out"), "warning", status=0)
    assert unpacked(tmp_path / "out") == BOOK


def test_a_reader_is_no_writer(book):
    with book.open("rb"):
        assert not writers.has_writer(str(book))


def test_a_network_file_system_is_told_by_its_mount(tmp_path):
    (mounts := tmp_path / "mountinfo").write_text(
        "21 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw\n40 21 0:52 / /srv rw - nfs4 host:/srv rw\n"
    )
    assert writers._is_on_network(os.makedev(0, 52), str(mounts))
    assert not writers._is_on_network(os.makedev(8, 1), str(mounts))
