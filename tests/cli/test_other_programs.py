"""udz in gzip's place, under the real programs that start a compressor."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import udooc_cli
from cli.harness import BIN, DEADLINE, PACKED_BOOK, listing, succeeded, unpacked
from support.texts import BOOK, LOG, ROOT, prose

MANUAL = (ROOT / "docs" / "cli.md").read_text(encoding="utf-8")


def recipe(title):
    """The first block of code under a title, so that what is tested is what is printed."""
    return re.search(rf"^\*\*{title}\*\*.*?```\w*\n(.*?)```", MANUAL, re.DOTALL | re.MULTILINE)[1]


@pytest.fixture
def tool(tmp_path):
    """Run another program. Where it is absent, or is not the expected one, the test is skipped."""

    def run(name, *arguments, needs=None, **options):
        path = shutil.which(name) or shutil.which(name, path="/usr/sbin:/sbin")
        if path is None:
            pytest.skip(f"{name} is not installed")
        options |= {"capture_output": True, "cwd": tmp_path, "timeout": DEADLINE}
        if needs and needs not in subprocess.run([path, "--help"], **options).stdout:
            pytest.skip(f"this {name} has no {needs.decode()}")
        return succeeded(subprocess.run([path, *arguments], **options))

    return run


@pytest.mark.parametrize(
    ("title", "program", "mark"),
    [("GNU tar", "tar", b"--use-compress-program"), ("bsdtar", "bsdtar", b"libarchive")],
)
def test_tar(tool, tmp_path, title, program, mark):
    tool(program, "--version", needs=mark)
    (book := tmp_path / "books" / "book").parent.mkdir()
    book.write_bytes(BOOK)
    *packing, unpacking = recipe(title).splitlines()
    for line in packing:
        tool("sh", "-c", f"rm -f books.tar.udz; {line}")
        assert BOOK in unpacked(tmp_path / "books.tar.udz")
    book.unlink()
    tool("sh", "-c", unpacking)
    assert book.read_bytes() == BOOK


@pytest.mark.parametrize("program", ["tar", "bsdtar"])
def test_tar_does_not_know_the_suffix(tool, tmp_path, book, program):
    tool(program, "-acf", "books.tar.udz", "book")
    assert BOOK in (tmp_path / "books.tar.udz").read_bytes()


def test_pandas_does_not_know_the_suffix(tmp_path):
    frame = pytest.importorskip("pandas").DataFrame({"town": ["Köln", "Oslo"], "rank": [1, 2]})
    frame.to_csv(tmp_path / "table.csv.udz", index=False)
    assert (tmp_path / "table.csv.udz").read_bytes().startswith(b"town,rank")


def test_sort(tool, monkeypatch, tmp_path):
    lines = prose(120_000).splitlines()
    # Through a script that keeps count, since a sort that fits in memory starts no compressor.
    (script := tmp_path / "counted").write_text('#!/bin/sh\necho "udz$1" >> calls\nexec udz "$@"\n')
    script.chmod(0o755)
    monkeypatch.setenv("LC_ALL", "C")
    flags = ("-S", "64K", "-T", ".", f"--compress-program={script}")
    result = tool("sort", *flags, input=b"\n".join(lines), needs=b"--compress-program")
    assert result.splitlines() == sorted(lines)
    assert set((tmp_path / "calls").read_text().split()) == {"udz", "udz-d"}


def test_logrotate(tool, tmp_path):
    (logs := tmp_path / "logs").mkdir(0o755)
    (config := tmp_path / "config").write_text(
        f'"{logs}/app.log" {{\n rotate 2\n compress\n compresscmd {BIN}/udz\n'
        f" uncompresscmd {BIN}/unudz\n compressext .udz\n"
        " mail nobody\n}\n"
    )
    config.chmod(0o644)
    # An expiring log is handed to this script, through uncompresscmd. No mail is sent.
    (mailer := tmp_path / "mailer").write_text(f"#!/bin/sh\ncat > '{tmp_path}/expired'\n")
    mailer.chmod(0o755)
    for content in (BOOK, LOG, b"newest\n"):
        (logs / "app.log").write_bytes(content)
        tool("logrotate", "--force", "--state", "state", "--mail", mailer, "config")
    assert listing(logs) == {"app.log.1.udz", "app.log.2.udz"}
    assert unpacked(logs / "app.log.2.udz") == LOG
    assert (tmp_path / "expired").read_bytes() == BOOK


def test_moving_a_logrotate_folder_over(tool, tmp_path):
    (logs := tmp_path / "app").mkdir(0o755)

    def here(text):
        return text.replace("/var/log/app", str(logs)).replace("/usr/local/bin", str(BIN))

    def rotate(settings, content, when):
        (config := tmp_path / "config").write_text(here(settings))
        config.chmod(0o644)
        (logs / "app.log").write_bytes(content)
        os.utime(logs / "app.log", (when, when))
        tool("logrotate", "--force", "--state", "state", "config")

    for when, content in enumerate((BOOK, LOG), 1):
        rotate("/var/log/app/app.log {\n rotate 7\n compress\n}\n", content, when)
    assert listing(logs) == {"app.log.1.gz", "app.log.2.gz"}
    (logs / "app.log").write_bytes(b"live\n")
    commands = here(recipe("Moving a logrotate folder over"))
    total, count = tool("sh", "-ec", f"exec 2>&1\n{commands}").splitlines()
    assert b"converted 2 files" in total and int(count) == (BOOK + LOG).count(b"\n") + 1
    rotate(recipe("logrotate"), b"live\n", 3)
    assert len(listing(logs)) == 3
    assert [unpacked(logs / f"app.log.{n}.udz") for n in (3, 2, 1)] == [BOOK, LOG, b"live\n"]


def test_a_dump_whose_producer_died_does_not_replace_the_last(tool, tmp_path):
    def dump(producer):
        return tool(
            "bash", "-c", f"pg_dump() {{ {producer}; }}\n{recipe('A database dump')}echo $?"
        )

    assert dump("echo whole") == b"0\n"
    assert dump("echo half; return 9") == b"9\n"
    assert unpacked(tmp_path / "shop.sql.udz") == b"whole\n"
    assert unpacked(tmp_path / "shop.sql.udz.new") == b"half\n"


def test_git_shows_differences_in_text(tool, tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    tool("git", "init", "-q")
    tool("sh", "-ec", recipe("git diff"))
    for name in ("a.udz", "-r.udz"):
        (tmp_path / name).write_bytes(udooc_cli.compress(b"a line\n"))
        tool("git", "add", "--", name)
        (tmp_path / name).write_bytes(udooc_cli.compress(b"another\n"))
        assert tool("git", "diff", "--", name).endswith(b"\n-a line\n+another\n")


def test_less(tool, tmp_path, book):
    def less(arguments):
        return tool("bash", "-c", f"{recipe('less')}less {arguments}")

    tool("less", "--version")
    contents = {
        "-a $b.UDZ": PACKED_BOOK,
        "cut.udz": PACKED_BOOK[:-1],
        "empty.udz": udooc_cli.compress(b""),
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    assert less("-- -a*") == less("book") == BOOK
    assert less("empty.udz") == b""
    assert b"udz: cut.udz: truncated" in less("cut.udz")
    assert less("-f <(seq 3)") == b"1\n2\n3\n"


def imported(result):
    """The modules of a run under PYTHONPROFILEIMPORTTIME."""
    assert result.returncode == 0
    return {line.rpartition("|")[2].strip() for line in result.stderr.decode().splitlines()}


@pytest.mark.parametrize("flags", ["-c book", "-dc packed.udz", "--rm book"])
def test_the_filter_imports_nothing_slow(tmp_path, book, packed, flags):
    # Without site, because an editable install's finder imports re by itself.
    command = [sys.executable, "-S", "-X", "importtime", "-c", "from udooc_cli import __main__"]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(Path(udooc_cli.__file__).parent.parent), *sys.path])
    }
    result = subprocess.run(
        [*command, *flags.split()], capture_output=True, cwd=tmp_path, env=environment
    )
    modules = imported(result)
    assert "udooc_cli.cli.jobs.batch" in modules
    assert not modules & {"typing", "re", "dataclasses", "pathlib"}
    # Compressing holds its result against zstd, whose module needs enum. Reading prose does not.
    assert "-d" not in flags or not modules & {"enum", "udooc_cli.kernels.zstd"}


@pytest.mark.parametrize(
    ("command", "unused"),
    [
        ("udz -c book", {"typer", "rich"}),
        ("unudz -c packed.udz", {"typer", "rich"}),
        ("udz compress book", {"typer", "rich", "udooc_cli.archive.reader"}),
        ("udz cat packed.udz --length 9", {"typer", "rich", "udooc_cli.encoder.writer"}),
        ("udz info packed.udz", {"udooc_cli.paper", "udooc_cli.code"}),
    ],
)
def test_the_executable_imports_only_what_it_uses(udz, book, packed, monkeypatch, command, unused):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    program, *arguments = command.split()
    modules = imported(udz(*arguments, program=program))
    assert "udooc_cli.cli.files.inputs" in modules
    assert not modules & {"bitarray", *unused}
