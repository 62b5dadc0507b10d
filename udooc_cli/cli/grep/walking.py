"""The files that a `udz grep` command line stands for."""

from __future__ import annotations

import os

from udooc_cli.cli.files.inputs import STDIN
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from udooc_cli.cli.flags.model import Chosen


class Walker:
    def __init__(
        self,
        chosen: Chosen,
        on_error: Callable[[str, OSError], None],
        on_loop: Callable[[str], None],
    ) -> None:
        """`on_loop` is told of each link that leads back to a folder above it."""
        self._follows_links = "follows_links" in chosen
        self._is_recursive = self._follows_links or "recursive" in chosen
        self._globs: list[tuple[bool, str]] = chosen.get("globs", [])
        self._folder_globs = [(False, glob.rstrip("/")) for glob in chosen.get("folder_globs", [])]
        self._on_error, self._on_loop = on_error, on_loop

    def files(self, paths: list[str]) -> Iterator[tuple[str, bool]]:
        """Each path, and whether it was found in a folder."""
        if not paths and self._is_recursive:
            yield from ((path, True) for path in self._within(".", unsaid="./"))
        for path in paths or [STDIN] * (not self._is_recursive):
            tails = [path, *(path[at + 1 :] for at, char in enumerate(path) if char == "/")]
            is_folder = path != STDIN and os.path.isdir(path)
            globs = self._folder_globs if is_folder else self._globs
            if path != STDIN and os.path.exists(path) and not _is_wanted(tails, globs):
                continue
            if is_folder and self._is_recursive:
                yield from ((found, True) for found in self._within(path))
            else:
                yield path, False

    def _within(self, top: str, unsaid: str = "") -> Iterator[str]:
        """Depth first, in the order that the system lists them, as grep goes.

        `unsaid` is left off the start of each path.
        """
        open_folders = [(os.path.realpath(top), self._entries(top))]
        while open_folders:
            entry = next(open_folders[-1][1], None)
            if entry is None:
                open_folders.pop()
            elif entry.is_symlink() and not self._follows_links:
                continue
            elif os.path.isdir(entry):
                if not _is_wanted([entry.name], self._folder_globs):
                    continue
                real, path = os.path.realpath(entry), entry.path.removeprefix(unsaid)
                if any(real == above for above, _ in open_folders):
                    self._on_loop(path)
                else:
                    open_folders.append((real, self._entries(path)))
            elif (self._follows_links or entry.is_file()) and _is_wanted([entry.name], self._globs):
                yield entry.path.removeprefix(unsaid)

    def _entries(self, folder: str) -> Iterator[os.DirEntry[str]]:
        try:
            return iter(list(os.scandir(folder)))
        except OSError as error:
            self._on_error(folder, error)
            return iter(())


def _is_wanted(names: list[str], globs: list[tuple[bool, str]]) -> bool:
    """The last glob that fits decides. If none does, only a leading --include shuts a file out."""
    if not globs:
        return True
    for includes, glob in reversed(globs):
        if any(_native.glob_matches(os.fsencode(glob), os.fsencode(name)) for name in names):
            return includes
    return not globs[0][0]
