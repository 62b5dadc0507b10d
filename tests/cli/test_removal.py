"""--rm: a source goes only once its copy is safe."""

import pytest

from cli.harness import failed, listing, succeeded, unpacked
from support.texts import BOOK


@pytest.mark.parametrize("command", ["compress book", "book", "-k book", "-d packed.udz"])
def test_sources_are_kept_by_default(udz, tmp_path, book, packed, command):
    succeeded(udz(*command.split()))
    assert listing(tmp_path) > {"book", "packed.udz"}


@pytest.mark.parametrize(
    ("command", "source", "target"),
    [("compress", "book", "book.udz"), ("-d", "packed.udz", "packed")],
)
def test_the_source_goes_after_both_syncs(udz, book, packed, hook, command, source, target):
    hook("trace")
    steps = udz(command, "--rm", source).stderr.decode().splitlines()
    assert steps[:4] == ["sync file", f"name {target}", "sync folder", f"remove {source}"]


def test_an_old_file_is_replaced_only_by_a_synced_one(udz, book, packed, hook):
    hook("trace")
    assert udz("-f", "book", "-o", "packed.udz").stderr == b"sync file\nname packed.udz\n"


@pytest.mark.parametrize("turn", ["1", "2"], ids=["file", "folder"])
def test_a_failed_sync_keeps_the_source(udz, book, hook, turn):
    hook("fail", "fsync", "EIO", turn)
    failed(udz("--rm", "book"), "book.udz: Input/output error")
    assert book.read_bytes() == BOOK


def test_a_file_system_that_has_no_folder_sync_is_no_obstacle(udz, tmp_path, book, hook):
    hook("fail", "fsync", "EINVAL", "2")
    succeeded(udz("--rm", "book"))
    assert listing(tmp_path) == {"book.udz"}


@pytest.mark.parametrize("flags", ["-dc", "-t", "-d -o /dev/null", "-d -o /dev/stdout"])
def test_nothing_is_removed_unless_a_file_was_made(udz, tmp_path, packed, flags):
    with (tmp_path / "redirected").open("wb") as sink:
        succeeded(udz("--rm", *flags.split(), "packed.udz", stdout=sink))
    assert packed.exists()


def test_a_symlink_is_not_removed_and_verbose_says_so(udz, tmp_path, book):
    (tmp_path / "link").symlink_to("book")
    assert udz("-v", "--rm", "link", "-o", "out").stderr.endswith(b"; source kept\n")
    assert listing(tmp_path) == {"book", "link", "out"}


@pytest.mark.parametrize("change", ["grow", "edit_in_place", "rotate"])
def test_a_source_that_changed_is_kept(udz, tmp_path, book, hook, change):
    hook(change, "book")
    failed(udz("--rm", "book"), "book: changed while being read")
    assert book.exists()
    assert unpacked(tmp_path / "book.udz").startswith(BOOK)


def test_a_log_that_never_stops_growing_gives_a_valid_file(udz, tmp_path, book, hook):
    hook("grow", "book")
    succeeded(udz("compress", "--block-size", "1K", "book"))
    saved = unpacked(tmp_path / "book.udz")
    assert saved.startswith(BOOK)
    assert book.read_bytes().startswith(saved)
