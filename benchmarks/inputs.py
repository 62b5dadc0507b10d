"""What is measured: the public files, in sets and as text of any length."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import count, cycle
from pathlib import Path
from string import ascii_lowercase

from benchmarks import debian, unseen

CORPUS = Path(os.environ.get("UDZ_CORPUS", "../shared/corpus"))
RECORDS = CORPUS.absolute().parent / "records"
EVERYDAY = CORPUS.absolute().parent / "everyday"
WIDER = CORPUS.absolute().parent / "wider"
# Below 1 it shrinks every input, to try the benchmarks' own code quickly.
SCALE = float(os.environ.get("UDZ_BENCH_SCALE", "1"))

EVERYDAY_SET, RECORD_SET, SOURCE_SET, PROSE_SET = "everyday", "records", "source and HTML", "prose"
WIDER_SET, UNSEEN_SET = "wider", "unseen"
_PROSE = ("dickens", "bible.txt", "world192.txt", "wordnet", "wikipedia")
_NOT_TEXT = ("fireworks.jpeg", "kennedy.xls", "ptt5", "random.txt")

Files = dict[str, bytes]


def scaled(amount: int) -> int:
    return max(round(amount * SCALE), 1)


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(scaled(path.stat().st_size))


def _names_in(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.iterdir() if path.is_file() and path.suffix != ".md")


def corpus_file(name: str) -> bytes:
    return _read(CORPUS / name)


@cache
def prose_files() -> Files:
    return {name: corpus_file(name) for name in _PROSE}


@cache
def record_files() -> Files:
    return {name: _read(RECORDS / name) for name in _names_in(RECORDS)}


@cache
def wider_files() -> Files:
    return {name: _read(WIDER / name) for name in _names_in(WIDER)}


def unseen_files(kind: str | None = None) -> Files:
    return {path.name: _read(path) for path in unseen.paths(kind)}


@cache
def everyday_files() -> Files:
    return {name: _read(EVERYDAY / name) for name in _names_in(EVERYDAY)}


def source_files() -> Files:
    """All three tars or none, since a mean over fewer would pass for that of the set."""
    if all(tar.is_file() for tar in debian.TARS):
        return {tar.name: _read(tar) for tar in debian.TARS}
    print(f"\nThe set of {SOURCE_SET} was not measured: its tars are not in {debian.CACHE}.")
    return {}


def tuned_sets() -> dict[str, Files]:
    sets = {
        WIDER_SET: wider_files(),
        EVERYDAY_SET: everyday_files(),
        RECORD_SET: record_files(),
        SOURCE_SET: source_files(),
        PROSE_SET: prose_files(),
    }
    return {title: files for title, files in sets.items() if files}


def main_sets() -> dict[str, Files]:
    """The unseen set leads, if it is there."""
    files = unseen_files()
    return ({UNSEEN_SET: files} if files else {}) | tuned_sets()


def all_of(sets: dict[str, Files]) -> Files:
    return {f"{title}/{name}": data for title in sets for name, data in sets[title].items()}


def at_least(size: int, files: Files) -> Files:
    return {name: data for name, data in files.items() if len(data) >= scaled(size)}


def binary_files() -> Files:
    """The corpus has no program, so this machine's shell is added."""
    shell = Path(shutil.which("bash") or "/bin/sh")
    files = {name: corpus_file(name) for name in _NOT_TEXT}
    return {f"{shell.name}, the program": _read(shell)} | files


def other_text() -> Files:
    """What is left of the corpus: short prose and logs, other scripts, and XML."""
    taken = {*_PROSE, *_NOT_TEXT}
    return {name: corpus_file(name) for name in _names_in(CORPUS) if name not in taken}


def starts(files: Files, size: int) -> Files:
    return {name: data[:size] for name, data in files.items()}


def joined(make_line: Callable[[int], str], size: int) -> bytes:
    """Lines 1, 2 and so on, until there are `size` bytes or a few more."""
    text, number = bytearray(), 0
    while len(text) < size:
        text += make_line(number := number + 1).encode()
    return bytes(text)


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
