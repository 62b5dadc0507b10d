"""Writing out all that a file still holds, and saying which parts cannot be vouched for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from udooc_cli.container.source import Source
from udooc_cli.damage.damaged_file import DamagedFile, salvage_block
from udooc_cli.damage.survey import FoundStream
from udooc_cli.errors import UdzError, check_output_limit
from udooc_cli.kinds.contents import Salvage

LOST = "lost"  # filled with zeros
UNSURE = "unsure"  # decoded, and likely to be mostly right
SHIFTED = "shifted"  # follows a loss of unknown size, so its offset is unknown
MISSING = "missing"  # of no length: an unknown amount may be absent here

_FILL_STEP = 1 << 20
# Gaps may add so many times the file's size, and this much more, before a header is doubted.
_MOST_EXPANSION, _MOST_GAP = 1024, 256 << 20
# Gaps are skipped here and not filled, so no stated size is too large to believe.
_ANY_SIZE = 1 << 128


@dataclass
class Damage:
    offset: int
    length: int
    kind: str


class _Extent(NamedTuple):
    """Part of the output. With no `kind` it is right, and with no `data` it is zeros."""

    offset: int
    length: int
    kind: str | None
    data: bytes = b""


class Recovery:
    """Mends and surveys the file at once; `run` or `verified` then decodes it."""

    def __init__(self, source: Source, max_output: int | None = None) -> None:
        self._damaged = DamagedFile(source)
        self.size = sum(stream.data_size() for stream in self._damaged.streams)
        found = (block.header for each in self._damaged.streams for block in each.blocks.values())
        plausible = sum(header.data_size for header in found)
        plausible += _MOST_EXPANSION * (source.size() or 0) + _MOST_GAP
        check_output_limit(self.size, plausible if max_output is None else max_output)

    def run(self, write: Callable[[bytes], object]) -> list[Damage]:
        """Write `size` bytes. The result is exact if the list is empty."""
        damage: list[Damage] = []
        for offset, length, kind, data in self._extents(0):
            if data:
                write(data)
            for done in range(len(data), length, _FILL_STEP):
                write(bytes(min(_FILL_STEP, length - done)))
            if damage and (last := damage[-1]).kind == kind and last.offset + last.length == offset:
                last.length += length
            elif kind:
                damage.append(Damage(offset, length, kind))
        return damage

    def verified(self, start: int) -> Iterator[tuple[int, bytes]]:
        """From `start` on, what is proven right, by offset. Where some may be missing, no data."""
        for offset, length, kind, data in self._extents(start):
            if kind == MISSING and offset >= start:
                yield offset, b""
            elif kind in (None, SHIFTED) and offset + length > start:
                yield max(offset, start), data[max(start - offset, 0) :]

    def _extents(self, start: int) -> Iterator[_Extent]:
        """The whole output in order. Blocks that end by `start` are passed over as if lost."""
        damaged, base, shifted = self._damaged, 0, False
        before: FoundStream | None = None
        for stream in damaged.streams:
            if damaged.could_hide_data(before, stream):
                yield _Extent(base, 0, MISSING)
                shifted |= not damaged.is_cleanly_bounded(before, stream)
            doubt = UNSURE if stream.is_spliced() else SHIFTED if shifted else None
            yield from self._stream_extents(stream, base, start, doubt)
            base += stream.data_size()
            if damaged.could_be_two(stream):
                yield _Extent(base, 0, MISSING)
            before = stream
        if before is None or damaged.could_hide_data(before, None):
            yield _Extent(base, 0, MISSING)

    def _stream_extents(
        self, stream: FoundStream, base: int, start: int, doubt: str | None
    ) -> Iterator[_Extent]:
        done = base
        for block in stream.in_order():
            offset = base + block.header.offset
            wanted = offset >= done and offset + block.header.data_size > start
            if wanted and (salvage := salvage_block(self._damaged, block)):
                yield from _gap(done, offset)
                yield from _split(salvage, offset, doubt)
                done = offset + len(salvage.data)
        yield from _gap(done, base + stream.data_size())


def verified_in(source: Source, offset: int = 0, base: int = 0) -> Iterator[tuple[int, bytes]]:
    """From output `offset` on, in a file whose first stream starts at output offset `base`."""
    with suppress(UdzError):  # the caller has the error that explains this one
        recovery = Recovery(source, _ANY_SIZE)
        for start, text in recovery.verified(offset - base):
            yield base + start, text
            offset = base + start + len(text)
        if offset < base + recovery.size:
            yield base + recovery.size, b""


def _gap(start: int, stop: int) -> Iterator[_Extent]:
    if start < stop:
        yield _Extent(start, stop - start, LOST)


def _split(salvage: Salvage, offset: int, doubt: str | None) -> Iterator[_Extent]:
    data, done = salvage.data, 0
    kind, extents = (LOST, salvage.lost) if salvage.lost else (UNSURE, salvage.unsure)
    for extent in [*extents, range(len(data), len(data))]:
        for part, part_kind in ((range(done, extent.start), doubt), (extent, kind)):
            if part:
                yield _Extent(
                    offset + part.start, len(part), part_kind, data[part.start : part.stop]
                )
        done = extent.stop
