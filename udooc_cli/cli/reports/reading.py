"""Reading the input of a measurement. A compressed file stands for its text."""

import io
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO

from udooc_cli.cli.files.inputs import STDIN, Input, display_name
from udooc_cli.cli.jobs.transfer import intake_of
from udooc_cli.cli.messages import UsageError, blaming, say
from udooc_cli.container.foreign import CONVERTIBLE
from udooc_cli.foreign.detection import PLAIN, UDZ, format_by_signature
from udooc_cli.foreign.intake import READ_SIZE
from udooc_cli.foreign.reader import text_of
from udooc_cli.paper.excerpt import Excerpt
from udooc_cli.threads.pool import Pool

_DECODED = (*CONVERTIBLE, UDZ, "zip")


def read_input(path: str, read: Callable[[BinaryIO], Excerpt]) -> Excerpt:
    if path == STDIN and os.isatty(0):
        raise UsageError("name a file, or pipe one in")
    with blaming(display_name(path)), Input(path) as source:

        def warn(message: str) -> None:
            say(f"{source.name}: warning: {message}")

        if (name := format_by_signature(intake := intake_of(source))) in _DECODED:
            text = text_of(
                intake, name, Pool(1), lambda place: warn(f"repaired damage in {place}"), _ignore
            )
            return replace(read(io.BufferedReader(_Pieces(text))), decoded_from=name)
        if name != PLAIN:
            warn(f"udz does not read the {name} format, so this measures its compressed bytes")
        if not source.is_regular:
            return read(io.BufferedReader(_Pieces(iter(partial(intake.read, READ_SIZE), b""))))
        source.unread(intake.ahead)
        with open(source.fd, "rb", closefd=False) as file:
            return read(file)


def _ignore(_encoding: str) -> None:
    """Text in any encoding is measured as its bytes."""


class _Pieces(io.RawIOBase):
    """A file that gives the pieces one after another. A piece of None is a wait."""

    def __init__(self, pieces: Iterator[bytes | None]) -> None:
        self._pieces, self._rest = filter(None, pieces), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = self._rest or memoryview(next(self._pieces, b""))
        size = min(len(buffer), len(piece))
        buffer[:size], self._rest = piece[:size], piece[size:]
        return size
