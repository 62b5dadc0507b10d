"""Searching only the lines of a file that lie in a range of time."""

from __future__ import annotations

from udooc_cli.errors import UdzError
from udooc_cli.kernels import _native
from udooc_cli.query.files import FileSearch
from udooc_cli.query.matching import runs
from udooc_cli.query.query import SWAP_NUL_AND_NEWLINE
from udooc_cli.query.reading.steps import WINDOW_SIZE, in_order
from udooc_cli.query.stretch import Stretch
from udooc_cli.query.times.excerpts import excerpts
from udooc_cli.query.times.log import Log
from udooc_cli.query.times.stamps import Piece

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from udooc_cli.foreign.intake import Intake
    from udooc_cli.query.query import Query
    from udooc_cli.query.reading.reader import Reading
    from udooc_cli.query.reading.steps import Gap
    from udooc_cli.query.times.bounds import TimeRange


class RangeSearch(FileSearch):
    """A piece knows its place in the file, so a worker's stretch counts from the file's start."""

    def __init__(
        self, intake: Intake, query: Query, reading: Reading, wanted: TimeRange, header: bytes = b""
    ) -> None:
        super().__init__(intake, query, reading, header)
        self._wanted = wanted
        self._error: UdzError | None = None

    def failure(self) -> UdzError | None:
        return self._error or super().failure()

    def _results(self) -> Iterator[Stretch | Gap | None]:
        return in_order(self._reading.pool, self._pieces(), self._search_kept)

    def _pieces(self) -> Iterator[Piece | Gap | None]:
        query, reading = self._query, self._reading
        log = Log(self._intake, reading, SWAP_NUL_AND_NEWLINE if query.null_data else None)
        try:
            for piece in excerpts(
                log, self._wanted, reading.warn, numbered=query.numbered, skipped=len(self._header)
            ):
                if not isinstance(piece, Piece) or piece.kept:
                    yield piece
        except UdzError as error:
            self._error = error

    def _search_kept(self, piece: Piece) -> Stretch:
        stretch = Stretch(self._query, starts_file=True)
        for start, lines, text in self._runs_of(piece):
            stretch.jump(piece.offset + start, piece.lines_before + lines, starts_line=True)
            for at in range(0, len(text), WINDOW_SIZE):
                window = bytes(text[at : at + WINDOW_SIZE])
                if self._query.null_data:  # the stretch expects the file's own bytes
                    window = window.translate(SWAP_NUL_AND_NEWLINE)
                stretch.feed(window, 0, len(window))
        stretch.finish()
        return stretch

    def _runs_of(self, piece: Piece) -> Iterator[tuple[int, int, bytes | memoryview]]:
        """For each run of kept lines: the bytes and lines before it in the piece, and its text."""
        if self._query.only_count:  # where the lines are is of no interest, and they may be strewn
            yield 0, 0, _native.gather_runs(piece.text, piece.kept)
            return
        numbers = runs.edges_of(_native.number_runs(piece.text, piece.kept))
        for (start, stop), lines in zip(runs.pairs(piece.kept), numbers, strict=False):
            yield start, lines, piece.text[start:stop]

    def _add(self, stretch: Stretch) -> None:
        self._text.take_placed(stretch)

    def _pass_over(self, gap: Gap) -> None:
        self._gaps.append(gap)
