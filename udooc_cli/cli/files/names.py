"""Which files a run works on, and what their outputs are called."""

from __future__ import annotations

import os

from udooc_cli.cli.messages import Failure
from udooc_cli.container.foreign import foreign_format

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from udooc_cli.cli.files.inputs import Input

SUFFIX = ".udz"


def has_suffix(path: str) -> bool:
    name = os.path.basename(path)
    return name.endswith(SUFFIX) and name != SUFFIX


def compressed_name(source: Input, *, force: bool) -> str:
    if has_suffix(source.path) and not force:
        raise Failure(f"{source.name}: already ends in {SUFFIX}; -f compresses it again")
    return source.path + SUFFIX


def decompressed_name(source: Input) -> str:
    if has_suffix(source.path):
        return source.path.removesuffix(SUFFIX)
    if name := foreign_format(os.pread(source.fd, 8, 0)):
        raise Failure(f"{source.name}: not a udz file: it is a {name} file")
    raise Failure(f"{source.name}: does not end in {SUFFIX}; name the output with -o, or use -c")


def is_done(source: Input, output: str) -> bool:
    """An output takes its input's time, so one that has it still stands for this input."""
    return os.path.isfile(output) and os.stat(output).st_mtime_ns == source.status.st_mtime_ns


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
