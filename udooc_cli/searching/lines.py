"""The matching lines of a file, for the library."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from typing import IO, NamedTuple

from udooc_cli.formats.intake import Intake
from udooc_cli.searching.files import FileSearch
from udooc_cli.searching.patterns.alphabet import Alphabet
from udooc_cli.searching.patterns.pattern import Pattern
from udooc_cli.searching.query import Query
from udooc_cli.stream.pool import Pool
from udooc_cli.stream.sources import FileSource


class Line(NamedTuple):
    """A matching line. `number` counts from 1, and `offset` is in the decoded data."""

    number: int
    offset: int
    text: bytes


def matching_lines(
    file: IO[bytes],
    pattern: str | bytes | Iterable[str] | Iterable[bytes],
    *,
    syntax: str = "extended",
    ignore_case: bool = False,
    invert: bool = False,
    threads: int | None = None,
    on_repair: Callable[[str], None],
) -> Iterator[Line]:
    """A bad pattern is refused at once. Damage is raised after the lines in verified data."""
    query = Query(_parse(pattern, syntax, ignore_case), invert=invert, numbered=True)
    return _lines(file, query, Pool(threads), on_repair)


def _parse(
    pattern: str | bytes | Iterable[str] | Iterable[bytes], syntax: str, ignore_case: bool
) -> Pattern:
    texts: list[str | bytes] = [pattern] if isinstance(pattern, str | bytes) else list(pattern)
    utf8 = all(isinstance(text, str) for text in texts)
    if not utf8 and not all(isinstance(text, bytes) for text in texts):
        raise TypeError("patterns must be all str or all bytes")
    alphabet = Alphabet(utf8=utf8, ignore_case=ignore_case)
    encoded = (alphabet.encode(text) if isinstance(text, str) else text for text in texts)
    return Pattern(encoded, syntax, alphabet)


def _warn(message: str) -> None:
    warnings.warn(message, UnicodeWarning, stacklevel=1)


def _lines(
    file: IO[bytes], query: Query, pool: Pool, on_repair: Callable[[str], None]
) -> Iterator[Line]:
    source = FileSource(file) if getattr(file, "seekable", bool)() else None
    read = getattr(file, "read1", file.read)
    path = os.fsdecode(name) if isinstance(name := getattr(file, "name", ""), str | bytes) else ""
    intake = Intake(lambda size, _wait: read(size), source, path)
    search = FileSearch(intake, query, pool, on_repair, _warn)
    with closing(search.hits()) as found:
        for hits in found:
            for number, offset, line, _ in hits.lines():
                is_ended = offset + len(line) < search.size
                yield Line(number, offset, line + b"\n" if is_ended else line)
    if error := search.failure():
        raise error
