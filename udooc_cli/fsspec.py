"""Importing this registers udz with fsspec, as "udz" and for names that end in .udz."""

from fsspec.compression import register_compression

from udooc_cli.api.file import TextBuffer

__all__: list[str] = []

register_compression("udz", TextBuffer, "udz", force=True)
