"""An output appears whole or not at all, and never in place of something else."""

import os
import resource

import pytest

from cli.harness import DEADLINE, PACKED_BOOK, failed, listing, succeeded, temporary_file, unpacked
from support.texts import BOOK

needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")

EXISTS = b"udz: out: already exists; -f overwrites it\n"


def test_the_temporary_file_is_private_from_its_creation(udz, book, hook):
    hook("first_mode")
    assert udz("book", umask=0).stderr == b"-rw-------\n"


def test_the_target_appears_only_when_it_is_whole(start, tmp_path):
    (folder := tmp_path / "elsewhere").mkdir()
    process = start("udz", "-o", "elsewhere/out", "--block-size", "1K")
    process.stdin.write(BOOK)
    temporary = temporary_file(folder)
    assert listing(folder) == {temporary.name}
    process.communicate(timeout=DEADLINE)
    assert listing(folder) == {"out"}
    assert unpacked(folder / "out") == BOOK


@pytest.mark.parametrize("arguments", [("compress", "book"), ("decompress", "packed.udz")])
def test_a_file_size_limit_leaves_only_the_sources(udz, tmp_path, book, packed, arguments):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    failed(udz(*arguments, "--rm", "-o", "out", preexec_fn=limit), "out: File too large")
    assert listing(tmp_path) == {"book", "packed.udz"}


@needs_full_device
@pytest.mark.parametrize(
    "command",
    ["-c book book", "cat packed.udz", "info packed.udz", "info --json packed.udz", "-h", "-V"],
)
def test_a_full_stdout_is_one_error(udz, book, packed, command):
    with open("/dev/full", "wb") as full:
        failed(udz(*command.split(), stdout=full), "stdout: No space left on device")


@needs_full_device
def test_a_full_stderr_does_not_fail_finished_work(udz, tmp_path, book):
    with open("/dev/full", "wb") as full:
        assert udz("-v", "book", stderr=full).returncode == 0
    assert unpacked(tmp_path / "book.udz") == BOOK


@pytest.mark.parametrize(("flags", "name"), [("--rm", "book.udz"), ("-c", "stdout")])
def test_a_quota_met_only_at_close_is_an_error(udz, tmp_path, book, hook, flags, name):
    hook("fail_to_close_outputs", "EDQUOT")
    failed(udz(flags, "book"), f"{name}: Disk quota exceeded")
    assert listing(tmp_path) == {"book"}


def test_a_read_error_names_the_source_and_leaves_no_output(udz, tmp_path, book, hook):
    hook("fail", "read", "EIO", "2")
    failed(udz("--block-size", "1K", "book"), "book: Input/output error")
    assert listing(tmp_path) == {"book"}


@pytest.mark.parametrize(("fd", "name"), [(0, "stdin"), (1, "stdout")])
def test_a_closed_stream_is_an_error(udz, fd, name):
    failed(udz(preexec_fn=lambda: os.close(fd)), f"{name}: Bad file descriptor")


def test_with_stderr_closed_no_message_lands_in_the_output(udz, book):
    assert udz("-vc", "book", "absent", preexec_fn=lambda: os.close(2)).stdout == PACKED_BOOK


@pytest.mark.parametrize(
    ("command", "target", "content"),
    [("compress book", "book.udz", PACKED_BOOK), ("decompress packed.udz", "packed", BOOK)],
    ids=["compress", "decompress"],
)
def test_only_force_overwrites(udz, tmp_path, book, packed, command, target, content):
    (tmp_path / target).write_bytes(b"precious")
    failed(udz(*command.split()), f"{target}: already exists", "-f")
    assert (tmp_path / target).read_bytes() == b"precious"
    succeeded(udz(*command.split(), "-f"))
    assert (tmp_path / target).read_bytes() == content


def test_a_forced_run_that_fails_keeps_the_old_file(udz, book):
    failed(udz("-df", "-o", "book", input=PACKED_BOOK[:-1]), "truncated")
    assert book.read_bytes() == BOOK


@pytest.mark.parametrize("has_links", [True, False])
def test_a_target_that_appears_meanwhile_is_not_overwritten(start, tmp_path, hook, has_links):
    if not has_links:
        hook("fail", "link", "EPERM")
    process = start("udz", "-o", "out")
    temporary_file(tmp_path)
    (tmp_path / "out").write_bytes(b"precious")
    assert process.communicate(timeout=DEADLINE)[1] == EXISTS
    assert process.returncode == 1
    assert (tmp_path / "out").read_bytes() == b"precious"
    assert listing(tmp_path) == {"out"}


def test_a_file_system_without_links_gets_its_output(udz, tmp_path, book, hook):
    hook("fail", "link", "EPERM")
    succeeded(udz("book"))
    assert listing(tmp_path) == {"book", "book.udz"}


@pytest.mark.parametrize("target", ["book", "./book", "hard", "soft"])
def test_an_input_is_never_the_output(udz, tmp_path, book, target):
    os.link(book, tmp_path / "hard")
    (tmp_path / "soft").symlink_to("book")
    failed(udz("compress", "-f", "book", "-o", target), "is both an input and the output")
    assert (tmp_path / target).read_bytes() == BOOK


@pytest.mark.parametrize("command", ["-f -o book", "bench - -f --plot book"])
def test_the_file_on_stdin_is_never_the_output(udz, book, command):
    with book.open("rb") as source:
        failed(udz(*command.split(), stdin=source), "book: is both an input and the output")
    assert book.read_bytes() == BOOK


def test_stdout_may_not_append_to_the_input(udz, book):
    with book.open("ab") as sink:
        failed(udz("-c", "book", stdout=sink), "stdout: is both an input and the output")
    assert book.read_bytes() == BOOK


def test_an_output_may_not_replace_a_later_input(udz, tmp_path, book):
    (tmp_path / "book.udz").write_bytes(b"precious")
    failed(udz("-f", "book", "book.udz"), "book.udz: is both an input and the output")
    assert unpacked(tmp_path / "book.udz.udz") == b"precious"


def test_too_long_a_name_fails_before_any_input_is_read(start):
    process = start("udz", "-o", "x" * 300)
    assert process.wait(DEADLINE) == 1
    assert process.stderr.read().endswith(b"x: File name too long\n")


def test_the_longest_name_can_be_written(udz, tmp_path):
    name = "x" * os.pathconf(tmp_path, "PC_NAME_MAX")
    succeeded(udz("-o", name, input=BOOK))
    assert unpacked(tmp_path / name) == BOOK
