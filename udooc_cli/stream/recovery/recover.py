"""Writing out all that a file still holds, and saying which parts cannot be vouched for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from udooc_cli.container.foreign import foreign_format
from udooc_cli.errors import FormatError
from udooc_cli.stream.reader import check_output_limit
from udooc_cli.stream.recovery.plan import (
    Stream,
    could_hide_data,
    group_into_streams,
    is_cleanly_bounded,
)
from udooc_cli.stream.recovery.salvage import salvage_block
from udooc_cli.stream.recovery.survey import has_stream_header, survey
from udooc_cli.stream.sources import FileSource

LOST = "lost"  # filled with zeros
UNSURE = "unsure"  # decoded, and likely to be mostly right
SHIFTED = "shifted"  # follows a loss of unknown size, so its offset is unknown
MISSING = "missing"  # of no length: an unknown amount may be absent here

_FILL_STEP = 1 << 20
# No intact file expands more than 1024 times. Gaps may add this much before a header is doubted.
_MOST_EXPANSION, _MOST_GAP = 1024, 256 << 20


@dataclass
class Damage:
    offset: int
    length: int
    kind: str


class Recovery:
    """Surveys the file at once; `run` then decodes it."""

    def __init__(self, source: FileSource, max_output: int | None = None) -> None:
        self._source = source
        self._streams = group_into_streams(source, survey(source))
        if not self._streams and not has_stream_header(source, 0):
            name = foreign_format(bytes(source.read_at(0, 8)))
            cause = f"it is a {name} file" if name else "no record found"
            raise FormatError(f"not a udz file: {cause}")
        self.size = sum(stream.data_size() for stream in self._streams)
        plausible = _MOST_EXPANSION * source.size() + _MOST_GAP
        check_output_limit(self.size, plausible if max_output is None else max_output)
        self._damage: list[Damage] = []
        self._written = 0

    def run(self, write: Callable[[bytes], object]) -> list[Damage]:
        """Write `size` bytes. The result is exact if the list is empty."""
        before: Stream | None = None
        shifted = False
        for stream in self._streams:
            if could_hide_data(self._source, before, stream):
                self._note(self._written, 0, MISSING)
                shifted |= not is_cleanly_bounded(self._source, before, stream)
            doubt = SHIFTED if shifted else UNSURE if stream.is_spliced() else None
            self._write_stream(stream, doubt, write)
            if stream.could_be_two():
                self._note(self._written, 0, MISSING)
            before = stream
        if before is None or could_hide_data(self._source, before, None):
            self._note(self._written, 0, MISSING)
        return self._damage

    def _write_stream(
        self, stream: Stream, doubt: str | None, write: Callable[[bytes], object]
    ) -> None:
        base = self._written
        for block in stream.in_order():
            start = base + block.header.offset
            if start < self._written or not (salvaged := salvage_block(self._source, block)):
                continue
            data, unsure = salvaged
            self._fill_to(start, write)
            write(data)
            self._written += len(data)
            for extent in [range(len(data))] if doubt else unsure:
                self._note(start + extent.start, len(extent), doubt or UNSURE)
        self._fill_to(base + stream.data_size(), write)

    def _fill_to(self, stop: int, write: Callable[[bytes], object]) -> None:
        if stop > self._written:
            self._note(self._written, stop - self._written, LOST)
        for start in range(self._written, stop, _FILL_STEP):
            write(bytes(min(_FILL_STEP, stop - start)))
        self._written = stop

    def _note(self, offset: int, length: int, kind: str) -> None:
        last = self._damage[-1] if self._damage else None
        if last and last.kind == kind and last.offset + last.length == offset:
            last.length += length
        else:
            self._damage.append(Damage(offset, length, kind))
