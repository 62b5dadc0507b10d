"""Going on through a file that reading in order has given up on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from udooc_cli.errors import TruncatedError, UdzError
from udooc_cli.searching.reading.steps import Gap, Step, Work
from udooc_cli.stream.pool import Pool
from udooc_cli.stream.recovery.recover import Recovery
from udooc_cli.stream.seeking.lines import LineIndex
from udooc_cli.stream.seeking.ranges import RangeReader
from udooc_cli.stream.sources import FileSource


def salvaged_steps(source: FileSource, offset: int, error: UdzError) -> Iterator[Step]:
    """The verified text from `offset` on. At least one step is a gap, for `error`."""
    try:
        recovery = Recovery(source)
    except UdzError:
        raise error from None
    line_index, has_gap = None, False
    with suppress(UdzError):
        line_index = LineIndex(RangeReader(source, Pool(1), lambda _repair: None))
    for start, data in recovery.verified(offset):
        if start > offset or not data:
            yield Gap(error, start - offset or None, _lines_before(line_index, start))
            has_gap = True
        if data:
            yield Work.of_text(data)
        offset = start + len(data)
    if isinstance(error, TruncatedError) or not has_gap or offset < recovery.size:
        yield Gap(error, None)


def _lines_before(line_index: LineIndex | None, offset: int) -> int | None:
    try:
        return line_index.listed_before(offset) if line_index else None
    except UdzError:
        return None
