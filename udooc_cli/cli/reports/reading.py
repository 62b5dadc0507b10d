"""Reading the input of a measurement."""

import os
from collections.abc import Callable
from typing import BinaryIO

from udooc_cli.cli.files.inputs import STDIN, display_name
from udooc_cli.cli.messages import UsageError, blaming
from udooc_cli.paper.excerpt import Excerpt


def read_input(path: str, read: Callable[[BinaryIO], Excerpt]) -> Excerpt:
    if path == STDIN and os.isatty(0):
        raise UsageError("name a file, or pipe one in")
    with (
        blaming(display_name(path)),
        open(0 if path == STDIN else path, "rb", closefd=path != STDIN) as file,
    ):
        return read(file)
