import gzip
import random
import subprocess
import sys
from pathlib import Path

import pytest

from tables.generated import picked, random_rows, written
from udooc_cli import compress

ROWS = random_rows(random.Random(0), 4000, 9)


@pytest.mark.parametrize("pack", [compress, gzip.compress, bytes])
def test_a_file_and_a_pipe(udz, tmp_path, pack):
    (tmp_path / "table").write_bytes(packed := pack(written(ROWS)))
    for done in udz("cut", "-f", "name7,3", "table"), udz("cut", "-fname7,3", input=packed):
        assert (done.returncode, done.stderr) == (0, b"")
        assert done.stdout == written(picked(ROWS, [7, 2]))


def test_several_files_have_one_header_and_one_that_fails_stops_no_other(udz, tmp_path):
    for name, text in {"1": b"a,b\n1,2", "2": b"x,\x1by\n3,4\n", "3": b"b,c,a\n5,6,7\n"}.items():
        (tmp_path / name).write_bytes(compress(text))
    done = udz("cut", "-f", "b,a", "1", "2", "3")
    assert (done.returncode, done.stdout) == (1, b"b,a\n2,1\n5,7\n")
    assert done.stderr == b"udz: 2: no column is named 'b'; there are 'x', '\\x1by'\n"
    assert udz("cut", "-f", "1", "1", "1").stdout == b"a\n1\n1\n"
    assert udz("cut", "-f", "a", "--no-header", "1", "3").stdout == b"1\n7\n"


def test_a_title_that_no_name_confirms_is_left_out_with_a_warning(udz):
    done = udz("cut", "-f2", input=b"Report\na;b\n1;2\n")
    assert done.stdout == b"b\n2\n" and b"'Report'" in done.stderr
    assert udz("cut", "-qf2", "-d;", input=b"Report\na;b\n1;2\n").stderr == b""


def test_a_misspelt_key_prints_only_the_error(udz):
    done = udz("cut", "-f", "statos", input=b'{"status": 200}\n' * 99_999)
    assert (done.returncode, done.stdout) == (1, b"") and b"'status'" in done.stderr


def test_a_range_of_time(udz):
    log = b"".join(b'{"time": "2024-03-05T10:%02d:00", "n": %d}\n' % (n, n) for n in range(60))
    done = udz("cut", "-f", "n", "--since", "2024-03-05 10:58", input=compress(log))
    assert (done.stdout, done.stderr) == (b"58\n59\n", b"")


def test_a_range_of_time_in_a_table(udz):
    rows = [["note", "at", "n"]]
    rows += [[f"line\nand {n}" if n % 2 else "-", f"2024-03-05 10:{n:02}", n] for n in range(60)]
    table = compress(b"Title\r\n\r\n" + written(rows, delimiter=";"), block_size=333)
    done = udz("cut", "-fn,note", "--since=2024-03-05 10:31", "--until=+3m", input=table)
    assert (done.stdout, done.stderr) == (
        written(picked(rows[:1] + rows[32:35], [2, 0]), delimiter=";"),
        b"",
    )
    done = udz("cut", "-f3", "--no-header", "--since=2025-01-01", input=table)
    assert (done.returncode, done.stdout) == (0, b"") and b"2024-03-05 10:59" in done.stderr


@pytest.mark.parametrize("flags", [[], ["-f", ""], ["-f", '"a'], ["-f1", "-d", "ab"]])
def test_usage(udz, flags):
    done = udz("cut", *flags)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)


def test_a_quiet_pipe_gets_its_rows():
    command = [Path(sys.executable).with_name("udz"), "cut", "-f", "b"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b"a,b\n" + b"1,2\n" * 999)
        process.stdin.flush()
        assert process.stdout.read(2000) == b"b\n" + b"2\n" * 999
