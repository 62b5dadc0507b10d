"""Dividing a log into pieces of whole lines, whose times are read on all threads."""

from __future__ import annotations

from udooc_cli.query.reading.steps import Gap, Work, in_order
from udooc_cli.query.times.stamps import Format, Piece

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from udooc_cli.query.reading.steps import Step
    from udooc_cli.threads.pool import Pool


def pieces_of(
    steps: Iterable[Step], format_now: Callable[[], Format], pool: Pool, offset: int = 0
) -> Iterator[Piece | Gap | None]:
    """The steps start at `offset`, where a line does. Lines that a gap breaks are left out.

    A worker reads the lines that lie within its step. A line that straddles steps is a piece too.
    """

    lines = 0

    def read(work: Work) -> tuple[bytes, Piece, bytes]:
        data = work.decode()
        start, stop = data.find(b"\n") + 1, data.rfind(b"\n") + 1
        return data[:start], Piece(format_now(), data, start, stop), data[stop:]

    def placed(piece: Piece) -> Piece:
        nonlocal offset, lines
        piece.offset, piece.lines_before = offset, lines
        offset, lines = piece.end, lines + piece.newlines
        return piece

    open_line: list[bytes] = []
    is_broken = False
    for result in in_order(pool, steps, read):
        if result is None:
            yield None
        elif isinstance(result, Gap):
            result.start = offset + sum(map(len, open_line))
            yield result
            offset = result.start + (result.size or 0)
            lines = lines if result.lines_before is None else result.lines_before
            open_line, is_broken = [], not result.starts_line
        else:
            head, within, tail = result
            if head:
                first = placed(Piece(format_now(), b"".join([*open_line, head])))
                yield from () if is_broken else (first,)
                yield from (placed(within),) if within.text else ()
                open_line, is_broken = [], False
            open_line.append(tail)
    if any(open_line) and not is_broken:
        yield placed(Piece(format_now(), b"".join(open_line)))
