"""`udz cat --any`."""

import pytest

from cli.harness import DEADLINE, failed, read_exactly, succeeded
from support.packers import PACKERS
from support.texts import BOOK, LOG, noise, prose

TEXT = prose(400_000)
LINES = TEXT.splitlines(True)
KINDS = {
    **PACKERS,
    "plain": bytes,
    "gzip in udz": lambda text: PACKERS["udz"](PACKERS["gzip"](text)),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    for name, pack in KINDS.items():
        (folder / name).write_bytes(pack(TEXT))
    return folder


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", TEXT),
        ("--lines 3000:3002", b"".join(LINES[2999:3002])),
        ("--lines -2:", b"".join(LINES[-2:])),
        ("--lines 2:-2", b"".join(LINES[1:-1])),
        ("--offset 300000 --length 9", TEXT[300_000:300_009]),
        ("--offset -9", TEXT[-9:]),
    ],
    ids=range(6),
)
def test_every_format_whole_and_in_ranges(udz, folder, flags, expected):
    assert succeeded(udz("cat", "--any", "-r", folder, *flags.split())) == expected * len(KINDS)


@pytest.mark.parametrize("name", ["plain", "udz", "xz", "gzip in udz"])
def test_from_a_pipe(udz, folder, name):
    result = udz("cat", "--any", "--lines", "2:", input=(folder / name).read_bytes())
    assert succeeded(result) == b"".join(LINES[1:])


def test_plain_binary_data_comes_out_whole(udz, tmp_path):
    (tmp_path / "binary").write_bytes(data := b"\0\0" + noise(100_000))
    assert succeeded(udz("cat", "--any", "binary", "-", input=data)) == data * 2


@pytest.mark.parametrize(
    ("name", "data", "text", "cause"),
    [
        ("a.gz", PACKERS["gzip"](BOOK)[:-1], BOOK, "truncated"),
        ("a.udz", b"", b"", "empty"),
        ("a", b"7z\xbc\xaf\x27\x1c" + noise(99), b"", "7-Zip"),
    ],
    ids=range(3),
)
def test_it_goes_on_past_a_bad_file(udz, tmp_path, name, data, text, cause):
    (tmp_path / name).write_bytes(data)
    result = udz("cat", "--any", name, "-", input=LOG)
    failed(result, f"{name}: ", cause)
    assert result.stdout == text + LOG


@pytest.mark.parametrize("name", ["plain", "udz"])
def test_following_the_live_log_after_its_history(start, tmp_path, name):
    (tmp_path / "old.gz").write_bytes(PACKERS["gzip"](BOOK))
    (live := tmp_path / "live").write_bytes(KINDS[name](LOG))
    process = start("udz", "cat", "--any", "--follow", "old.gz", "live")
    assert read_exactly(process.stdout, len(BOOK + LOG)) == BOOK + LOG
    with live.open("ab") as file:
        file.write(KINDS[name](b"new\n"))
    assert read_exactly(process.stdout, 4) == b"new\n"


def test_another_format_is_read_once_and_not_followed(udz, folder):
    assert succeeded(udz("cat", "--any", "--follow", folder / "gzip")) == TEXT


@pytest.mark.parametrize("name", ["zstd", "gzip in udz"])
def test_text_is_not_held_back_while_a_pipe_is_quiet(start, name):
    process = start("udz", "cat", "--any")
    for text in (BOOK, b"new\n"):
        process.stdin.write(KINDS[name](text))
        assert read_exactly(process.stdout, len(text)) == text
    process.stdin.close()
    assert process.wait(DEADLINE) == 0
