"""Every format, whole and damaged, from a file and from a pipe."""

import errno
import gzip
import io
import os
import re
import signal
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

import udooc_cli
from search.greps import udz_grep
from support import packers
from support.texts import BOOK, ROOT, noise, prose
from udooc_cli.api.searching import intake_of
from udooc_cli.query.lines import matching_lines

UDZ = Path(sys.executable).with_name("udz")
TEXT = prose(600_000)
PACKERS = {"plain": bytes, **packers.STREAMS}


def numbered(text, word=b"river"):
    return [b"%d:%s\n" % row for row in enumerate(text.split(b"\n"), 1) if word in row[1]]


@pytest.fixture
def grep(tmp_path):
    def run(data, *arguments):
        (tmp_path / "file").write_bytes(data)
        return udz_grep(*arguments, tmp_path / "file")

    return run


class Pipe(io.RawIOBase):
    def __init__(self, data, most):
        self._data, self._most = io.BytesIO(data), most

    def read(self, size=-1):
        return self._data.read(min(size, self._most))


def lines_from(file, found):
    """Fills `found`, so that it is there after an error."""
    lines = matching_lines(intake_of(file), b"river", on_repair=lambda _: None)
    for line in lines:
        found.append(b"%d:%s\n" % (line.number, line.text.removesuffix(b"\n")))
    return found


@pytest.mark.parametrize("name", PACKERS)
def test_joined_streams_of_each_format(name, grep):
    data = PACKERS[name](TEXT[:7001]) + PACKERS[name](b"") + PACKERS[name](TEXT[7001:])
    assert grep(data, "-n", "river") == (0, b"".join(numbered(TEXT)), "")
    assert lines_from(Pipe(data, 5000), []) == numbered(TEXT)
    assert lines_from(Pipe(PACKERS[name](BOOK), 1), []) == numbered(BOOK)


@pytest.mark.parametrize("block_size", [1, 5000])
@pytest.mark.parametrize("name", ["gzip", "zip", "udz"])
def test_a_compressed_file_inside_a_udz_file(name, block_size, grep):
    text = BOOK[: 300 * block_size] + b"river\n"
    data = udooc_cli.compress(packers.PACKERS[name](text), block_size=block_size)
    assert grep(data, "-n", "river") == (0, b"".join(numbered(text)), "")
    assert lines_from(Pipe(data, 700), []) == numbered(text)


@pytest.mark.parametrize("data", [b"", bytes(70_000)], ids=["empty", "zeros"])
def test_what_a_killed_pipeline_leaves_is_trouble(data, tmp_path):
    (path := tmp_path / "log.udz").write_bytes(data)
    status, _, message = udz_grep("-s", "river", path)
    assert status == 2 and "not searched" in message
    with pytest.raises(udooc_cli.UdzError):
        list(udooc_cli.search(path, "river"))


@pytest.mark.parametrize("name", ["plain", "udz", "gzip"])
def test_utf16_gets_a_warning(name, grep):
    data = PACKERS[name]("a river\n".encode("utf-16"))
    status, _, message = grep(data, "river")
    assert status == 1 and "warning" in message and "iconv -f UTF-16" in message
    with pytest.warns(UnicodeWarning, match="UTF-16"):
        assert lines_from(io.BytesIO(data), []) == []


def test_a_binary_file_is_searched_to_its_end(grep):
    data = b"\0" + noise(300_000) + b"\nriver\n"
    assert grep(data, "-ac", "^river") == (0, b"1\n", "")
    assert len(lines_from(io.BytesIO(data), [])) == 1


def test_version_1(grep):
    data = (ROOT / "tests/golden/intact/many-blocks.udz").read_bytes()
    expected = numbered(udooc_cli.decompress(data), b"e")
    assert grep(data, "-an", "e") == (0, b"".join(expected), "")


@pytest.mark.parametrize("text", [b"", b"B", b"BZh9 is text\n", b"LZIP\n", b"\x1f"])
def test_text_that_starts_like_a_signature(text, grep):
    assert grep(text, "-ac", "") == (0 if text else 1, b"%d\n" % bool(text), "")


def tar_of(members):
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return archive.getvalue()


@pytest.mark.parametrize("wrap", [bytes, PACKERS["udz"], PACKERS["gzip"]])
def test_a_tar_with_compressed_files_never_passes_as_searched(grep, wrap):
    members = {"empty": b"", "short": b"\x1f", "log" * 50: b"a line of text\n" * 400_000}
    assert grep(wrap(tar_of(members)), "-c", "absent") == (1, b"0\n", "")
    members |= {"log.1.udz": PACKERS["udz"](TEXT), "log.2.gz": PACKERS["gzip"](TEXT)}
    status, count, message = grep(wrap(tar_of(members)), "-ac", "line of text")
    assert (status, count) == (2, b"400000\n") and "log.1.udz and 1 more" in message


