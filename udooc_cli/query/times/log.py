"""An input that can be read from its start more than once, even if it is a pipe.

The format of a log's times has to be known before its first line can be judged, and the answer may
lie far into it. A file is simply read again. What is taken from a pipe meanwhile is put aside.
"""

from __future__ import annotations

from io import BytesIO
from time import monotonic

from udooc_cli.errors import UdzError
from udooc_cli.foreign.detection import format_of, original_time
from udooc_cli.foreign.intake import Intake
from udooc_cli.query.reading.reader import paced
from udooc_cli.query.reading.steps import Work

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import IO

    from udooc_cli.query.reading.reader import Reading
    from udooc_cli.query.reading.steps import Step
    from udooc_cli.query.times.seekable import Seekable

# Beyond this much, what is put aside goes to a temporary file.
_MOST_IN_MEMORY = 32 << 20
# A pipe is taken for a live log, whose end cannot be waited for, once it has been quiet for some
# seconds, or has given less than this much for each second after the first.
_SLOWEST_RATE = 1 << 20
_SHORTEST_WAIT, _LONGEST_WAIT = 1.0, 5.0
# Lines that are ready wait no longer than this for a quiet pipe.
_BRIEF_WAIT = 0.05
# A log of no more than this is not worth probing.
_SMALL_SIZE = 1 << 20
# Enough for the time in the header of a gzip file.
_START_SIZE = 16


class Log:
    def __init__(self, intake: Intake, reading: Reading, exchange: bytes | None = None) -> None:
        """`exchange` is a table by which the text is translated, to make its line ends newlines."""
        self._intake, self._reading, self.exchange = intake, reading, exchange
        self.pool = reading.pool
        self._start = b""
        # If it is set, a preview stops after about so many bytes.
        self.reach: int | None = None
        self._aside: IO[bytes] = BytesIO()

    def file_time(self) -> float:
        """When its text was last written. Ask only once reading has begun."""
        return original_time(self._start, self._intake.file_time())

    def close(self) -> None:
        self._aside.close()

    def seekable(self) -> Seekable | None:
        """None if it cannot seek, or had better be read in order."""
        if not (source := self._intake.source) or self.exchange:
            return None
        from udooc_cli.query.times.seekable import seekable_text

        try:
            source.expect(0)
            name = format_of(self._from_start(is_last=False))
            text = seekable_text(source, name, self.pool, self._reading.on_repair)
        except UdzError:
            return None  # reading in order meets the same fault, and gets past it
        return text if text and text.size > _SMALL_SIZE else None

    def preview(self) -> Iterator[Step]:
        """The steps from the start. Here None means that the log is live, and has no more yet."""
        intake = self._from_start(is_last=False)
        began = fed = monotonic()
        size, intake.patience = 0, _SHORTEST_WAIT
        for step in self.within_reach(self._steps(intake)):
            now, allowance = monotonic(), _SHORTEST_WAIT + size / _SLOWEST_RATE
            if step is not None:
                size, fed = size + (step.size or 0), now
                yield step
            left = min(began + allowance, fed + _LONGEST_WAIT) - now
            if left <= 0 and not intake.source:
                yield None
            intake.patience = left if left > 0 else _SHORTEST_WAIT

    def within_reach(self, steps: Iterator[Step]) -> Iterator[Step]:
        size = 0
        for step in steps:
            yield step
            size += (step.size or 0) if step else 0
            if self.reach is not None and size >= self.reach:
                return

    def steps(self) -> Iterator[Step]:
        """The steps from the start, for the last time."""
        intake = self._from_start(is_last=True)
        return paced(self._steps(intake), intake, _BRIEF_WAIT)

    def _steps(self, intake: Intake) -> Iterator[Step]:
        if source := intake.source:
            source.expect(source.size())
            intake.resume()
        if not self._start and (intake.ahead or intake.look_further(_START_SIZE)):
            self._start = intake.ahead[:_START_SIZE]
        for step in self._reading.steps(intake):
            yield (
                _translated(step, self.exchange)
                if self.exchange and isinstance(step, Work)
                else step
            )

    def _from_start(self, *, is_last: bool) -> Intake:
        if self._intake.source:
            self._intake.skip_to(0)
            return self._intake
        self._aside.seek(0)

        def read(size: int, patience: float | None) -> bytes | None:
            if data := self._aside.read(size):
                return data
            fresh = self._intake.read_within(size, patience)
            if fresh and not is_last:
                self._put_aside(fresh)
            return fresh

        return Intake(read, None, self._intake.path)

    def _put_aside(self, data: bytes) -> None:
        # Not SpooledTemporaryFile, since loading tempfile takes longer than reading most pipes.
        if isinstance(self._aside, BytesIO) and self._aside.tell() > _MOST_IN_MEMORY:
            from tempfile import TemporaryFile

            data, self._aside = self._aside.getvalue() + data, TemporaryFile()  # noqa: SIM115
        self._aside.write(data)


def _translated(work: Work, table: bytes) -> Work:
    return Work(work.size, work.feed, lambda: work.decode().translate(table))
