"""With --rm, not even -f destroys the only copy of some text."""

import os

import pytest

import udooc_cli
from cli.harness import contents, failed, listing, succeeded, unpacked
from support.packers import PACKERS
from support.texts import LOG, prose

TEXT = prose(400_000)
GZIP, XZ, UDZ = PACKERS["gzip"], PACKERS["xz"], PACKERS["udz"]
# The command, its source and the source's bytes, and its output and how that holds a text.
RUNS = pytest.mark.parametrize(
    ("command", "source", "data", "target", "pack"),
    [
        ("compress", "a", TEXT, "a.udz", UDZ),
        ("compress -o b", "a", TEXT, "b", UDZ),
        ("convert", "a.gz", GZIP(TEXT), "a.udz", UDZ),
        ("decompress", "a.udz", UDZ(TEXT), "a", bytes),
    ],
    ids=["compress", "named output", "convert", "decompress"],
)


@RUNS
@pytest.mark.parametrize(
    "old", [LOG, TEXT + b"more", TEXT[:-1] + b"\0"], ids=["other", "longer", "last byte"]
)
def test_an_output_with_other_text_stays(
    udz, tmp_path, write, command, source, data, target, pack, old
):
    write(files := {source: data, target: pack(old)})
    result = udz(*command.split(), "-f", "--rm", source)
    failed(result, f"{source}: {target} holds other data")
    assert contents(tmp_path) == files


@RUNS
@pytest.mark.parametrize("size", [0, 200_000, len(TEXT)])
def test_an_output_with_a_beginning_of_the_text_is_replaced(
    udz, tmp_path, write, command, source, data, target, pack, size
):
    write({source: data, target: pack(TEXT[:size])})
    succeeded(udz(*command.split(), "-f", "--rm", source))
    assert contents(tmp_path) == {target: TEXT if pack is bytes else udooc_cli.compress(TEXT)}


@pytest.mark.parametrize("old", [b"", udooc_cli.compress(TEXT)[:100], UDZ(TEXT)[:-9000]], ids=len)
def test_a_truncated_copy_is_replaced(udz, tmp_path, write, old):
    write({"a": TEXT, "a.udz": old})
    succeeded(udz("-f", "--rm", "a"))
    assert unpacked(tmp_path / "a.udz") == TEXT


@pytest.mark.parametrize(
    "old",
    [
        UDZ(LOG)[:100],
        UDZ(TEXT)[:-9000] + UDZ(LOG),
        UDZ(TEXT) + b"notes",
        UDZ(TEXT)[:70_000] + bytes(30_000) + UDZ(TEXT)[100_000:],
        b"notes",
    ],
    ids=["no text", "continued", "junk", "damaged", "plain"],
)
def test_what_cannot_be_seen_to_be_a_copy_stays(udz, tmp_path, write, old):
    write(files := {"a": TEXT, "a.udz": old})
    failed(udz("-f", "--rm", "a"), "a: a.udz ", "other data")
    assert contents(tmp_path) == files


def test_force_still_overwrites_when_no_source_goes(udz, tmp_path, write):
    for arguments in (["a"], ["--rm", "-o", "a.udz"]):
        write({"a": LOG, "a.udz": UDZ(TEXT)})
        succeeded(udz("-f", *arguments, input=LOG))
        assert unpacked(tmp_path / "a.udz") == LOG


def test_a_symbolic_link_is_replaced_and_its_file_stays(udz, tmp_path, write):
    write({"a": LOG, "other": b"other"})
    (tmp_path / "a.udz").symlink_to("other")
    succeeded(udz("-f", "--rm", "a"))
    assert contents(tmp_path) == {"a.udz": udooc_cli.compress(LOG), "other": b"other"}


def test_two_names_of_one_old_file_do_not_vouch_for_each_other(udz, tmp_path, write):
    write({"a": LOG, "b": LOG, "a.udz": UDZ(TEXT)})
    os.link(tmp_path / "a.udz", tmp_path / "b.udz")
    before = contents(tmp_path)
    assert udz("-f", "--rm", "a", "b").returncode == 1 and contents(tmp_path) == before


@pytest.mark.parametrize(
    ("first", "second"), [("a.gz", "a.xz"), ("a.tar.gz", "a.tgz"), ("a.GZ", "a.gz")]
)
@pytest.mark.parametrize("flags", ["", "-f", "-f --rm", "-rf --rm"])
def test_two_sources_that_want_one_name_are_both_refused(
    udz, tmp_path, write, first, second, flags
):
    write(files := {f"d/{first}": GZIP(LOG), f"d/{second}": XZ(b"other")})
    if len(listing(tmp_path)) == 1:
        pytest.skip("this file system ignores case")
    (tmp_path / "link").symlink_to("d")
    paths = ["d"] if "-rf" in flags else [f"d/{first}", f"./link/{second}"]
    result = udz("convert", "-q", *flags.split(), *paths)
    lines = result.stderr.decode().splitlines()
    assert result.returncode == 1 and [first in x and second in x for x in lines] == [True] * 2
    assert contents(tmp_path) == files


def test_a_source_is_no_rival_of_itself(udz, tmp_path, write):
    write({"d/a.gz": GZIP(LOG)})
    assert b"would also become" not in udz("convert", "-r", "d", "./d").stderr
    assert unpacked(tmp_path / "d/a.udz") == LOG


def test_a_plain_file_beside_its_gzip_file(udz, tmp_path, write):
    write({"a": LOG, "a.gz": GZIP(TEXT)})
    succeeded(udz("compress", "-f", "--rm", "a"))
    failed(udz("convert", "-f", "--rm", "a.gz"), "a.gz: a.udz holds other data")
    assert unpacked(tmp_path / "a.udz") == LOG and listing(tmp_path) == {"a.gz", "a.udz"}


def test_a_file_that_was_rewritten_in_place_is_still_an_input(udz, tmp_path, write):
    write({"a.udz": UDZ(LOG), "a.gz": GZIP(TEXT)})
    failed(udz("convert", "-f", "a.udz", "a.gz"), "a.udz: is both an input and the output")
    assert unpacked(tmp_path / "a.udz") == LOG


def test_a_file_that_appears_after_the_check_stays(udz, tmp_path, write, hook):
    write({"a": LOG})
    hook("appear_on_sync", "a.udz")
    failed(udz("-f", "--rm", "a"), "a.udz: changed during the run")
    assert contents(tmp_path) == {"a": LOG, "a.udz": b"new"}
