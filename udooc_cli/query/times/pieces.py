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
    return _in_whole_rows(_in_whole_lines(steps, format_now, pool, offset))


def _in_whole_rows(pieces: Iterator[Piece | Gap | None]) -> Iterator[Piece | Gap | None]:
    """A worker cannot know that its step starts within a quoted cell. If so, it is read again."""
    held: Piece | None = None
    for piece in pieces:
        if held and isinstance(piece, Piece):
            piece, held = _like(held, b"".join([held.text, piece.text]), 0), None
        elif held and piece:
            yield held
            held = None
        if isinstance(piece, Piece) and piece.open_row < piece.size:
            held = _like(piece, bytes(piece.text[piece.open_row :]), piece.open_row)
            piece = _like(piece, bytes(piece.text[: piece.open_row]), 0)
            held.lines_before += piece.newlines
            if not piece.size:
                continue
        yield piece
    if held:
        yield held


def _like(piece: Piece, text: bytes, start: int) -> Piece:
    """A piece of `text`, which begins `start` bytes into this one."""
    other = Piece(piece.format, text)
    other.offset, other.lines_before = piece.offset + start, piece.lines_before
    return other


def _in_whole_lines(
    steps: Iterable[Step], format_now: Callable[[], Format], pool: Pool, offset: int
) -> Iterator[Piece | Gap | None]:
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
