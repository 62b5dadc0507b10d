"""What is measured: the public files, in sets and as text of any length."""

import io
import os
import sysconfig
import tarfile
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count, cycle
from pathlib import Path
from string import ascii_lowercase

CORPUS = Path(os.environ.get("UDZ_CORPUS", "../shared/corpus"))
RECORDS = CORPUS.absolute().parent / "records"
# Below 1 it shrinks every input, to try the benchmarks' own code quickly.
SCALE = float(os.environ.get("UDZ_BENCH_SCALE", "1"))

PROSE_SET = ("dickens", "bible.txt", "world192.txt", "wordnet", "wikipedia")
SHORT_LOGS = ("HDFS_2k.log", "OpenSSH_2k.log", "Linux_2k.log")
_NOT_THE_LIBRARY = {"site-packages", "dist-packages", "test", "tests", "idle_test"}

Files = dict[str, bytes]


def scaled(amount: int) -> int:
    return max(round(amount * SCALE), 1)


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(scaled(path.stat().st_size))


def _names_in(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.iterdir() if path.suffix != ".md")


def corpus_file(name: str) -> bytes:
    return _read(CORPUS / name)


@cache
def prose_files() -> Files:
    return {name: corpus_file(name) for name in PROSE_SET}


@cache
def record_files() -> Files:
    return {name: _read(RECORDS / name) for name in _names_in(RECORDS)}


def short_logs() -> Files:
    return {name: corpus_file(name) for name in SHORT_LOGS}


@cache
def code_files() -> Files:
    return {"xml": corpus_file("xml"), "python.tar": _python_library()}


def other_files() -> Files:
    """What is left of the corpus: short prose, other scripts, and data that is not text."""
    taken = {*PROSE_SET, *SHORT_LOGS, "xml"}
    return {name: corpus_file(name) for name in _names_in(CORPUS) if name not in taken}


def _python_library() -> bytes:
    """A tar of this Python's library source without its tests, with no dates or owners."""
    root, archive = Path(sysconfig.get_path("stdlib")), io.BytesIO()
    paths: list[Path] = []
    for folder, folders, names in os.walk(root):
        folders[:] = set(folders) - _NOT_THE_LIBRARY
        paths += (Path(folder, name) for name in names if name.endswith(".py"))
    with tarfile.open(fileobj=archive, mode="w") as tar:
        for path in sorted(paths)[: scaled(len(paths))]:
            member, source = tarfile.TarInfo(path.relative_to(root).as_posix()), path.read_bytes()
            member.size = len(source)
            tar.addfile(member, io.BytesIO(source))
    return archive.getvalue()


def prose_pieces(size: int) -> Iterator[bytes]:
    """Copies of the prose set, with the letters rotated further in each, so that few repeat."""
    letters = ascii_lowercase.encode()
    turns = (bytes.maketrans(letters, letters[n % 26 :] + letters[: n % 26]) for n in count())
    return _first(size, (text.translate(turn) for turn in turns for text in prose_files().values()))


def record_pieces(size: int) -> Iterator[bytes]:
    """The records over and over. A round of them is longer than a block or a peer's window."""
    return _first(size, cycle(record_files().values()))


def _first(size: int, pieces: Iterable[bytes]) -> Iterator[bytes]:
    for piece in pieces:
        yield piece[:size]
        if (size := size - len(piece)) <= 0:
            return


def prose(size: int) -> bytes:
    return b"".join(prose_pieces(size))


def records(size: int) -> bytes:
    return b"".join(record_pieces(size))


def write_prose(path: Path, size: int) -> Path:
    return _write(path, prose_pieces(size))


def write_records(path: Path, size: int) -> Path:
    return _write(path, record_pieces(size))


def _write(path: Path, pieces: Iterable[bytes]) -> Path:
    with path.open("wb") as file:
        file.writelines(pieces)
    return path
