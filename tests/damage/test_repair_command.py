"""What `udz repair` does to files, and says."""

import os
import sys

import pytest

import udooc_cli
from damage.harm import crashed, sample
from support.damage import overwritten, recover
from support.texts import BOOK

DATA, FILE = sample("phrases")
HURT = overwritten(FILE, 0, bytes(4096))
HOPELESS = overwritten(FILE, 50_000, bytes(30_000))


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "f.udz").write_bytes(HURT)
    return path


def test_each_file_is_repaired_left_alone_or_refused(udz, tmp_path):
    files = {"hopeless": HOPELESS, "text": BOOK, "hurt": HURT, "intact": FILE}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    before = {name: os.stat(tmp_path / name) for name in files}
    result = udz("repair", *files)
    assert result.returncode == 1
    assert result.stderr.decode().splitlines() == [
        "udz: hopeless: the block at byte 14 is beyond repair, so nothing was changed; "
        "try `udz recover`",
        "udz: text: not a udz file: no record found",
        "udz: hurt: repaired",
        "udz: intact: intact",
    ]
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == files | {"hurt": FILE}
    for name in ("hopeless", "text", "intact"):
        after = os.stat(tmp_path / name)
        assert (after.st_ino, after.st_ctime_ns) == (before[name].st_ino, before[name].st_ctime_ns)


def test_the_mode_the_time_and_a_link_are_kept(udz, path, tmp_path):
    path.chmod(0o640)
    os.utime(path, (1e9, 1e9))
    (tmp_path / "link").symlink_to("f.udz")
    result = udz("repair", "-q", "link")
    assert (result.returncode, result.stderr, path.read_bytes()) == (0, b"", FILE)
    assert (path.stat().st_mode & 0o777, path.stat().st_mtime) == (0o640, 1e9)
    assert (tmp_path / "link").is_symlink()


def test_extended_attributes_are_kept(udz, path):
    try:
        os.setxattr(path, "user.origin", b"camera")
    except (AttributeError, OSError):
        pytest.skip("no extended attributes here")
    assert udz("repair", path).returncode == 0
    assert os.getxattr(path, "user.origin") == b"camera"


def test_another_hard_link_gets_a_warning(udz, path, tmp_path):
    os.link(path, tmp_path / "other")
    assert b"other hard links" in udz("repair", path).stderr


@pytest.mark.parametrize("content", [HURT, FILE], ids=["hurt", "intact"])
def test_an_output_leaves_the_input_as_it_is(udz, path, tmp_path, content):
    path.write_bytes(content)
    assert udz("repair", path, "-o", "out").returncode == 0
    assert (path.read_bytes(), (tmp_path / "out").read_bytes()) == (content, FILE)
    assert b"already exists" in udz("repair", path, "-o", "out").stderr


def test_a_pipe_gets_all_or_nothing(udz):
    assert udz("repair", "-", "-o", "-", input=HURT).stdout == FILE
    result = udz("repair", "-", "-o", "-", input=FILE + HOPELESS)
    assert (result.returncode, result.stdout) == (1, b"")


@pytest.mark.parametrize("arguments", [[], ["-"], ["a", "b", "-o", "c"]], ids=str)
def test_impossible_requests(udz, arguments):
    assert udz("repair", *arguments).returncode == 2


def test_an_appended_log_reads_cleanly_again(udz, path):
    path.write_bytes(crashed(b"run 1\n", BOOK)[:-500] + udooc_cli.compress(b"run 2\n"))
    result = udz("repair", path)
    assert result.returncode == 0
    assert f"were to hold {len(BOOK):,} bytes of data" in result.stderr.decode()
    result = udz("-dc", path)
    assert (result.returncode, result.stdout, result.stderr) == (0, b"run 1\nrun 2\n", b"")


@pytest.mark.parametrize("output", [[], ["-o", "out"], ["-o", "-"]], ids=str)
def test_a_file_is_not_emptied_to_close_it(udz, path, output):
    path.write_bytes(FILE[:1000])
    result = udz("repair", path, *output)
    assert result.returncode == 1 and b"would leave no data; -f closes it anyway" in result.stderr
    assert (path.read_bytes(), result.stdout) == (FILE[:1000], b"")
    assert list(path.parent.iterdir()) == [path]


def test_all_that_recover_verifies_is_kept_in_place_and_in_an_output(udz, path, tmp_path):
    path.write_bytes(FILE[:80_000])
    verified = recover(FILE[:80_000])[1][0].offset
    for output in (["-o", "out"], []):
        result = udz("repair", path, *output)
        assert result.returncode == 0 and f"keeping {verified:,} verified" in result.stderr.decode()
    assert path.read_bytes() == (tmp_path / "out").read_bytes()
    assert udooc_cli.decompress(path.read_bytes()) == DATA[:verified] != b""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")
def test_a_live_log_is_not_taken_for_a_crashed_one(udz, path):
    with udooc_cli.open(path, "wb") as log:
        log.write(b"one\n")
        log.flush()
        result = udz("repair", path)
        assert result.returncode == 1 and b"still writing" in result.stderr
        log.write(b"two\n")
    assert udooc_cli.decompress(path.read_bytes()) == b"one\ntwo\n"
