"""Devices, FIFOs and links are read and written through, never replaced."""

import os

import pytest

from cli.harness import DEADLINE, PACKED_BOOK, failed, listing, succeeded, unpacked
from support.texts import BOOK


@pytest.fixture
def fifo(tmp_path):
    os.mkfifo(path := tmp_path / "fifo", 0o622)
    return path


def inode_and_mode(path):
    status = os.lstat(path)
    return status.st_ino, status.st_mode


@pytest.mark.parametrize("flags", [(), ("-f", "--rm")])
def test_output_to_a_fifo_is_written_through(udz, start, book, fifo, flags):
    before, reader = inode_and_mode(fifo), start("cat", "fifo")
    succeeded(udz("compress", *flags, "book", "-o", "fifo"))
    assert reader.communicate(timeout=DEADLINE)[0] == PACKED_BOOK
    assert inode_and_mode(fifo) == before
    assert book.exists()


def test_output_to_a_device_is_written_through(udz, terminal):
    device = os.ttyname(terminal.fd)
    before = inode_and_mode(device)
    succeeded(udz("-df", "-o", device, input=udz(input=b"hello").stdout))
    terminal.wait_for("hello")
    assert inode_and_mode(device) == before


def test_a_failure_leaves_a_fifo_in_place(udz, start, fifo):
    start("cat", "fifo")
    failed(udz("-df", "-o", "fifo", input=b"no udz at all"), "not a udz file")
    assert fifo.is_fifo()


def test_a_link_to_a_descriptor_is_written_through(udz, tmp_path, packed):
    (link := tmp_path / "link").symlink_to("/dev/fd/1")
    (log := tmp_path / "log").write_bytes(b"before\n")
    with log.open("ab") as sink:
        succeeded(udz("-df", "packed.udz", "-o", "link", stdout=sink))
    assert link.is_symlink()
    assert log.read_bytes() == b"before\n" + BOOK


def test_a_fifo_is_read_when_the_output_is_named(udz, start, tmp_path, book, fifo):
    start("cp", "book", "fifo")
    succeeded(udz("--rm", "fifo", "-o", "out"))
    assert unpacked(tmp_path / "out") == BOOK
    assert fifo.is_fifo()


def test_a_symlink_is_read_for_stdout(udz, tmp_path, book):
    (tmp_path / "link").symlink_to("book")
    assert succeeded(udz("-c", "link")) == PACKED_BOOK


@pytest.mark.parametrize(
    ("name", "cause"), [("link", "is a symbolic link"), ("fifo", "is not a regular file")]
)
def test_no_name_is_derived_from_a_special_file(udz, tmp_path, book, fifo, name, cause):
    (tmp_path / "link").symlink_to("book")
    failed(udz("-f", "--rm", name), f"{name}: {cause}", "skipped")
    assert listing(tmp_path) == {"book", "fifo", "link"}


def test_a_derived_name_never_replaces_a_fifo(udz, tmp_path, book, fifo):
    fifo = fifo.rename(tmp_path / "book.udz")
    failed(udz("-f", "book"), "book.udz: exists and is not a regular file")
    assert fifo.is_fifo()


def test_a_symlink_in_the_way_is_never_followed(udz, tmp_path, book):
    (tmp_path / "book.udz").symlink_to("victim")
    failed(udz("book"), "book.udz: already exists")
    succeeded(udz("-f", "book"))
    assert listing(tmp_path) == {"book", "book.udz"}
