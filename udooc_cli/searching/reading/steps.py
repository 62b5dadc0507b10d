"""What reading a file yields, in order: text to search, and gaps where there is none to be had."""

from __future__ import annotations

from udooc_cli.errors import UdzError
from udooc_cli.searching.stretch import WINDOW_SIZE, Stretch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator


class Work:
    """`size` bytes of text. A worker runs `feed`, which pauses wherever it may be abandoned."""

    def __init__(self, size: int, feed: Callable[[Stretch], Iterator[None]]) -> None:
        self.size, self.feed = size, feed

    @classmethod
    def of_text(cls, data: bytes) -> Work:
        def feed(stretch: Stretch) -> Iterator[None]:
            for start in range(0, len(data), WINDOW_SIZE):
                stretch.feed(data, start, min(start + WINDOW_SIZE, len(data)))
                yield

        return cls(len(data), feed)


class Gap:
    """Text that `error` keeps from being searched. `size` is None if it is not known."""

    def __init__(
        self,
        error: UdzError,
        size: int | None,
        lines_before: int | None = None,
        *,
        starts_line: bool = False,
    ) -> None:
        """`lines_before` counts the file's newlines up to the gap's end, if that is known.

        What follows the gap `starts_line` if it is a new stream.
        """
        self.starts_line = starts_line
        self.error, self.size, self.lines_before = error, size, lines_before


# None means that the input has nothing just now.
Step = Work | Gap | None
