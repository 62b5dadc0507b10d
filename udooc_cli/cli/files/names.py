"""Which files a run works on, and what their outputs are called."""

from __future__ import annotations

import os

from udooc_cli.cli.files.inputs import STDIN
from udooc_cli.cli.messages import Failure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from udooc_cli.cli.files.inputs import Input

SUFFIX = ".udz"
# The formats that udz writes, each with the suffixes from which other programs would expect it.
_PROMISES = {
    "udz": (SUFFIX,),
    "gzip": (".gz", ".tgz"),
    "xz": (".xz", ".txz"),
    "zstd": (".zst", ".zstd", ".tzst"),
}
_TEMPORARY_START, _TEMPORARY_END, _TEMPORARY_DIGITS = ".udz-", ".tmp", 16


def temporary_name() -> str:
    return _TEMPORARY_START + os.urandom(_TEMPORARY_DIGITS // 2).hex() + _TEMPORARY_END


def is_temporary(path: str) -> bool:
    name = os.path.basename(path)
    digits = name[len(_TEMPORARY_START) : -len(_TEMPORARY_END)]
    is_random = len(digits) == _TEMPORARY_DIGITS and not digits.strip("0123456789abcdef")
    return is_random and name == _TEMPORARY_START + digits + _TEMPORARY_END


def without_suffix(path: str, suffix: str) -> str | None:
    """None unless the name ends in `suffix` or in .udz, in any letter case."""
    for ending in (suffix, SUFFIX):
        stem, rest = path[: -len(ending)], path[-len(ending) :]
        if rest.lower() == ending.lower() and os.path.basename(stem) not in ("", ".", ".."):
            return stem
    return None


def find_compressed(path: str, suffix: str = SUFFIX) -> str:
    """`path`, unless no such file exists and one does with the suffix added."""
    if path == STDIN or not os.path.basename(path):
        return path
    endings = ("", suffix, SUFFIX, suffix.upper(), SUFFIX.upper())
    return next((path + ending for ending in endings if os.path.lexists(path + ending)), path)


def compressed_name(source: Input, suffix: str, *, force: bool) -> str:
    if (stem := without_suffix(source.path, suffix)) and not force:
        ending = source.path[len(stem) :]
        raise Failure(f"{source.name}: already ends in {ending}; -f compresses it again")
    return source.path + suffix


def decompressed_name(source: Input, suffix: str) -> str:
    if stem := without_suffix(source.path, suffix):
        # A file named - must not be taken for stdout.
        return os.path.join(os.curdir, stem) if stem == STDIN else stem
    from udooc_cli.container.foreign import foreign_format

    if name := foreign_format(os.pread(source.fd, 8, 0)):
        raise Failure(f"{source.name}: not a udz file: it is a {name} file")
    raise Failure(f"{source.name}: does not end in {suffix}; name the output with -o, or use -c")


def misnaming(path: str, written: str) -> str | None:
    """A warning, if the name promises another format than the one that is written under it."""
    for name, suffixes in _PROMISES.items():
        if name != written and path.lower().endswith(suffixes):
            command = "udz convert" if name == "udz" else f"udz convert --to {name}"
            cause = f"it is named as {name} data but holds {written} data"
            return f"{path}: warning: {cause}; `{command}` writes {name}"
    return None


def is_done(source: Input, output: str, other_time_ns: int | None = None) -> bool:
    """An output takes its input's time, so one that has it still stands for this input."""
    times = source.status.st_mtime_ns, other_time_ns
    return os.path.isfile(output) and os.stat(output).st_mtime_ns in times


class Rivals:
    """The sources of a run that want one name for their outputs, as a.gz and a.xz do.

    They are found before any work is done, so that which of them comes first makes no difference.
    """

    def __init__(
        self,
        paths: list[str],
        name_for: Callable[[str], str | None],
        wants: Callable[[str], bool] | None,
    ) -> None:
        """`wants` chooses among the files in folders, if the run goes through folders."""
        self._folders: dict[str, str] = {}
        claims: dict[str, dict[str, str]] = {}
        for path in paths:
            sources = [path]
            if wants and os.path.isdir(path):
                sources = [entry.path for entry in walk(path, lambda _: None) if wants(entry.path)]
            for source in sources:
                if (name := name_for(source)) and name != source:
                    claims.setdefault(self._place(name), {})[self._place(source)] = source
        self._claims = {name: sources for name, sources in claims.items() if len(sources) > 1}

    def refuse(self, source: Input, name: str) -> None:
        for place, other in self._claims.get(self._place(name), {}).items():
            if place != self._place(source.path) and _is_regular(other):
                cause = f"{other} would also become {name}, so both were skipped"
                raise Failure(f"{source.name}: {cause}; -o names another output")

    def _place(self, path: str) -> str:
        """The same for every spelling of one entry of a folder."""
        folder, name = os.path.split(path)
        if folder not in self._folders:
            self._folders[folder] = os.path.realpath(folder)
        return os.path.join(self._folders[folder], name)


def _is_regular(path: str) -> bool:
    return os.path.isfile(path) and not os.path.islink(path)


def walk(folder: str, on_error: Callable[[OSError], object]) -> Iterator[os.DirEntry[str]]:
    """All that is not a folder, in name order. Links are not followed."""
    folders = [folder]
    while folders:
        try:
            # Listed in full first, so that the outputs made on the way are not met.
            entries = sorted(os.scandir(folders.pop()), key=lambda entry: entry.name)
        except OSError as error:
            on_error(error)
            continue
        folders += [e.path for e in reversed(entries) if e.is_dir(follow_symlinks=False)]
        yield from (entry for entry in entries if not entry.is_dir(follow_symlinks=False))
