"""Dying by a signal: at once, in silence, and with nothing left behind."""

import base64
import fcntl
import os
import signal
import struct
import termios

import pytest

import udooc_cli
from cli.harness import (
    DEADLINE,
    PACKED_BOOK,
    listing,
    read_exactly,
    temporary_file,
    unpacked,
    wait_for,
)
from support.texts import BOOK, noise, prose

# Far longer than dying takes, and shorter than the work that is interrupted.
PROMPTLY = 3


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize(
    ("command", "data"), [("compress", BOOK), ("-d", PACKED_BOOK)], ids=["command", "filter"]
)
def test_a_signal_removes_the_temporary_file(start, tmp_path, command, data, number):
    process = start("udz", command, "-o", "out")
    process.stdin.write(data)
    temporary_file(tmp_path)
    process.send_signal(number)
    assert process.wait(DEADLINE) == -number
    assert process.stderr.read() == b""
    assert listing(tmp_path) == set()


@pytest.mark.parametrize("command", ["udz compress", "unudz", "udz grep a", "udz --help"])
@pytest.mark.parametrize("modules", ["1", "2", "4", "9"])
def test_ctrl_c_during_start_up_is_silent(start, hook, command, modules):
    hook("interrupt_at_import", modules)
    process = start(*command.split())
    assert process.communicate(timeout=DEADLINE) == (b"", b"")
    assert process.returncode == -signal.SIGINT


def test_under_nohup_a_hangup_changes_nothing(start, tmp_path):
    process = start("nohup", "udz", "-o", "out")
    temporary_file(tmp_path)
    process.send_signal(signal.SIGHUP)
    process.communicate(BOOK, timeout=DEADLINE)
    assert process.returncode == 0
    assert unpacked(tmp_path / "out") == BOOK


@pytest.mark.parametrize(
    ("command", "make", "shown"),
    [
        ("compress big --rm -9 -T1 --block-size 32M", lambda: prose(1 << 20) * 32, "MiB"),
        ("bench big --codec xz-9", lambda: base64.b64encode(noise(9 << 20)), "xz-9"),
    ],
    ids=["compress", "bench"],
)
def test_ctrl_c_does_not_wait_for_a_slow_block(start, terminal, tmp_path, command, make, shown):
    (tmp_path / "big").write_bytes(make())
    process = start("udz", *command.split(), stderr=terminal.fd)
    # Ten frames of the bar, so that the signal does not land among the quick first steps.
    wait_for(lambda: terminal.text().count(shown) >= 10)
    process.send_signal(signal.SIGINT)
    assert process.wait(PROMPTLY) == -signal.SIGINT
    assert listing(tmp_path) == {"big"}
    assert "Traceback" not in terminal.text()
    assert terminal.raw().rfind(b"\x1b[?25h") > terminal.raw().rfind(b"\x1b[?25l"), "no cursor"


@pytest.mark.parametrize(
    "command",
    ["-c book", "cat packed.udz", "info packed.udz", "info --json packed.udz", "--help", "-V"],
)
def test_a_closed_pipe_is_a_quiet_death(udz, book, packed, command):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        result = udz(*command.split(), stdout=pipe)
    assert (result.returncode, result.stderr) == (-signal.SIGPIPE, b"")


def test_running_out_of_cpu_time_removes_the_temporary_file(start, tmp_path):
    process = start("sh", "-c", "ulimit -c 0; exec udz -o out")
    temporary_file(tmp_path)
    process.send_signal(signal.SIGXCPU)
    assert process.wait(DEADLINE) == -signal.SIGXCPU
    assert listing(tmp_path) == set()


def drained(pipe):
    return not struct.unpack("i", fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)))[0]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_under_flush_after_a_signal_first_finishes_the_stream(start, number):
    process = start("udz", "--flush-after", "1000")
    process.stdin.write(b"read\n")
    wait_for(lambda: drained(process.stdin))
    process.send_signal(signal.SIGSTOP)
    process.stdin.write(b"still in the pipe\n")
    for sent in (number, signal.SIGCONT):
        process.send_signal(sent)
    assert process.wait(DEADLINE) == -number
    assert udooc_cli.decompress(process.stdout.read()) == b"read\nstill in the pipe\n"
    assert process.stderr.read() == b""


def test_a_later_signal_does_not_wait_for_an_output_that_nobody_reads(start, tmp_path):
    (tmp_path / "big").write_bytes(noise(3 << 20))
    process = start("udz", "-c", "--flush-after", "1", "big")
    read_exactly(process.stdout, 1)
    wait_for(lambda: process.terminate() or process.poll())
    assert process.returncode == -signal.SIGTERM