@pytest.mark.skipif(sys.platform != "linux", reason="it needs GNU tar")
@pytest.mark.parametrize(
    "script",
    [
        "tar --format=v7 -c text $last",
        "tar -V label -c text $last",
        "tar --format=gnu -S -c sparse $last",
        "tar --format=pax -S -c sparse $last",
        "tar -cf inner text $last && tar -c text inner",
        "tar -c text && tar -c $last",
    ],
)
def test_no_dialect_of_tar_hides_a_compressed_file(grep, tmp_path, script):
    (tmp_path / "text").write_bytes(BOOK)
    (tmp_path / "log.gz").write_bytes(gzip.compress(BOOK))
    with (tmp_path / "sparse").open("wb") as file:
        for piece in range(30):
            file.seek(piece << 16)
            file.write(b"piece\n")
    for last, status in (("text", 1), ("log.gz", 2)):
        archive = subprocess.check_output(f"last={last}; {script}", shell=True, cwd=tmp_path)
        for data in (archive, udooc_cli.compress(archive, 1), gzip.compress(archive, 1)):
            found, _, message = grep(data, "no-such-word")
            assert (found, "holds log.gz;" in message) == (status, status == 2)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x04\x22\x4d\x18" + noise(50), "lz4"),
        (packers.zipped({"a": BOOK, "b": BOOK}), "zip archive of several files"),
        (udooc_cli.compress(b"7z\xbc\xaf\x27\x1c" + noise(50)), "7-Zip"),
        (gzip.compress(b"a\n") + b"junk", "follows"),
        (gzip.compress(b"a\n")[:-8] + bytes(8), "damaged"),
        (b"text in front\n" * 400 + udooc_cli.compress(BOOK), "udz recover"),
    ],
    ids=["lz4", "zip", "7z in udz", "junk", "crc", "prefixed"],
)
def test_no_match_never_hides_what_was_not_read(data, cause, grep):
    for flags in ("-s", "-q", "-L"):
        status, output, message = grep(data, flags, "river")
        assert (status, output) == (2, b"")
        assert cause in message and "not searched" in message and message.count("\n") == 1


