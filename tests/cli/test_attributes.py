"""Mode, time, owner, ACLs and extended attributes."""

import os
import shutil
import stat
import struct
import subprocess

import pytest

from cli.harness import succeeded, unpacked
from support.texts import BOOK

MTIME_NS = 1_234_567_890_123_456_789


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def round_trip(udz, source):
    """The compressed file and the restored one."""
    succeeded(udz("compress", "--rm", source, umask=0o077))
    succeeded(udz("decompress", f"{source}.udz", umask=0o077))
    return source.with_suffix(".udz"), source


@pytest.mark.parametrize("permissions", [0o400, 0o664, 0o4751], ids=oct)
def test_mode_and_time_are_copied_both_ways(udz, book, permissions):
    book.chmod(permissions)
    os.utime(book, ns=(0, MTIME_NS))
    mtime_ns = book.stat().st_mtime_ns
    for path in round_trip(udz, book):
        assert (mode(path), path.stat().st_mtime_ns) == (permissions, mtime_ns)


def test_the_owner_is_copied_both_ways(udz, book):
    try:
        os.chown(book, 1234, 5678)
    except OSError:
        pytest.skip("this user cannot give files away")
    for path in round_trip(udz, book):
        assert (path.stat().st_uid, path.stat().st_gid) == (1234, 5678)


def test_where_the_owner_cannot_be_copied_nobody_gains_rights(udz, tmp_path, book, hook):
    book.chmod(0o6774)
    hook("fail", "fchown", "EPERM")
    succeeded(udz("book"))
    assert mode(tmp_path / "book.udz") == 0o744


@pytest.mark.parametrize(("umask", "permissions"), [(0o002, 0o664), (0o077, 0o600)], ids=oct)
def test_from_stdin_the_umask_applies(udz, tmp_path, book, umask, permissions):
    book.chmod(0o755)
    with book.open("rb") as source:
        succeeded(udz("-o", "out", stdin=source, umask=umask))
    assert mode(tmp_path / "out") == permissions


def set_acl(path, *arguments):
    if not shutil.which("setfacl") or subprocess.run(["setfacl", *arguments, path]).returncode:
        pytest.skip("no ACLs here")


def acl(path):
    return subprocess.check_output(["getfacl", "-cnp", path], text=True).split()


def test_an_acl_and_extended_attributes_are_copied_both_ways(udz, book):
    book.chmod(0o600)
    set_acl(book, "-m", "u:1234:rw")
    os.setxattr(book, "user.origin", b"\0shelf 3")
    expected = acl(book)
    for path in round_trip(udz, book):
        assert (acl(path), os.getxattr(path, "user.origin")) == (expected, b"\0shelf 3")


@pytest.mark.parametrize("refused", ["setxattr", "fchown"])
@pytest.mark.parametrize(
    ("permissions", "entry", "narrowed"),
    [(0o600, "u:1234:rw", 0o600), (0o644, "u:1234:-", 0o600), (0o644, "g:1234:rw", 0o644)],
)
def test_where_an_acl_cannot_be_copied_nobody_gains_rights(
    udz, tmp_path, book, hook, refused, permissions, entry, narrowed
):
    book.chmod(permissions)
    set_acl(book, "-m", entry)
    hook("fail", refused, "ENOTSUP")
    succeeded(udz("book"))
    assert mode(tmp_path / "book.udz") == narrowed
    assert "1234" not in "".join(acl(tmp_path / "book.udz"))


def test_a_folders_default_acl_lets_nobody_new_in(udz, tmp_path, book):
    book.chmod(0o640)
    set_acl(tmp_path, "-d", "-m", "u:1234:rw")
    succeeded(udz("book"))
    assert acl(tmp_path / "book.udz") == acl(book)


@pytest.mark.parametrize("rights", [(6, 0, 0), (7, 7, 5), (6, 4, 0)], ids=str)
def test_from_stdin_a_default_acl_applies_as_it_does_to_a_redirection(udz, tmp_path, rights):
    owner_group_others = zip((1, 4, 32), rights, strict=True)
    entries = b"".join(struct.pack("<HHi", tag, each, -1) for tag, each in owner_group_others)
    try:
        os.setxattr(tmp_path, "system.posix_acl_default", struct.pack("<I", 2) + entries)
    except (AttributeError, OSError):
        pytest.skip("no ACLs here")
    succeeded(udz("-o", "out", input=BOOK, umask=0o022))
    (tmp_path / "redirected").touch()
    assert mode(tmp_path / "out") == mode(tmp_path / "redirected")


def test_from_stdin_a_private_file_that_is_replaced_stays_private(udz, book):
    book.chmod(0o600)
    succeeded(udz("-f", "-o", "book", input=BOOK, umask=0o022))
    assert mode(book) == 0o600


def test_a_group_that_was_shut_out_stays_so(udz, tmp_path, book, hook):
    book.chmod(0o604)
    hook("fail", "fchown", "EPERM")
    succeeded(udz("book"))
    assert mode(tmp_path / "book.udz") == 0o600


@pytest.mark.parametrize(
    "step", ["fchown", "fchmod", "utime", "listxattr", "getxattr", "link", "fsync"]
)
def test_a_refused_step_does_not_fail_the_run(udz, tmp_path, book, hook, step):
    if not hasattr(os, step):
        pytest.skip(f"no {step} here")
    hook("fail", step, "EACCES")
    succeeded(udz("--rm", "book"))
    assert unpacked(tmp_path / "book.udz") == BOOK
    assert not book.exists()
