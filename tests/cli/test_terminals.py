"""What a person at a terminal is shown, and spared."""

import re
from subprocess import DEVNULL

import pytest

from cli.harness import PACKED_BOOK, failed, read_exactly, succeeded
from support.texts import noise

COLOUR = re.compile(rb"\x1b\[(\d+;)*(3|9)\d(;\d+)*m")
SUMMARY = r"udz: book -> book\.udz: 7\.5 KiB -> \d\.\d KiB \(\d\d\.\d%\)\n"


@pytest.mark.parametrize("command", ["compress", "-c book"])
def test_compressed_data_is_not_written_to_a_terminal(udz, terminal, book, command):
    failed(udz(*command.split(), stdout=terminal.fd), "stdout: is a terminal", "-f")
    assert terminal.raw() == b""


def test_force_writes_it(start, terminal, book):
    assert terminal.finish(start("udz", "-cf", "book", stdout=terminal.fd)) == 0
    assert terminal.raw().startswith(PACKED_BOOK[:4])


@pytest.mark.parametrize("command", ["-d", "decompress", "cat", "test", "info", "recover - -o x"])
def test_compressed_data_is_not_read_from_a_terminal(udz, terminal, command):
    failed(udz(*command.split(), stdin=terminal.fd), "stdin: is a terminal")


def test_force_reads_it(udz, terminal):
    terminal.type(b"\x04" * 4)
    failed(udz("-df", stdin=terminal.fd), "stdin: empty")


def test_typed_text_can_be_compressed(udz, terminal):
    terminal.type(b"typed\n\x04")
    typed = succeeded(udz("compress", stdin=terminal.fd))
    assert succeeded(udz("-d", input=typed)) == b"typed\n"


def test_bare_udz_prints_help(start, terminal):
    assert terminal.finish(start("udz", stdin=terminal.fd, stdout=terminal.fd)) == 0
    assert terminal.text().startswith("Usage: udz")


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("compress book", SUMMARY),
        ("test packed.udz", r"udz: packed\.udz: intact\n"),
        ("compress -q book", ""),
        ("book", ""),
        ("decompress -c packed.udz", ""),
    ],
)
def test_what_success_says_on_a_terminal(start, terminal, book, packed, command, said):
    assert terminal.finish(start("udz", *command.split(), stderr=terminal.fd)) == 0
    # On a loaded machine a bar may have come and gone first.
    assert re.fullmatch(said, terminal.text().rpartition("\r")[2])


@pytest.mark.parametrize("command", ["compress -v book", "-v book"])
def test_verbose_says_the_same_without_a_terminal(udz, book, command):
    assert re.fullmatch(SUMMARY, udz(*command.split()).stderr.decode())


@pytest.fixture
def stalled(start, terminal, tmp_path):
    """Start a compression that stays long because its output is not read."""

    def begin(name="big"):
        (tmp_path / name).write_bytes(noise(6 << 20))
        command = ("udz", "compress", "-c", "--block-size", "256K", name)
        return start(*command, stdin=DEVNULL, stderr=terminal.fd)

    return begin


def test_long_work_shows_amount_rate_and_time_left_in_80_columns(stalled, terminal):
    process = stalled("[red]:cat:" + "long" * 20)
    terminal.wait_for(r"/6\.0 MiB")
    read_exactly(process.stdout, 2 << 20)
    line = terminal.wait_for(r"\[red]:cat:long[^\r]* \d\.\d/6\.0 MiB [\d.]+ .B/s \d\d:\d\d")[0]
    assert len(line) <= 80
    assert COLOUR.search(terminal.raw())


def test_the_bar_is_erased_before_the_summary(start, stalled, terminal):
    process = stalled()
    terminal.wait_for("MiB")
    start("cat", stdin=process.stdout, stdout=DEVNULL)
    assert terminal.finish(process) == 0
    assert terminal.raw().endswith(b"\x1b[2Kudz: big -> stdout: 6.0 MiB -> 6.1 MiB\r\n")


def test_no_color_is_heeded(stalled, terminal, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    stalled()
    terminal.wait_for("MiB")
    assert not COLOUR.search(terminal.raw())


def test_analyze_shows_progress(start, terminal, book, hook):
    hook("stall_in", "udooc_cli.paper.lempel_ziv", "lz77_rate")
    start("udz", "analyze", "book", "-g1", "--uw", "01", "--lz", stderr=terminal.fd)
    terminal.wait_for(r"LZ77 and LZ78 [^\r]* 1/2")
