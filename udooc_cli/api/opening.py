"""`open`, which takes the arguments of `gzip.open` and `lzma.open`."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Literal, TypedDict, overload

from udooc_cli.api.file import UdzFile
from udooc_cli.api.text import TextBuffer, as_text
from udooc_cli.encoder.settings import DEFAULT_LEVEL

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from udooc_cli.api.file import FileLike

    class _Options(TypedDict, total=False):
        threads: int | None
        group: int | None
        uw: str | None
        block_size: int | None
        parity: float | None
        format_version: int | None
        flush_after: float | None
        compresslevel: int | None
        preset: int | None


_LZMA_PRESET_EXTREME = 1 << 31


@overload
def open(
    filename: FileLike,
    mode: Literal["r", "rb", "w", "wb", "a", "ab", "x", "xb"] = ...,
    level: int = ...,
    encoding: None = ...,
    errors: None = ...,
    newline: None = ...,
    **options: Unpack[_Options],
) -> UdzFile: ...
@overload
def open(
    filename: FileLike,
    mode: Literal["rt", "wt", "at", "xt"],
    level: int = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    **options: Unpack[_Options],
) -> io.TextIOWrapper: ...
@overload
def open(
    filename: FileLike,
    mode: str,
    level: int = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    **options: Unpack[_Options],
) -> UdzFile | io.TextIOWrapper: ...
def open(
    filename: FileLike,
    mode: str = "rb",
    level: int = DEFAULT_LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int | None = None,
    group: int | None = None,
    uw: str | None = None,
    block_size: int | None = None,
    compresslevel: int | None = None,
    preset: int | None = None,
    parity: float | None = None,
    format_version: int | None = None,
    flush_after: float | None = None,
) -> UdzFile | io.TextIOWrapper:
    """Open a udz file in binary or text mode.

    `compresslevel` and `preset` are what `gzip.open` and `lzma.open` call the level.
    """
    if compresslevel is not None:
        level = DEFAULT_LEVEL if compresslevel == -1 else compresslevel or 1
    if preset is not None:
        level = preset & ~_LZMA_PRESET_EXTREME or 1
    text = "t" in mode and "b" not in mode
    if text:
        encoding = io.text_encoding(encoding)
        # Bad text options must fail before the file is emptied.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
        mode = mode.replace("t", "", 1)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text mode only")
    kind = TextBuffer if text else UdzFile
    file = kind(
        filename,
        mode,
        level,
        threads=threads,
        group=group,
        uw=uw,
        block_size=block_size,
        parity=parity,
        format_version=format_version,
        flush_after=flush_after,
    )
    return as_text(file, encoding, errors, newline) if isinstance(file, TextBuffer) else file
