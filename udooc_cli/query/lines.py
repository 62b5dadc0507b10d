"""The matching lines of a file, for the library."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING, NamedTuple

from udooc_cli.foreign.intake import Intake
from udooc_cli.query.files import FileSearch
from udooc_cli.query.patterns.alphabet import Alphabet
from udooc_cli.query.patterns.pattern import Pattern
from udooc_cli.query.query import Query
from udooc_cli.query.reading.reader import Reading
from udooc_cli.threads.pool import Pool

if TYPE_CHECKING:
    from udooc_cli.query.times.bounds import TimeRange


class Line(NamedTuple):
    """A matching line. `number` counts from 1, and `offset` is in the decoded data."""

    number: int
    offset: int
    text: bytes


def matching_lines(
    intake: Intake,
    pattern: str | bytes | Iterable[str] | Iterable[bytes],
    *,
    syntax: str = "extended",
    ignore_case: bool = False,
    invert: bool = False,
    threads: int | None = None,
    times: TimeRange | None = None,
    on_repair: Callable[[str], None],
) -> Iterator[Line]:
    """A bad pattern is refused at once. Damage is raised after the lines in verified data."""
    query = Query(_parse(pattern, syntax, ignore_case), invert=invert, numbered=True)
    # A search of all lines warns only of a text's encoding.
    kind = UserWarning if times else UnicodeWarning
    reading = Reading(Pool(threads), on_repair, lambda text: warnings.warn(text, kind, 1))
    if times is None:
        return _lines(FileSearch(intake, query, reading))
    from udooc_cli.query.times.search import RangeSearch

    return _lines(RangeSearch(intake, query, reading, times))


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


def _lines(search: FileSearch) -> Iterator[Line]:
    with closing(search.hits()) as found:
        for hits in found:
            for number, offset, line, _ in hits.lines():
                is_ended = offset + len(line) < search.size
                yield Line(number, offset, line + b"\n" if is_ended else line)
    if error := search.failure():
        raise error
