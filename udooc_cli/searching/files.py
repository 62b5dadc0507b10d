"""Searching one file on all threads, with the results in order."""

from __future__ import annotations

from udooc_cli.block.decode import QUICK_SIZE
from udooc_cli.errors import DamageError, FormatError, TruncatedError, UdzError
from udooc_cli.formats.detection import UDZ, format_of
from udooc_cli.formats.intake import Intake
from udooc_cli.searching.query import Hits, Query
from udooc_cli.searching.reading.steps import Gap, Step, Work
from udooc_cli.searching.stretch import Stretch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from udooc_cli.stream.pool import Job, Pool

# As in grep, a NUL this early makes the whole file binary, and a later one only the rest.
_BINARY_TEST_SIZE = 96 << 10
_MOST_GAPS_NAMED = 5


class FileSearch:
    def __init__(
        self,
        intake: Intake,
        query: Query,
        pool: Pool,
        on_repair: Callable[[str], None],
        on_warning: Callable[[str], None],
    ) -> None:
        self._on_warning = on_warning
        self._intake, self._query, self._pool, self._on_repair = intake, query, pool, on_repair
        self._text = Stretch(query, starts_file=True)
        self._pending: list[Job[Stretch | Gap]] = []
        self._is_abandoned = False
        self._gaps: list[tuple[int, Gap]] = []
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
            for step in self._steps():
                if step:
                    quick = isinstance(step, Gap) or step.size < QUICK_SIZE
                    self._pending.append(self._pool.submit(self._job(step), quick=quick))
                while self._pending and (
                    not step or self._pending[0].done or len(self._pending) >= self._pool.window
                ):
                    yield from self._take_next()
                yield from () if step else self._release()
                # Results that are ready must not wait for a quiet pipe.
                self._intake.patience = 0 if self._pending or self._text.hits else None
            while self._pending:
                yield from self._take_next()
            self._finish()
            yield from self._release()
        finally:
            self._is_abandoned = True

    def failure(self) -> UdzError | None:
        """What has kept text from being searched so far, and which text."""
        if not self._gaps:
            return None
        named = [_describe(*each) for each in self._gaps[:_MOST_GAPS_NAMED]]
        named += [f"{len(self._gaps) - len(named)} more places"] * (len(named) < len(self._gaps))
        note = "; line numbers leave out what is lost" * self._has_lost_count
        error = self._gaps[0][1].error
        kind = next(k for k in (TruncatedError, FormatError, UdzError) if isinstance(error, k))
        kind = DamageError if kind is UdzError else kind
        return kind(f"{error}; not searched: {', '.join(named)}{note}")

    def _steps(self) -> Iterator[Step]:
        try:
            if (name := format_of(self._intake)) == UDZ:
                from udooc_cli.searching.reading.blocks import block_steps
                from udooc_cli.searching.skipping import Skipper

                skipper = Skipper(self._query.needles_for_skipping())
                if (yield from block_steps(self._intake, skipper, self._on_repair)):
                    return
            from udooc_cli.formats.reader import text_of

            for data in text_of(self._intake, name, self._pool, self._on_repair, self._warn_of):
                yield None if data is None else Work.of_text(data)
        except UdzError as error:
            yield Gap(error, None)

    def _warn_of(self, encoding: str) -> None:
        remedy = f"`udz cat --any FILE | iconv -f {encoding} -t UTF-8` converts it"
        self._on_warning(f"it is {encoding} text, which is searched as bytes; {remedy}")

    def _job(self, step: Work | Gap) -> Callable[[], Stretch | Gap]:
        def run() -> Stretch | Gap:
            if isinstance(step, Gap):
                return step
            stretch = Stretch(self._query)
            try:
                for _ in step.feed(stretch):
                    if self._is_abandoned:
                        break
            except UdzError as error:
                return Gap(error, step.size)
            return stretch

        return run

    def _take_next(self) -> Iterator[Hits]:
        text, result = self._text, self._pending.pop(0).result()
        if isinstance(result, Stretch):
            try:
                text.take_in(result)
                self._has_lost_count |= self._query.numbered and self._has_uncounted_gap()
            except UdzError as error:
                result = Gap(error, result.size)
        if isinstance(result, Gap):
            # First, so that a search that ends on these lines never comes to the gap.
            yield from self._release()
            self._pass_over(result)
        if text.size >= _BINARY_TEST_SIZE or not self._query.detects_binary:
            yield from self._release()

    def _finish(self) -> None:
        try:
            self._text.finish()
        except UdzError as error:
            self._pass_over(Gap(error, None))

    def _pass_over(self, gap: Gap) -> None:
        text = self._text
        self._gaps.append((text.size, gap))
        lines = text.lines if gap.lines_before is None else gap.lines_before
        text.jump(text.size + (gap.size or 0), lines, starts_line=gap.starts_line)

    def _has_uncounted_gap(self) -> bool:
        return bool(self._gaps) and self._gaps[-1][1].lines_before is None

    def _release(self) -> list[Hits]:
        ready, self._text.hits = self._text.hits, []
        if self._text.first_nul is not None and self._text.first_nul < _BINARY_TEST_SIZE:
            for hits in ready:
                hits.is_binary = True
        return ready


def _describe(start: int, gap: Gap) -> str:
    if gap.size is None:
        return f"what is unread after output byte {start}"
    return f"the lines at output bytes {start} to {start + gap.size}"
