"""What a run with --rm must not overwrite, even with -f.

After a run with --rm, its outputs are the only copies. A later run cannot tell them from stale
files, so with --rm an existing file is replaced only by one that holds all of its text.
"""

from __future__ import annotations

import io

from udooc_cli.archive.sources import FileSource
from udooc_cli.cli.files.inputs import Input
from udooc_cli.cli.messages import Failure
from udooc_cli.errors import TruncatedError, UdzError
from udooc_cli.foreign.detection import PLAIN, format_by_signature
from udooc_cli.foreign.intake import Intake
from udooc_cli.foreign.reader import Decoded
from udooc_cli.foreign.streams import PIECE_SIZE
from udooc_cli.threads.pool import Pool


def refuse_loss(source_name: str, old_path: str, new_path: str) -> None:
    """Raises unless the new file, which was made from the source, can stand for the old one."""
    try:
        if _bytes_begin(old_path, new_path) or _text_begins(old_path, new_path):
            return
        cause = "holds other data"
    except (OSError, UdzError):
        cause = "cannot be read, and may hold other data"
    rule = "with --rm not even -f replaces it"
    raise Failure(f"{source_name}: {old_path} {cause}, so both were kept; {rule}")


def _bytes_begin(old_path: str, new_path: str) -> bool:
    with Input(old_path) as old, Input(new_path) as new:
        return _begins(Intake(old.read), Intake(new.read))


def _text_begins(old_path: str, new_path: str) -> bool:
    """For two compressed files. A truncated one is judged by the text that is left, if any is."""
    with Input(old_path) as old, Input(new_path) as new:
        old_text, new_text = _text(old), _text(new)
        if not (old_text and new_text and _begins(old_text, new_text)):
            return False
    if old_text.fault and not (isinstance(old_text.fault, TruncatedError) and old_text.position):
        raise old_text.fault
    return True


def _text(file: Input) -> Decoded | None:
    intake = Intake(file.read, FileSource(io.FileIO(file.fd, closefd=False)))
    name = format_by_signature(intake)
    return None if name == PLAIN else Decoded(intake, name, Pool(1), lambda _repair: None)


def _begins(old: Intake, new: Intake) -> bool:
    """Whether `new` starts with all of `old`."""
    while (wanted := old.read(PIECE_SIZE)) != b"":
        while wanted:
            found = new.read(len(wanted))
            if found == b"" or not wanted.startswith(found or b""):
                return False
            wanted = wanted[len(found or b"") :]
    return True
