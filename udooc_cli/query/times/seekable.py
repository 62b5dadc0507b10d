"""The text of a udz file or a plain one, at any offset. No other format can be entered part-way."""

from __future__ import annotations

from udooc_cli.errors import UdzError
from udooc_cli.foreign.detection import PLAIN, UDZ, format_starting
from udooc_cli.kernels import _native
from udooc_cli.query.reading.steps import Gap, Work

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from udooc_cli.archive.sources import FileSource
    from udooc_cli.threads.pool import Pool

_FIRST_READ, _LARGEST_READ = 1 << 16, 16 << 20
_SIGNATURE_REACH = 64


class Seekable:
    """A plain file."""

    def __init__(self, source: FileSource) -> None:
        self._source, self.is_remote = source, source.is_remote
        self.size = source.size()

    def read(self, start: int, stop: int) -> bytes:
        parts = []
        while start < stop and (part := self._read_some(start, stop - start)[: stop - start]):
            parts.append(part)
            start += len(part)
        return b"".join(parts)

    def steps_from(self, start: int) -> Iterator[Work]:
        """They grow, so that little is read in vain wherever their taker stops."""
        offset = start
        try:
            while offset < self.size:
                run = offset - start
                self._source.expect(run)
                if not (
                    data := self._read_some(offset, min(_FIRST_READ + run // 2, _LARGEST_READ))
                ):
                    return
                offset += len(data)
                yield Work.of_text(data)
        finally:
            self._source.expect(0)

    def handy_offset(self, offset: int, start: int, stop: int) -> int:
        """One near `offset`, and well within `start` to `stop`, that is cheap to read at."""
        return offset

    def lines_before(self, offset: int) -> int:
        starts = range(0, offset, _LARGEST_READ)
        return sum(
            _native.newlines_in(self.read(at, min(at + _LARGEST_READ, offset))) for at in starts
        )

    def fault_before(self, offset: int) -> Gap | None:
        """What may be missing from the text up to `offset`, which may be its end."""
        return None

    def _read_some(self, offset: int, size: int) -> bytes:
        """From `offset`, and about `size` bytes: more or fewer if that is cheaper."""
        return bytes(self._source.read_at(offset, size))


class _Compressed(Seekable):
    def __init__(self, source: FileSource, pool: Pool, on_repair: Callable[[str], None]) -> None:
        from udooc_cli.archive.seeking.ranges import RangeReader

        super().__init__(source)
        self._ranges = RangeReader(source, pool, on_repair)
        self._catalog = self._ranges.catalog
        self.size = self._catalog.data_size(allow_junk=True)[0]

    def handy_offset(self, offset: int, start: int, stop: int) -> int:
        """A block's first text comes in the same request as its table."""
        number = self._catalog.find(offset) if self.is_remote and offset < self.size else None
        block_start = offset if number is None else self._catalog.start_of(number)
        return block_start if block_start > start else offset

    def lines_before(self, offset: int) -> int:
        from udooc_cli.archive.seeking.lines import LineIndex

        return LineIndex(self._ranges).newlines_before(offset)

    def fault_before(self, offset: int) -> Gap | None:
        try:
            self._catalog.report_truncations(offset + (offset >= self.size))
        except UdzError as error:
            gap, truncations = Gap(error, None), self._catalog.listing().truncations
            gap.start = min([offset, *(each.offset for each in truncations)])
            return gap
        return None

    def _read_some(self, offset: int, size: int) -> bytes:
        start, data = self._ranges.read_around(offset, size)
        return data[offset - start :]


def seekable_text(
    source: FileSource, name: str, pool: Pool, on_repair: Callable[[str], None]
) -> Seekable | None:
    """`name` is the file's format. UdzError if its blocks cannot be listed."""
    if name != UDZ:
        return Seekable(source) if name == PLAIN else None
    text = _Compressed(source, pool, on_repair)
    return (
        text if format_starting(text.read(0, min(_SIGNATURE_REACH, text.size))) == PLAIN else None
    )
