"""Several files, folders, and odd names."""

import os

import pytest

from cli.harness import failed, listing, succeeded, unpacked
from support.texts import BOOK, LOG

ODD_NAMES = [
    b"a b",
    b"-d",
    b"[red]x[1]",
    b"*",
    b"line\nbreak",
    b"caf\xe9",
    "漢字".encode(),
    b".udz",
]
LOCALES = {
    "utf-8": {},
    "ascii": {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
    "missing": {"LC_ALL": "xx_XX.ISO-8859-1"},
}


@pytest.fixture
def tree(tmp_path):
    (tmp_path / "tree/deep/er").mkdir(parents=True)
    (tmp_path / "tree/book").write_bytes(BOOK)
    (tmp_path / "tree/deep/er/log").write_bytes(LOG)
    return tmp_path / "tree"


@pytest.mark.parametrize(
    ("command", "good", "made"),
    [("compress", "book", "book.udz"), ("-d", "packed.udz", "packed")],
)
def test_a_run_goes_on_past_a_failure(udz, tmp_path, book, packed, command, good, made):
    failed(udz(command, "absent", good), "absent: No such file or directory")
    assert (tmp_path / made).exists()


def test_testing_gives_each_file_its_verdict(udz, book, packed):
    result = udz("test", "-v", "book", "packed.udz")
    assert result.returncode == 1
    assert result.stderr == b"udz: book: not a udz file\nudz: packed.udz: intact\n"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("compress packed.udz", "packed.udz: already ends in .udz"),
        ("decompress book", "book: does not end in .udz"),
        ("compress tree", "tree: is a folder; -r walks folders"),
        ("info tree", "tree: is a folder\n"),
        ("compress book -o absent/out", "absent/out: No such file or directory"),
        ("compress book -f -o tree", "tree: Is a directory"),
    ],
)
def test_a_name_that_will_not_do(udz, tmp_path, book, packed, tree, command, message):
    before = listing(tmp_path)
    failed(udz(*command.split()), message)
    assert listing(tmp_path) == before


def test_a_folder_makes_a_round_trip(udz, tree):
    succeeded(udz("compress", "-r", "--rm", "tree"))
    assert listing(tree) == {"book.udz", "deep/er/log.udz"}
    succeeded(udz("test", "-r", "tree"))
    assert succeeded(udz("cat", "-r", "tree")) == BOOK + LOG
    succeeded(udz("-dr", "--rm", "tree"))
    assert listing(tree) == {"book", "deep/er/log"}
    assert (tree / "deep/er/log").read_bytes() == LOG


@pytest.mark.parametrize("flags", ["-rv", "-drv"])
def test_a_second_walk_does_nothing(udz, tree, flags):
    succeeded(udz("-r", "tree"))
    succeeded(udz(flags, "tree"))
    assert len(listing(tree)) == 4


def test_a_walk_does_not_take_a_stale_output_for_done(udz, tree):
    succeeded(udz("-r", "tree"))
    (tree / "book").write_bytes(b"second edition")
    os.utime(tree / "book", (1, 1))
    failed(udz("-r", "--rm", "tree"), "tree/book.udz: already exists")
    succeeded(udz("-rf", "tree"))
    assert unpacked(tree / "book.udz") == b"second edition"


def test_a_walk_skips_links_and_fifos_with_a_warning(udz, tmp_path, tree, book):
    (tree / "up").symlink_to(tmp_path)
    os.mkfifo(tree / "fifo")
    result = udz("-r", "tree")
    assert result.returncode == 0
    assert [line.split(b": ")[1] for line in result.stderr.splitlines()] == [
        b"tree/fifo",
        b"tree/up",
    ]
    assert not (tmp_path / "book.udz").exists()
    succeeded(udz("-rq", "tree"))


def test_a_walk_goes_on_past_a_folder_that_it_cannot_read(udz, tree, hook):
    (tree / "closed").mkdir()
    hook("fail", "scandir", "EACCES", "2")
    failed(udz("-r", "tree"), "Permission denied")
    assert unpacked(tree / "deep/er/log.udz") == LOG


@pytest.mark.parametrize("locale", LOCALES)
@pytest.mark.parametrize(("pack", "unpack"), [("compress", "decompress"), ("-6", "-d")])
def test_odd_names_make_a_round_trip(udz, tmp_path, locale, pack, unpack):
    paths = {name: tmp_path / os.fsdecode(name) for name in ODD_NAMES}
    for name, path in paths.items():
        path.write_bytes(name)
    for command, suffix in ((pack, b""), (unpack, b".udz")):
        names = [name + suffix for name in ODD_NAMES]
        result = udz(command, "-v", "--rm", "--", *names, env=os.environ | LOCALES[locale])
        assert (result.returncode, result.stderr.count(b"\n")) == (0, len(names))
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == {
        path: name for name, path in paths.items()
    }


@pytest.mark.parametrize(
    ("name", "shown"), [(b"a\n\x1b[31m\xff", r"udz: a\n\x1b[31m\xff: "), (b"", "udz: '': ")]
)
def test_an_odd_name_in_an_error_is_legible(udz, name, shown):
    failed(udz(name), shown)
