"""Searching one file on all threads, with the results in order."""

from __future__ import annotations

from udooc_cli.errors import UdzError
from udooc_cli.query.reading.reader import paced
from udooc_cli.query.reading.steps import Gap, Work, error_for, in_order
from udooc_cli.query.stretch import Stretch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from udooc_cli.foreign.intake import Intake
    from udooc_cli.query.query import Hits, Query
    from udooc_cli.query.reading.reader import Reading
    from udooc_cli.query.reading.steps import Step

# As in grep, a NUL this early makes the whole file binary, and a later one only the rest.
_BINARY_TEST_SIZE = 96 << 10


class FileSearch:
    def __init__(self, intake: Intake, query: Query, reading: Reading, header: bytes = b"") -> None:
        """The text is known to start with `header`, which is not searched."""
        self._header = header
        self._intake, self._query, self._reading = intake, query, reading
        self._text = Stretch(query, starts_file=True)
        self._is_abandoned = False
        self._gaps: list[Gap] = []
        self._has_lost_count = False

    @property
    def size(self) -> int:
        """Of the text so far."""
        return self._text.size

    @property
    def is_binary(self) -> bool:
        return self._text.first_nul is not None

    def hits(self) -> Generator[Hits, None, None]:
        """Those in verified text. Ask for `failure` afterwards. Closing it stops the workers."""
        try:
            for result in self._results():
                yield from self._release() if result is None else self._take(result)
            self._finish()
            yield from self._release()
        finally:
            self._is_abandoned = True

    def failure(self) -> UdzError | None:
        """What has kept text from being searched so far, and which text."""
        note = "; line numbers leave out what is lost" * self._has_lost_count
        return error_for(self._gaps, "not searched", note) if self._gaps else None

    def _results(self) -> Iterator[Stretch | Gap | None]:
        intake, needles = self._intake, self._query.needles_for_skipping()
        steps = paced(self._reading.steps(intake, needles, self._warn_of), intake, 0)
        return in_order(self._reading.pool, self._after_header(steps), self._search)

    def _after_header(self, steps: Iterator[Step]) -> Iterator[Step]:
        left = len(self._header)
        self._text.jump(left, self._header.count(b"\n"), starts_line=True)
        for step in steps:
            if left and isinstance(step, Work):
                step, left = Work.of_text(step.decode()[left:]), max(left - step.size, 0)
            yield step

    def _warn_of(self, encoding: str) -> None:
        remedy = f"`udz cat --any FILE | iconv -f {encoding} -t UTF-8` converts it"
        self._reading.warn(f"it is {encoding} text, which is searched as bytes; {remedy}")

    def _search(self, work: Work) -> Stretch:
        stretch = Stretch(self._query)
        for _ in work.feed(stretch):
            if self._is_abandoned:
                break
        return stretch

    def _take(self, result: Stretch | Gap) -> Iterator[Hits]:
        if isinstance(result, Stretch):
            try:
                self._add(result)
                self._has_lost_count |= self._query.numbered and self._has_uncounted_gap()
            except UdzError as error:
                result = Gap(error, result.size)
        if isinstance(result, Gap):
            # First, so that a search that ends on these lines never comes to the gap.
            yield from self._release()
            self._pass_over(result)
        if self._text.size >= _BINARY_TEST_SIZE or not self._query.detects_binary:
            yield from self._release()

    def _add(self, stretch: Stretch) -> None:
        self._text.take_in(stretch)

    def _finish(self) -> None:
        try:
            self._text.finish()
        except UdzError as error:
            self._pass_over(Gap(error, None))

    def _pass_over(self, gap: Gap) -> None:
        text = self._text
        gap.start = text.size
        self._gaps.append(gap)
        lines = text.lines if gap.lines_before is None else gap.lines_before
        text.jump(text.size + (gap.size or 0), lines, starts_line=gap.starts_line)

    def _has_uncounted_gap(self) -> bool:
        return bool(self._gaps) and self._gaps[-1].lines_before is None

    def _release(self) -> list[Hits]:
        ready, self._text.hits = self._text.hits, []
        if self._text.first_nul is not None and self._text.first_nul < _BINARY_TEST_SIZE:
            for hits in ready:
                hits.is_binary = True
        return ready
