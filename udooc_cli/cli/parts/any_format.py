"""--any: plain files and udz files keep their own ways of reading, which can seek and follow."""

from __future__ import annotations

from collections.abc import Iterator

from udooc_cli.cli.files.inputs import Input
from udooc_cli.cli.jobs.transfer import intake_of
from udooc_cli.cli.options import Options
from udooc_cli.foreign.detection import PLAIN, UDZ, format_of
from udooc_cli.foreign.reader import holds_plain_text, text_of


def recognise(source: Input, options: Options) -> tuple[bool, Iterator[bytes] | None]:
    """Whether the input is plain. And its text, unless it was left unread for those ways."""
    intake, read_before = intake_of(source), source.bytes_read
    name = format_of(intake)
    if (name == PLAIN and source.is_regular) or (name == UDZ and holds_plain_text(intake)):
        source.unread(intake.ahead)
        source.bytes_read = read_before
        return name == PLAIN, None
    on_repair = options.repair_warner(source.name)
    return False, filter(None, text_of(intake, name, options.pool, on_repair, lambda _wide: None))
