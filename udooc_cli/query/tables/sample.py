"""The start of a file, from which its layout is judged, and text that must be rewritten first."""

from __future__ import annotations

from itertools import chain

from udooc_cli.foreign.detection import wide_encoding
from udooc_cli.query.reading.steps import Gap, Work
from udooc_cli.query.tables.rows import BYTE_ORDER_MARK, TableError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from udooc_cli.query.reading.steps import Step

# A sample has the first size, which doubles until it holds enough lines besides comments.
_FIRST_SIZE, _LARGEST_SIZE = 1 << 16, 1 << 24
_ENOUGH_LINES = 20


class Sample:
    """The same text gives the same sample, wherever its blocks end."""

    def __init__(self, steps: Iterable[Step]) -> None:
        self._steps, self._size = iter(steps), _FIRST_SIZE
        self._taken: list[bytes] = []
        self._taken_size = 0
        self._is_whole = self._is_checked = False
        self.gap: Gap | None = None  # that ended it early

    def fill(self) -> bool:
        """False if a pipe has nothing more just now. Another call then goes on."""
        while not (self._is_whole or self.gap):
            if self._taken_size >= self._size:
                if self._rewrite_if_needed():
                    continue
                text = self.text()
                lines = text.count(b"\n") - text.count(b"\n#")
                if lines >= _ENOUGH_LINES or self._size == _LARGEST_SIZE:
                    return True
                self._size *= 2
            elif not self._take() and not self._rewrite_if_needed():
                return False
        return self.fill() if self._rewrite_if_needed() else True

    def text(self) -> bytes:
        """It has no byte-order mark, and if it is all that there is, it ends with a newline."""
        text = self._joined()[: self._size].removeprefix(BYTE_ORDER_MARK)
        return text + b"\n" if self._is_whole and not text.endswith(b"\n") else text

    def steps_from(self, offset: int) -> Iterator[Step]:
        """The rest of the file, from an offset in `text`."""
        taken = self._joined().removeprefix(BYTE_ORDER_MARK)[offset:]
        self._taken = []
        return chain([Work.of_text(taken)], [self.gap] if self.gap else [], self._steps)

    def _joined(self) -> bytes:
        self._taken = [b"".join(self._taken)]
        return self._taken[0]

    def _take(self) -> bool:
        step = next(self._steps, False)
        if isinstance(step, Work):
            self._taken.append(step.decode())
            self._taken_size += step.size
        self._is_whole, self.gap = step is False, step if isinstance(step, Gap) else None
        return step is not None

    def _rewrite_if_needed(self) -> bool:
        """UTF-16 and UTF-32 become UTF-8, and lines that end in CR alone get LF in its place."""
        start = self._joined()[: self._size]
        rewrite: Callable[[bytes], bytes]
        if not self._is_checked and (encoding := wide_encoding(start)):
            rewrite = _as_utf8(encoding)
        elif _ends_lines_with_returns(start):
            rewrite = _with_newlines
        else:
            return False
        self._steps = _rewritten(self.steps_from(0), rewrite)
        self._taken_size, self._is_whole, self.gap, self._is_checked = 0, False, None, True
        return True


def _ends_lines_with_returns(start: bytes) -> bool:
    """Such a file may still have newlines inside its cells."""
    first_line = start.partition(b"\n")[0]
    return b"\r" in first_line[:-1] and start.count(b"\r") > start.count(b"\n")


def _with_newlines(text: bytes) -> bytes:
    return text.replace(b"\r", b"\n")


def _as_utf8(encoding: str) -> Callable[[bytes], bytes]:
    import codecs

    decoder = codecs.getincrementaldecoder(encoding)()

    def rewrite(text: bytes) -> bytes:
        try:
            return decoder.decode(text, final=not text).encode()
        except UnicodeError:
            raise TableError(f"it starts as {encoding} text does, but is not valid") from None

    return rewrite


def _rewritten(steps: Iterable[Step], rewrite: Callable[[bytes], bytes]) -> Iterator[Step]:
    """`rewrite` is given b"" at the end, and only then."""
    for step in steps:
        if not isinstance(step, Work):
            yield step
        elif step.size:
            yield Work.of_text(rewrite(step.decode()))
    yield Work.of_text(rewrite(b""))