@pytest.mark.parametrize("name", packers.STREAMS)
def test_a_cut_file_gives_the_whole_lines_before_the_cut(name, grep):
    data = PACKERS[name](TEXT)
    data = data[: len(data) * 7 // 10]
    status, output, message = grep(data, "-n", "river")
    lines, expected = output.splitlines(True), numbered(TEXT)
    assert status == 2 and "truncated" in message
    assert len(lines) > len(expected) // 2 and lines == expected[: len(lines)]
    assert grep(data, "-m1", "-n", "river") == (0, expected[0], "")


@pytest.mark.parametrize("place", [0, 50_000, -4096])
def test_a_dead_sector_is_repaired(place, grep):
    data = bytearray(PACKERS["udz"](TEXT))
    place %= len(data)
    data[place : place + 4096] = bytes(4096)
    status, output, message = grep(data, "-n", "river")
    assert (status, output) == (0, b"".join(numbered(TEXT)))
    assert "udz repair" in message
    assert lines_from(Pipe(data, 1 << 16), []) == numbered(TEXT)


def without_parity_and_damaged():
    data = bytearray(udooc_cli.compress(TEXT, 1, block_size=150_000, parity=0))
    place = len(data) * 9 // 20
    data[place : place + 300] = noise(300)
    return data


def test_past_repair_it_searches_all_else_and_says_what_it_did_not(grep):
    status, output, message = grep(without_parity_and_damaged(), "-n", "river")
    start, stop = map(int, re.search(r"not searched: .* (\d+) to (\d+)$", message).groups())
    lost = range(TEXT.count(b"\n", 0, start) + 1, TEXT.count(b"\n", 0, stop) + 2)
    assert status == 2 and stop - start < 50_000
    kept = [line for line in numbered(TEXT) if int(line.partition(b":")[0]) not in lost]
    assert output == b"".join(kept)


def test_damage_is_noticed_in_pieces_that_the_search_would_skip(grep):
    assert grep(without_parity_and_damaged(), "no-such-word")[0] == 2


def test_on_a_pipe_only_the_damaged_spans_are_passed_over():
    found = []
    with pytest.raises(udooc_cli.DamageError, match="line numbers leave out") as caught:
        lines_from(Pipe(without_parity_and_damaged(), 1 << 16), found)
    start, stop = map(int, re.findall(r"output bytes (\d+) to (\d+)", str(caught.value))[-1])
    assert stop - start < 50_000
    texts = [[line.partition(b":")[2] for line in each] for each in (found, numbered(TEXT))]
    assert texts[0][:20] == texts[1][:20] and texts[0][-20:] == texts[1][-20:]


def test_a_log_that_goes_on_after_a_crash(grep):
    first, second = io.BytesIO(), b"river again\nno\n"
    writer = udooc_cli.UdzFile(first, "wb")
    writer.write(b"a river\nhalf a riv")
    writer.flush()
    status, output, message = grep(first.getvalue() + udooc_cli.compress(second), "-nb", "^.*riv")
    assert (status, output) == (2, b"1:0:a river\n2:18:river again\n")
    assert message.count("after output byte 18") == 1
    writer.close()


def test_a_sector_that_cannot_be_read_is_mended_and_reported():
    class Failing(io.BytesIO):
        def read(self, size=-1):
            if self.tell() < 53_248 and self.tell() + size > 49_152:
                raise OSError(errno.EIO, os.strerror(errno.EIO))
            return super().read(size)

    found = []
    with pytest.raises(udooc_cli.DamageError, match="Input/output error"):
        lines_from(Failing(PACKERS["udz"](TEXT)), found)
    assert found == numbered(TEXT)


def start_grep(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([UDZ, "grep", *arguments], bufsize=0, **pipes)


@pytest.mark.parametrize(("name", "flag"), [("plain", "-q"), ("udz", "-m1"), ("gzip", "-l")])
def test_it_stops_though_its_input_stays_open(name, flag):
    with start_grep(flag, "river") as process:
        process.stdin.write(PACKERS[name](BOOK))
        assert process.wait(60) == 0


def test_it_prints_as_lines_arrive_and_dies_of_a_closed_pipe():
    with start_grep("-H", "a") as process:
        process.stdin.write(b"a\n")
        assert process.stdout.readline() == b"(standard input):a\n"
        process.stdout.close()
        process.stdin.write(b"a\n")
        assert (process.wait(60), process.stderr.read()) == (-signal.SIGPIPE, b"")


def test_a_signal_ends_it_while_the_slow_engine_runs():
    with start_grep("-E", r"^(a+b?)+\1c") as process:
        process.stdin.write(b"aac\n")
        assert process.stdout.readline() == b"aac\n"
        process.stdin.write(b"a" * 80 + b"xc\n" + b"\n" * 300_000)
        process.terminate()
        assert process.wait(60) == -signal.SIGTERM


def test_a_full_disk_and_reading_its_own_output_are_trouble(udz, tmp_path):
    (tmp_path / "log").write_bytes(b"a\n")
    for target, cause in (("/dev/full", b"No space"), (tmp_path / "log", b"also the output")):
        with open(target, "ab") as output:
            done = udz("grep", "a", "log", stdout=output)
        assert done.returncode == 2 and cause in done.stderr


@pytest.mark.parametrize(
    ("variables", "is_utf8"), [({}, False), ({"LANG": "C.UTF-8"}, True), ({"LC_ALL": "C"}, False)]
)
def test_the_locale_is_the_one_that_grep_would_see(variables, is_utf8, udz):
    others = {
        key: value for key, value in os.environ.items() if not key.startswith(("LC_", "LANG"))
    }
    done = udz("grep", "-x", ".", input="é\n".encode(), env=others | variables)
    assert done.returncode == (0 if is_utf8 else 1)


def test_a_plain_string_loads_no_engine_and_no_typer(udz):
    environment = {**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}
    done = udz("grep", "-n", "river", input=PACKERS["udz"](BOOK), env=environment)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.decode().splitlines()}
    assert done.returncode == 0 and "udooc_cli.query.skipping" in loaded
    assert not loaded & {"typer", "rich", "hyperscan", "udooc_cli.query.matching.backtracking"}


def test_memory_does_not_grow_with_the_text(tmp_path):
    """160 MiB with no newline, which as binary data is short lines."""
    (tmp_path / "zeros").write_bytes(udooc_cli.compress(bytes(4 << 20), 1) * 40)
    measure = "import resource, subprocess, sys; print(subprocess.call(sys.argv[1:]), "
    measure += "resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    command = [sys.executable, "-c", measure, UDZ, "grep", "-T2", "a", tmp_path / "zeros"]
    status, peak_kib = map(int, subprocess.check_output(command).split())
    assert status == 1 and peak_kib < 100 << 10


def test_a_newer_flag_takes_no_abbreviation_from_an_older_one(grep):
    assert grep(b"text\n", "--si", "text") == (0, b"", "")
