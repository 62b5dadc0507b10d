"""Importing this registers udz with fsspec, as "udz" and for names that end in .udz."""

from __future__ import annotations

from typing import Any

from fsspec.compression import register_compression
from fsspec.spec import AbstractBufferedFile

from udooc_cli.api.text import TextBuffer
from udooc_cli.filesystem import DecodedFile

__all__: list[str] = []


def _open(file: Any, mode: str = "r", **options: Any) -> TextBuffer:
    if isinstance(file, DecodedFile):  # a udz:// path, whose name still ends in .udz
        return file
    opened = TextBuffer(file, mode, **options)
    if opened.writable() and isinstance(file, AbstractBufferedFile):
        # Left to its finalizer, a failed upload would go unreported.
        opened.close_with(file)
    return opened


register_compression("udz", _open, "udz", force=True)
