"""`udz cat` and `udz grep` with a range."""

import gzip
import os
import re
import shutil
import subprocess
from datetime import datetime

import pytest

from cli.harness import BIN, failed, read_exactly, succeeded
from support.damage import blocks_of, payload_start
from support.texts import ROOT, SAMPLES
from times.logs import entries, lines_between, text_between, text_of
from udooc_cli import compress

LOG = entries("kafka", 2000, jitter=3000)
SINCE, UNTIL = datetime(2024, 1, 1, 1), datetime(2024, 1, 1, 3)
RANGE = ["--since", "2024-01-01 01:00", "--until=2024-01-01T03"]
SPAN = b"no line is in the range; the times that were read run from %s to %s" % tuple(
    f"{end(entry.time for entry in LOG):%F %T}".encode() for end in (min, max)
)


@pytest.fixture(autouse=True)
def log_file(tmp_path):
    (tmp_path / "log.udz").write_bytes(compress(text_of(LOG), 1, block_size=30_000))


def test_cat_reads_files_of_any_format_and_pipes(udz, tmp_path):
    (tmp_path / "log.gz").write_bytes(gzip.compress(text_of(LOG)))
    (tmp_path / "log").write_bytes(text_of(LOG))
    packed = (tmp_path / "log.udz").read_bytes()
    result = udz("cat", "--any", "log.udz", "log.gz", "-", "log", *RANGE, input=packed)
    assert succeeded(result) == text_between(LOG, SINCE, UNTIL) * 4


def expected_by_grep(pattern, *, invert=False, before=0, after=0, most=None):
    lines = lines_between(LOG, SINCE, UNTIL)
    selected = [number for number, _, text in lines if (pattern in text) != invert][:most]
    shown = {each for number in selected for each in range(number - before, number + after + 1)}
    output, last = b"", None
    for number, offset, text in (line for line in lines if line[0] in shown):
        mark = b":" if number in selected else b"-"
        output += b"--\n" * bool(last and number > last + 1 and before + after)
        output, last = output + b"%d%s%d%s%s" % (number, mark, offset, mark, text), number
    return output


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("-v", {"invert": True}),
        ("-m7", {"most": 7}),
        ("-C3", {"before": 3, "after": 3}),
        ("-v -B40", {"invert": True, "before": 40}),
        ("-m9 -A30", {"most": 9, "after": 30}),
    ],
)
def test_grep_keeps_numbers_offsets_and_context_true(udz, flags, options):
    result = udz("grep", "-nb", *flags.split(), "timeout", "log.udz", *RANGE)
    assert succeeded(result) == expected_by_grep(b"timeout", **options)


def test_grep_counts_and_lists_by_the_range(udz):
    count = expected_by_grep(b"timeout", invert=True).count(b"\n")
    assert succeeded(udz("grep", "-vc", "timeout", "log.udz", *RANGE)) == b"%d\n" % count
    result = udz("grep", "-L", "timeout", "log.udz", "--until", "2020-01-01")
    assert (result.stdout, result.stderr) == (b"log.udz\n", b"udz: " + SPAN + b"\n")


def test_grep_with_records_that_end_in_nul(udz):
    records = b"".join(entry.text[:-1] + b"\0" for entry in LOG)
    wanted = b"".join(each.text[:-1] + b"\0" for each in LOG if SINCE <= each.time < UNTIL)
    assert succeeded(udz("grep", "-z", "INFO", *RANGE, input=records)) == wanted


def test_only_a_nul_in_the_range_makes_a_file_binary(udz):
    text = b"2024-01-01 00:00 a\0\n2024-01-01 02:00 b\n"
    assert succeeded(udz("grep", "b", *RANGE, input=text)) == b"2024-01-01 02:00 b\n"
    result = udz("grep", "a", "--until", "2024-01-02", input=text)
    assert (result.stdout, result.returncode) == (b"", 0) and b"binary file" in result.stderr


@pytest.mark.parametrize(("command", "status"), [(["cat"], 1), (["grep", "-h", ""], 2)])
def test_a_file_with_no_times_is_named_and_the_others_are_read(udz, tmp_path, command, status):
    (tmp_path / "prose.udz").write_bytes(compress(b"Once upon a time.\n"))
    result = udz(*command, "prose.udz", "log.udz", *RANGE)
    failed(result, "prose.udz: no times were found", status=status)
    assert result.stdout == text_between(LOG, SINCE, UNTIL)


def test_cat_says_that_a_file_is_truncated(udz, tmp_path):
    result = udz("cat", *RANGE, input=(tmp_path / "log.udz").read_bytes()[:-2000])
    failed(result, "truncated")
    assert result.stdout == text_between(LOG, SINCE, UNTIL)


def test_cat_goes_on_past_damage_and_says_what_it_left_out(udz):
    packed = bytearray(compress(text_of(LOG), 1, block_size=30_000, parity=0))
    blocks = blocks_of(bytes(packed))
    at = payload_start(blocks[len(blocks) // 2])
    packed[at : at + 500] = bytes(500)
    result = udz("cat", "--since", "2000-01-01", input=bytes(packed))
    failed(result, "left out: the lines at output bytes")
    assert result.stdout.startswith(LOG[0].text) and result.stdout.endswith(LOG[-1].text)


@pytest.mark.parametrize("command", [["cat"], ["grep", ""]])
def test_disorder_is_a_warning(udz, command):
    result = udz(*command, "log.udz", "--sorted", *RANGE)
    failed(result, "log.udz: warning: it is not sorted", status=0)
    assert result.stdout == text_between(LOG, SINCE, UNTIL)


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["cat", "--since", "noon"], "--since: 'noon' is not a time"),
        (["grep", "x", "--until", "2024-13-01"], "--until: '2024-13-01' is not a time"),
        (["cat", "--since", "1h ago", "--until", "2h ago"], "ends before it starts"),
        (["cat", "--sorted"], "--sorted needs"),
        (["cat", *RANGE, "--lines", "1:5"], "cannot be used with"),
        (["cat", *RANGE, "--follow"], "cannot be used with"),
    ],
)
def test_mistakes_are_refused(udz, arguments, phrase):
    failed(udz(*arguments, "log.udz"), phrase, status=2)


@pytest.mark.parametrize("command", [["cat"], ["grep", "ok"]])
def test_lines_of_a_live_pipe_come_as_they_are_written(command):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([BIN / "udz", *command, "--since", "3h ago"], **pipes) as process:
        for _ in range(3):
            line = f"{datetime.now():%b %d %T} host ok\n".encode()
            process.stdin.write(line)
            assert read_exactly(process.stdout, len(line)) == line
    assert process.returncode == 0


def test_the_manuals_example_is_true(tmp_path):
    page = (ROOT / "docs" / "times.md").read_text(encoding="utf-8")
    (transcript,) = re.findall(r"```console\n(.*?)```", page, re.DOTALL)
    shutil.copytree(SAMPLES, tmp_path / "samples")
    script = "\n".join(re.findall(r"^\$ (.*)\n", transcript, re.MULTILINE))
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    output = subprocess.check_output(
        ["sh", "-ec", script], cwd=tmp_path, env=environment, text=True
    )
    assert output == re.sub(r"(?m)^\$ .*\n", "", transcript)
