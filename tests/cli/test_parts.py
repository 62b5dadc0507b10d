"""`udz cat`: lines, plain data, truncated streams and files that grow."""

import gzip
import io
import json
import os
import random
import signal

import pytest

import udooc_cli
from cli.harness import DEADLINE, PACKED_BOOK, failed, listing, read_exactly, succeeded
from support.texts import BOOK, LOG, ROOT, noise, prose
from udooc_cli.cli.files.inputs import Input
from udooc_cli.cli.jobs.extract import extract, follow
from udooc_cli.cli.options import DECOMPRESS, Options
from udooc_cli.cli.parts import plain
from udooc_cli.cli.parts.following import Follower

GOLDEN = ROOT / "tests" / "golden"


def unfinished(text):
    """What a writer leaves that flushed `text` and then crashed."""
    with udooc_cli.open(sink := io.BytesIO(), "wb") as file:
        file.write(text)
        file.flush()
        return sink.getvalue()


def lines_of(text):
    return io.BytesIO(text).readlines()


def extracted(folder, stored, piped, **flags):
    """In this process, since a start of the executable for each case would take minutes."""
    (path := folder / "input").write_bytes(stored)
    reader, writer = os.pipe()
    os.write(writer, stored)
    os.close(writer)
    with Input(f"/dev/fd/{reader}" if piped else str(path)) as source:
        os.close(reader)
        return b"".join(extract(source, Options(DECOMPRESS, pass_through=True, **flags), int))


@pytest.mark.parametrize("piped", [False, True], ids=["file", "pipe"])
@pytest.mark.parametrize("compressed", [False, True], ids=["plain", "udz"])
def test_every_range_is_what_a_slice_gives(tmp_path, monkeypatch, piped, compressed):
    monkeypatch.setattr(plain, "PIPE_SIZE", 7)
    chance = random.Random(5)
    for _ in range(30):
        text = bytes(chance.choices(b"ab\r\n", k=chance.choice([0, 1, 9, 60])))
        stored = udooc_cli.compress(text, block_size=11) if compressed else text
        first, last = sorted(chance.choices(range(1, 20), k=2))
        lines = lines_of(text)
        for wanted, expected in {
            f"{first}:{last}": lines[first - 1 : last],
            f"{first}:": lines[first - 1 :],
            f":{last}": lines[:last],
            f"{first}": lines[first - 1 : first],
            f"-{last}:": lines[-last:],
            f"{first}:-{last}": lines[first - 1 : 1 - last or None],
            f":-{first}": lines[: 1 - first or None],
            f"-{last}:{first}": lines[-last:first],
            f"-{last}:-{first}": lines[-last : 1 - first or None],
        }.items():
            assert extracted(tmp_path, stored, piped, lines=wanted) == b"".join(expected), wanted
        for offset in (first, -first):
            found = extracted(tmp_path, stored, piped, offset=str(offset), length=str(last))
            assert found == text[offset:][:last]


def test_lines_of_a_file_that_joins_both_versions(udz, tmp_path):
    old = (GOLDEN / "intact" / "phrases-book.udz").read_bytes()
    (tmp_path / "both.udz").write_bytes(old + udooc_cli.compress(LOG))
    lines = lines_of(udooc_cli.decompress(old) + LOG)
    assert succeeded(udz("cat", "--lines", "100:200", "both")) == b"".join(lines[99:200])
    (report,) = json.loads(succeeded(udz("info", "--json", "both")))["files"]
    assert (report["lines"], report["format_versions"]) == (len(lines), [1, 3])


@pytest.mark.parametrize(
    "flags", ["0:3", "3:2", "-1:-2", "a:", "1:2:3", "1:2 --length 1", "1: --follow -r"]
)
def test_impossible_ranges(udz, packed, flags):
    failed(udz("cat", "packed.udz", "--lines", *flags.split()), "--", status=2)


CRASHED = unfinished(b"run 1\n") + PACKED_BOOK[:999] + udooc_cli.compress(b"run 3\n")


@pytest.mark.parametrize("source", ["log.udz", "-"])
@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("-dc", b"run 1\nrun 3\n"),
        ("cat --pass-through", b"run 1\nrun 3\n"),
        ("cat --offset 4 --length 5", b"1\nrun"),
        ("cat --offset -3", b" 3\n"),
        ("cat --lines 2", b"run 3\n"),
        ("cat --lines -2:", b"run 1\nrun 3\n"),
        ("-lq", b" 12 "),
        ("info", b"2 lines, 2 streams cut short."),
    ],
)
def test_every_reader_goes_past_a_truncation_and_then_fails(
    udz, tmp_path, command, expected, source
):
    (tmp_path / "log.udz").write_bytes(CRASHED)
    result = udz(*command.split(), source, input=CRASHED)
    failed(result, "truncated")
    assert expected in result.stdout if command in ("-lq", "info") else expected == result.stdout


