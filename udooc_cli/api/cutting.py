"""`cut`, which is `udz cut` for programs."""

from __future__ import annotations

import io
import os
import warnings
from contextlib import nullcontext
from typing import TYPE_CHECKING, cast

from udooc_cli.api.common import warn_of_repair
from udooc_cli.api.searching import intake_of
from udooc_cli.threads.pool import Pool

if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable
    from datetime import date

    from _typeshed import StrOrBytesPath, SupportsRead, WriteableBuffer


def cut(
    file: StrOrBytesPath | SupportsRead[bytes],
    fields: str | Iterable[str | int],
    *,
    delimiter: str | None = None,
    quote: str | None = None,
    header: bool = True,
    threads: int | None = None,
    since: str | date | None = None,
    until: str | date | None = None,
    time_format: str | None = None,
    time_field: str | None = None,
) -> io.BufferedReader:
    """Some columns of a table, or keys of JSON lines, as a binary file. A file object is left open.

    `fields` is text as for `udz cut -f`, or a list of names and of numbers from 1.
    """
    from udooc_cli.query.reading.reader import Reading
    from udooc_cli.query.tables.cutting import Cutting
    from udooc_cli.query.tables.fields import parse_fields
    from udooc_cli.query.tables.rows import parse_delimiter, parse_quote

    is_path = isinstance(file, str | bytes | os.PathLike)
    if isinstance(file, io.TextIOBase) or not (is_path or hasattr(file, "read")):
        raise TypeError("file must be a path or a binary file object")
    times = None
    if since is not None or until is not None:
        from udooc_cli.query.times.asking import range_of

        times = range_of(since, until, time_format=time_format, time_field=time_field)
    elif time_format is not None or time_field is not None:
        raise ValueError("time_format and time_field need since or until")
    cutting = Cutting(
        parse_fields(fields),
        delimiter=_mark("delimiter", delimiter, parse_delimiter),
        quote=_mark("quote", quote, parse_quote),
        header=header,
        times=times,
    )
    reading = Reading(Pool(threads), warn_of_repair, warnings.warn)

    def pieces() -> Generator[bytes, None, None]:
        with open(cast("str", file), "rb") if is_path else nullcontext(file) as opened:
            yield from cutting.output(intake_of(opened, may_jump=times is not None), reading)

    return io.BufferedReader(_Pieces(pieces()))


def _mark(name: str, text: str | None, parse: Callable[[str], bytes]) -> bytes | None:
    try:
        return None if text is None else parse(text)
    except ValueError as error:
        raise ValueError(f"{name}={text!r} {error}") from None


class _Pieces(io.RawIOBase):
    """The first piece is taken at once, so that a missing file or field fails at the call."""

    def __init__(self, pieces: Generator[bytes, None, None]) -> None:
        self._pieces = pieces
        self._failure: BaseException | None = None
        self._position = 0
        self._piece = memoryview(next(pieces, b""))

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: WriteableBuffer) -> int:
        with memoryview(buffer) as view, view.cast("B") as room:
            data = self._take(len(room))
            room[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._take(None), b""))

    def close(self) -> None:
        self._pieces.close()
        super().close()

    def _take(self, size: int | None) -> memoryview:
        # A generator that has failed just ends, which a later read must not take for the end.
        if self._failure:
            raise self._failure
        if not self._piece:
            try:
                self._piece = memoryview(next(self._pieces, b""))
            except BaseException as error:
                self._failure = error
                raise
        data = self._piece[:size]
        self._piece, self._position = self._piece[len(data) :], self._position + len(data)
        return data
