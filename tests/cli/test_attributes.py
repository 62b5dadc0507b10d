"""Mode, time and owner."""

import os
import stat

import pytest

from cli.harness import succeeded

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
