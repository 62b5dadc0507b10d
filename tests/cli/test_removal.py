"""--rm: a source goes only once its copy is safe."""

import os
import resource

import pytest

from cli.harness import PACKED_BOOK, failed, listing, succeeded, unpacked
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


def notes(folder, count):
    names = [f"note{number:03}" for number in range(count)]
    for name in names:
        (folder / name).write_text(name)
    return names


def test_small_files_are_synced_together_and_before_any_removal(udz, tmp_path, hook):
    names = notes(tmp_path, 3)
    hook("trace")
    steps = udz("--rm", *names).stderr.decode().splitlines()
    named, removed = [f"name {name}.udz" for name in names], [f"remove {name}" for name in names]
    assert steps[:10] == [*["sync file"] * 3, *named, "sync folder", *removed]


def test_no_sync_never_waits_for_the_disk(udz, tmp_path, book, packed, hook):
    hook("fail", "fsync", "EIO")
    succeeded(udz("--no-sync", "-f", "book", "-o", "packed.udz"))
    succeeded(udz("--no-sync", "--rm", "book"))
    assert listing(tmp_path) == {"book.udz", "packed.udz"}


def test_one_failed_sync_in_a_batch_keeps_that_source_only(udz, tmp_path, hook):
    notes(tmp_path, 3)
    hook("fail", "fsync", "EIO", "1")
    result = udz("-r", "--rm", ".")
    (kept,) = [name for name in listing(tmp_path) if not name.endswith(".udz")]
    failed(result, f"{kept}.udz: Input/output error")
    assert len(listing(tmp_path)) == 3


def test_batches_fit_a_low_limit_on_descriptors(udz, tmp_path):
    names = notes(tmp_path, 40)
    succeeded(
        udz(
            "-r",
            "--rm",
            ".",
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (16, 16)),
        )
    )
    assert [unpacked(tmp_path / f"{name}.udz").decode() for name in names] == names
    assert len(listing(tmp_path)) == 40


def test_a_batch_gives_way_on_a_disk_with_room_for_one_more_file(udz, tmp_path, hook):
    names = notes(tmp_path, 4)
    hook("room_for", "5")
    succeeded(udz("--rm", *names))
    assert listing(tmp_path) == {f"{name}.udz" for name in names}


def test_a_folder_that_cannot_be_read_is_no_obstacle(udz, tmp_path, book, hook):
    hook("unreadable_folders")
    succeeded(udz("--rm", "book"))
    assert listing(tmp_path) == {"book.udz"}


def test_the_drives_cache_is_flushed_where_fsync_would_not(udz, book, hook):
    hook("full_fsync")
    assert udz("--rm", "book").stderr == b"full sync\n" * 2


def test_other_hard_links_get_a_warning_and_can_be_removed_too(udz, tmp_path, book):
    os.link(book, tmp_path / "twin")
    failed(udz("--rm", "book", "twin"), "book: warning", "1 other hard link", status=0)
    assert listing(tmp_path) == {"book.udz", "twin.udz"}


@pytest.mark.parametrize("flags", ["-df", "-df --no-sync"])
def test_two_sources_never_end_in_one_output(udz, tmp_path, packed, flags):
    if (other := tmp_path / "packed.UDZ").exists():
        pytest.skip("this file system ignores case")
    other.write_bytes(PACKED_BOOK * 2)
    result = udz(*flags.split(), "--rm", "packed.udz", "packed.UDZ")
    assert result.returncode == 1 and result.stderr.count(b"would also become packed") == 2
    assert listing(tmp_path) == {"packed.udz", "packed.UDZ"}
