"""`search`, which is `udz grep` for programs."""

from __future__ import annotations

import io
import os
from contextlib import nullcontext
from typing import IO, TYPE_CHECKING, Literal, cast

from udooc_cli.api.common import warn_of_repair

if TYPE_CHECKING:
    from collections.abc import Generator, Iterable

    from _typeshed import StrOrBytesPath, SupportsRead

    from udooc_cli.searching.lines import Line


def search(
    file: StrOrBytesPath | SupportsRead[bytes],
    pattern: str | bytes | Iterable[str] | Iterable[bytes],
    *,
    syntax: Literal["basic", "extended", "fixed"] = "extended",
    ignore_case: bool = False,
    invert: bool = False,
    threads: int | None = None,
) -> Generator[Line, None, None]:
    """Yield each matching line's `number`, `offset` and `text`. A file object is left open."""
    from udooc_cli.searching.lines import matching_lines

    is_path = isinstance(file, str | bytes | os.PathLike)
    if isinstance(file, io.TextIOBase) or not (is_path or hasattr(file, "read")):
        raise TypeError("file must be a path or a binary file object")

    def lines() -> Generator[Line | None, None, None]:
        with open(cast("str", file), "rb") if is_path else nullcontext(file) as opened:
            found = matching_lines(
                cast("IO[bytes]", opened),
                pattern,
                syntax=syntax,
                ignore_case=ignore_case,
                invert=invert,
                threads=threads,
                on_repair=warn_of_repair,
            )
            yield None
            yield from found

    # Started here, so that a bad argument fails at once, and dropping it closes the file.
    next(started := lines())
    return cast("Generator[Line, None, None]", started)
