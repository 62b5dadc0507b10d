"""The fsspec file system `udz://`, which shows the files of another one as their decoded bytes.

fsspec finds it by an entry point. It does not import udooc_cli.fsspec: once that has claimed the
suffix .udz, Dask takes these files for compressed ones, and will not split them.
"""

from __future__ import annotations

import io
import posixpath
from datetime import datetime
from typing import Any

from fsspec import AbstractFileSystem, filesystem
from fsspec.utils import stringify_path

from udooc_cli.api.text import TextBuffer

__all__: list[str] = []

_SUFFIX = ".udz"
_OWN_OPTIONS = ("level", "threads", "block_size", "parity", "format_version")


class DecodedFile(TextBuffer):
    """It closes the stored file, and has what fsspec's users look for in a file."""

    def __init__(self, fs: UdzFileSystem, path: str, stored: Any, mode: str) -> None:
        super().__init__(stored, mode, **fs.options)
        self.close_with(stored)
        self.fs, self.path, self._stored = fs, path, stored

    @property
    def name(self) -> str:
        return f"udz://{self.path}"

    @property
    def size(self) -> int:
        return self.tell() if self.writable() else int(self.fs.size(self.path))

    def fileno(self) -> int:
        """polars and others would read the compressed bytes from a descriptor."""
        raise io.UnsupportedOperation("decoded bytes have no descriptor")

    def commit(self) -> None:
        self._stored.commit()

    def discard(self) -> None:
        self._stored.discard()


class UdzFileSystem(AbstractFileSystem):  # type: ignore[misc]
    protocol = "udz"

    def __init__(
        self,
        fo: str = "",
        target_protocol: str | None = None,
        target_options: dict[str, Any] | None = None,
        **options: Any,
    ) -> None:
        """Paths count from `fo` in the target, which is the local disk unless a URL is chained.

        Options that are not udz's own go to the target.
        """
        super().__init__()
        self.options = {name: options.pop(name) for name in _OWN_OPTIONS if name in options}
        # A bad option must fail before any file is emptied.
        TextBuffer(io.BytesIO(), "wb", **self.options).close()
        self._target = filesystem(target_protocol or "file", **options | (target_options or {}))
        self._root = fo

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        if isinstance(path, list):
            return [cls._strip_protocol(each) for each in path]
        path = stringify_path(path).removeprefix("udz://")
        return path.rstrip("/") or path[:1]

    def _stored(self, path: str) -> str:
        """In a chain the path may be left out, or repeat the file's name."""
        path = self._strip_protocol(path)
        if not self._root:
            return path or ("." if "file" in self._target.protocol else "")
        if not path or (path.endswith(_SUFFIX) and path == posixpath.basename(self._root)):
            return self._root
        return posixpath.join(self._root, path.lstrip("/"))

    def _open(self, path: str, mode: str = "rb", autocommit: bool = True, **_: Any) -> DecodedFile:
        if mode not in ("rb", "wb", "ab", "xb"):
            raise ValueError(f"invalid mode: {mode!r}")
        if autocommit or mode == "rb":
            return DecodedFile(self, path, self._target.open(self._stored(path), mode), mode)
        # `open` would enter it in the target's own transaction too.
        stored = self._target._open(self._stored(path), mode, autocommit=False)
        return DecodedFile(self, path, stored, mode)

    def info(self, path: str, **_: Any) -> dict[str, Any]:
        """A truncated file is an error. DuckDB and Dask read only as far as the size that they
        are told, so they would take it for a whole one."""
        stored = self._target.info(self._stored(path))
        return self._decoded_info(self._strip_protocol(path), stored, must_be_whole=True)

    def _decoded_info(
        self, path: str, stored: dict[str, Any], *, must_be_whole: bool = False
    ) -> dict[str, Any]:
        """The stored file's other details stay, since Dask tells by them that it has changed."""
        if stored["type"] == "directory":
            return stored | {"name": path}
        with self._open(path) as file:
            size = file.seek(0, io.SEEK_END)
            if must_be_whole:
                file.read(1)
        return stored | {"name": path, "size": size, "stored_size": stored["size"]}

    def ls(self, path: str, detail: bool = True, **_: Any) -> Any:
        """Only folders and .udz files are listed."""
        path = self._strip_protocol(path)
        if self.isfile(path):
            return [self.info(path) if detail else path]
        entries = {
            posixpath.join(path, posixpath.basename(entry["name"].rstrip("/"))): entry
            for entry in self._target.ls(self._stored(path), detail=True)
            if entry["type"] == "directory" or entry["name"].endswith(_SUFFIX)
        }
        names = sorted(entries)
        return [self._decoded_info(name, entries[name]) for name in names] if detail else names

    def glob(self, path: str, maxdepth: int | None = None, detail: bool = False, **_: Any) -> Any:
        """The target does the matching, so that no file is opened for its size."""
        path = self._strip_protocol(path)
        first_wildcard = min((path.index(mark) for mark in "*?[" if mark in path), default=None)
        if first_wildcard is None:
            names = [path] if self.exists(path) else []
        else:
            folder = posixpath.dirname(path[:first_wildcard])
            stored_folder = self._target._strip_protocol(self._stored(folder)).removesuffix("/.")
            names = [
                posixpath.join(folder, name.removeprefix(stored_folder).lstrip("/"))
                for name in self._target.glob(self._stored(path), maxdepth=maxdepth)
            ]
        return {name: self.info(name) for name in names} if detail else names

    def exists(self, path: str, **_: Any) -> bool:
        return bool(self._target.exists(self._stored(path)))

    def isfile(self, path: str) -> bool:
        return bool(self._target.isfile(self._stored(path)))

    def isdir(self, path: str) -> bool:
        return bool(self._target.isdir(self._stored(path)))

    def modified(self, path: str) -> datetime:
        time: datetime = self._target.modified(self._stored(path))
        return time

    def ukey(self, path: str) -> str:
        return str(self._target.ukey(self._stored(path)))

    def mkdir(self, path: str, create_parents: bool = True, **_: Any) -> None:
        self._target.mkdir(self._stored(path), create_parents=create_parents)

    def makedirs(self, path: str, exist_ok: bool = False) -> None:
        if self._strip_protocol(path):  # the root may be the very file that is to be written
            self._target.makedirs(self._stored(path), exist_ok=exist_ok)

    def rmdir(self, path: str) -> None:
        self._target.rmdir(self._stored(path))

    def _rm(self, path: str) -> None:
        """A folder goes only if it is empty, since it may hold files that `ls` does not show."""
        if self.isdir(path):
            self.rmdir(path)
        else:
            self._target.rm_file(self._stored(path))

    def cp_file(self, path1: str, path2: str, **_: Any) -> None:
        self._target.cp_file(self._stored(path1), self._stored(path2))

    def mv(self, path1: str, path2: str, **options: Any) -> None:
        self._target.mv(self._stored(path1), self._stored(path2), **options)