def test_what_a_truncated_file_holds_never_takes_the_place_of_a_whole_one(udz, tmp_path):
    (tmp_path / "log.udz").write_bytes(CRASHED)
    (tmp_path / "log").write_bytes(b"whole")
    for name in ("log.partial", "log.2.partial"):
        failed(udz("-df", "--rm", "log.udz"), "truncated", f"12 verified bytes are in {name}")
        assert (tmp_path / name).read_bytes() == b"run 1\nrun 3\n"
    assert (tmp_path / "log").read_bytes() == b"whole"
    assert listing(tmp_path) == {"log", "log.udz", "log.partial", "log.2.partial"}


OTHER = [b"", BOOK, gzip.compress(BOOK), noise(99_000), b"\0" * 512 + PACKED_BOOK + b"x"]


def test_pass_through_joins_compressed_and_other_files(udz, tmp_path, packed):
    for number, data in enumerate(OTHER):
        (tmp_path / str(number)).write_bytes(data)
        assert succeeded(udz("-d", "--pass-through", input=data)) == data
    names = map(str, range(len(OTHER)))
    assert succeeded(udz("cat", "--pass-through", "packed.udz", *names)) == BOOK + b"".join(OTHER)


@pytest.mark.parametrize("source", ["log", "-"])
def test_a_dead_first_sector_is_repaired_not_passed_through(udz, tmp_path, source):
    stored = udooc_cli.compress(text := prose(600_000))
    (tmp_path / "log").write_bytes(hurt := bytes(4096) + stored[4096:])
    result = udz("cat", "--pass-through", source, input=hurt)
    assert (result.returncode, result.stdout) == (0, text)


def test_binary_data_under_our_name_does_not_pass(udz, packed):
    packed.write_bytes(bytes(2000) + PACKED_BOOK[2000:-2000])
    result = udz("cat", "--pass-through", "packed.udz")
    failed(result, "packed.udz")
    assert result.stdout == b""


@pytest.mark.skipif(not os.path.exists("/proc/version"), reason="no /proc here")
def test_the_end_of_a_file_that_states_no_size(udz):
    result = udz("cat", "--pass-through", "--offset", "-5", "/proc/version")
    with open("/proc/version", "rb") as file:
        assert succeeded(result) == file.read()[-5:]


def test_a_live_pipe_is_passed_through_at_once(start):
    process = start("udz", "cat", "--pass-through")
    process.stdin.write(b"a\n")
    assert read_exactly(process.stdout, 2) == b"a\n"


def append(path, data):
    with path.open("ab") as file:
        file.write(data)


def test_follow_reads_across_flushes_parity_crashes_and_truncation(start, tmp_path, packed):
    (log := tmp_path / "log.udz").touch()
    process = start("udz", "cat", "--follow", "packed.udz", "log.udz")

    def expect(text):
        assert read_exactly(process.stdout, len(text)) == text

    expect(BOOK)
    with udooc_cli.open(log, "ab") as file:
        for text in (b"first\n", prose(100_000)):
            file.write(text)
            file.flush()
            expect(text)
    # The truncated record claims more bytes than the next stream brings.
    append(log, unfinished(b"run 2\n") + PACKED_BOOK[:999])
    expect(b"run 2\n")
    append(log, unfinished(b"run 3\n"))
    expect(b"run 3\n")
    log.write_bytes(udooc_cli.compress(b"rotated\n"))
    expect(b"rotated\n")
    process.stdout.close()
    assert process.wait(DEADLINE) == -signal.SIGPIPE
    warnings = process.stderr.read().decode().splitlines()
    assert [("truncated" in line, "shrank" in line) for line in warnings] == [
        (True, False),
        (True, False),
        (False, True),
    ]


@pytest.mark.parametrize("pack", [bytes, unfinished], ids=["plain", "udz"])
def test_follow_starts_with_the_last_lines(start, tmp_path, pack):
    (log := tmp_path / "log").write_bytes(pack(b"1\n2\n3\n"))
    process = start("udz", "cat", "--follow", "--pass-through", "--lines", "-2:", "log")
    assert read_exactly(process.stdout, 4) == b"2\n3\n"
    append(log, pack(b"4\n"))
    assert read_exactly(process.stdout, 2) == b"4\n"


def test_follow_ends_with_its_range(start, tmp_path):
    (log := tmp_path / "log").write_bytes(udooc_cli.compress(b"1\n2\n"))
    process = start("udz", "cat", "--follow", "--lines", "2:3", "log")
    assert read_exactly(process.stdout, 2) == b"2\n"
    append(log, udooc_cli.compress(b"3\n4\n"))
    assert process.communicate(timeout=DEADLINE) == (b"3\n", b"")


def test_a_file_that_grows_by_any_steps_is_followed_without_a_warning(tmp_path, monkeypatch, capfd):
    text = prose(40_000)
    stored = io.BytesIO((udooc_cli.compress(text, block_size=9000) + bytes(9)) * 2 + PACKED_BOOK)
    (log := tmp_path / "log").touch()

    def grow(_):
        piece = stored.read(7)
        assert piece, "data was held back"
        append(log, piece)

    monkeypatch.setattr(Follower, "_pause", grow)
    expected = text * 2 + BOOK
    with Input(str(log)) as source:
        chunks = follow(source, 1, Options(DECOMPRESS, length=str(len(expected))))
        assert b"".join(chunks) == expected
    assert capfd.readouterr().err == ""
