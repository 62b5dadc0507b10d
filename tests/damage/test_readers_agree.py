"""cat, -d, test, grep and repair read a damaged file alike, and withhold nothing that is sound."""

import io
import random
from functools import cache

import pytest

import udooc_cli
from cli.harness import failed, listing
from damage.harm import crashed, log, repaired
from support.damage import blocks_of, overwritten, recover
from support.kinds import in_fields, in_phrases
from support.texts import noise, prose
from udooc_cli.cli.files.inputs import Input
from udooc_cli.cli.jobs.extract import extract
from udooc_cli.cli.options import DECOMPRESS, Options

TEXT = log(600_000).rpartition(b"\n")[0] + b"\n"
FILE = in_phrases(TEXT)
MIXED = prose(90_000) + log(200_000)
KINDS = {
    "phrases": lambda: (prose(150_000), in_phrases(prose(150_000), parity=0)),
    "stored": lambda: (noise(40_000), udooc_cli.compress(noise(40_000), parity=0)),
    "fields": lambda: in_fields("log", parity=0),
    "many blocks": lambda: (MIXED, udooc_cli.compress(MIXED, parity=0, block_size=70_000)),
}


@cache
def unprotected(kind):
    return KINDS[kind]()


def verified_beginning(file):
    """What `udz recover` vouches for, up to its first gap."""
    output, damage = recover(file)
    return output[: damage[0].offset] if damage else output


def until_error(pieces):
    found = []
    with pytest.raises(udooc_cli.UdzError):
        found.extend(pieces)
    return found


def cat(path, **flags):
    with Input(str(path)) as source:
        return b"".join(until_error(extract(source, Options(DECOMPRESS, **flags), int)))


def searched(file):
    return until_error(udooc_cli.search(io.BytesIO(file), b""))


@pytest.mark.filterwarnings("ignore::udooc_cli.DamageWarning")
@pytest.mark.parametrize("harm", ["truncated", "overwritten"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_reader_gives_the_verified_beginning(tmp_path, kind, harm):
    data, whole = unprotected(kind)
    chance, path = random.Random(kind + harm), tmp_path / "f.udz"
    for tenth in (3, 6, 8):
        at = tenth * len(whole) // 10 + chance.randrange(len(whole) // 10)
        file = whole[:at] if harm == "truncated" else overwritten(whole, at, chance.randbytes(900))
        path.write_bytes(file)
        expected = verified_beginning(file)
        assert data.startswith(expected) and (expected or tenth < 8)
        assert cat(path) == cat(path, lines="1:") == expected
        assert cat(path, offset="1000") == expected[1000:]
        lines = searched(file)
        assert all(data.startswith(line.text, line.offset) for line in lines)
        assert b"".join(line.text for line in lines).startswith(expected.rpartition(b"\n")[0])
        if harm == "truncated":
            assert udooc_cli.decompress(repaired(file)[0]) == expected


@pytest.mark.parametrize("source", ["f.udz", "-"])
def test_the_commands_deliver_a_truncated_block_and_fail(udz, tmp_path, source):
    (tmp_path / "f.udz").write_bytes(file := FILE[: 3 * len(FILE) // 4])
    expected = verified_beginning(file)
    assert len(expected) > len(TEXT) // 3
    for command in ("cat", "-dc"):
        failed(result := udz(command, source, input=file), "truncated", "udz recover")
        assert result.stdout == expected
    failed(udz("-d", source, "-o", "out", input=file), f"{len(expected):,} verified bytes")
    assert (tmp_path / "out.partial").read_bytes() == expected
    result = udz("grep", "-c", "", source, input=file)
    failed(result, "truncated", status=2)
    assert int(result.stdout) == expected.count(b"\n")


def test_a_stream_after_a_truncated_block_follows_its_verified_beginning(tmp_path):
    first, later = FILE[: 3 * len(FILE) // 4], b"the next run\n"
    (path := tmp_path / "f.udz").write_bytes(file := first + udooc_cli.compress(later))
    expected = verified_beginning(first) + later
    assert cat(path) == udooc_cli.decompress(repaired(file)[0]) == expected
    assert cat(path, offset="-100") == expected[-100:]
    assert searched(file)[-1][1:] == (len(expected) - len(later), later)


@pytest.mark.parametrize("junk", [b"\n", b"Connection closed by remote host.\n" * 9], ids=len)
def test_junk_after_the_last_stream_hides_nothing(udz, tmp_path, junk):
    (path := tmp_path / "f.udz").write_bytes(FILE + junk)
    lines = TEXT.splitlines(keepends=True)
    for source in ("f.udz", "-"):
        result = udz("cat", "--lines", "1", source, input=FILE + junk)
        assert (result.returncode, result.stdout) == (0, lines[0])
    assert cat(path, lines="-2:") == b"".join(lines[-2:])
    failed(udz("-d", "--rm", "f.udz"), "trailing junk", "f.partial")
    assert listing(tmp_path) == {"f.udz", "f.partial"}
    assert (tmp_path / "f.partial").read_bytes() == TEXT
    failed(udz("repair", "f.udz"), "nothing was changed; -f drops it")
    result = udz("repair", "-f", "f.udz")
    assert (result.returncode, path.read_bytes()) == (0, FILE)
    assert f"dropped {len(junk)} byte" in result.stderr.decode()


def test_the_remains_of_a_stream_are_not_dropped_as_junk():
    assert repaired(FILE + udooc_cli.compress(prose(30_000))[5000:])[0] is None


@pytest.mark.parametrize("source", ["f.udz", "-"])
@pytest.mark.parametrize("version", [2, 3])
def test_a_file_that_has_lost_its_beginning_is_searched(udz, tmp_path, source, version):
    """In version 3 its blocks end with lines, so the first that remains starts with a whole one."""
    whole = udooc_cli.compress(TEXT, block_size=100_000, format_version=version)
    third = blocks_of(whole)[2]
    (tmp_path / "f.udz").write_bytes(file := whole[third.position - 3000 :])
    result = udz("grep", "", source, input=file)
    failed(result, "beginning is missing", status=2)
    assert result.stdout == TEXT[third.start - (version == 3) :].partition(b"\n")[2]
    for command in ("cat", "test"):
        failed(udz(command, source, input=file), "`udz recover` can read")


@pytest.mark.parametrize("appends", [True, False], ids=[">>", ">"])
def test_a_live_log_that_was_emptied_under_its_writer_is_searched(appends):
    gone = len(crashed(b"one\n"))
    rest = crashed(b"one\n", b"two\n", b"three\n")[gone:]
    lines = searched(rest if appends else bytes(gone) + rest)
    assert [line.text for line in lines] == [b"two\n", b"three\n"]
