"""What reading a file yields, in order: text to search, and gaps where there is none to be had."""

from __future__ import annotations

from udooc_cli.container.records import Gap as Gap
from udooc_cli.errors import DamageError, FormatError, TruncatedError, UdzError
from udooc_cli.threads.pool import QUICK_SIZE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import Protocol, TypeVar

    from udooc_cli.kinds.decode import Block
    from udooc_cli.query.stretch import Stretch
    from udooc_cli.threads.pool import Job, Pool

    class Task(Protocol):
        @property
        def size(self) -> int: ...

    T = TypeVar("T", bound=Task)
    R = TypeVar("R")

# Text is searched in windows of about this size, so that it stays in the cache from pass to pass.
WINDOW_SIZE = 1 << 18
_MOST_GAPS_NAMED = 5


class Work:
    """`size` bytes of text, for a worker to search or to `decode` whole.

    To search it, the worker runs `feed`, which pauses wherever it may be abandoned.
    """

    # Verified and not yet decoded, if the text is a block of a udz file.
    block: Block | None = None

    def __init__(
        self, size: int, feed: Callable[[Stretch], Iterator[None]], decode: Callable[[], bytes]
    ) -> None:
        self.size, self.feed, self.decode = size, feed, decode

    @classmethod
    def of_text(cls, data: bytes) -> Work:
        def feed(stretch: Stretch) -> Iterator[None]:
            for start in range(0, len(data), WINDOW_SIZE):
                stretch.feed(data, start, min(start + WINDOW_SIZE, len(data)))
                yield

        return cls(len(data), feed, lambda: data)


# None means that the input has nothing just now.
Step = Work | Gap | None


def in_order(
    pool: Pool, steps: Iterable[T | Gap | None], do: Callable[[T], R]
) -> Iterator[R | Gap | None]:
    """What workers make of the steps. A step that fails becomes a gap.

    Before a None, all that has been started is delivered.
    """

    def job(step: T | Gap) -> Callable[[], R | Gap]:
        def run() -> R | Gap:
            try:
                return step if isinstance(step, Gap) else do(step)
            except UdzError as error:
                return Gap(error, step.size)

        return run

    pending: list[Job[R | Gap]] = []
    for step in steps:
        if step is not None:
            quick = isinstance(step, Gap) or step.size < QUICK_SIZE
            pending.append(pool.submit(job(step), quick=quick))
        while pending and (step is None or pending[0].done or len(pending) >= pool.window):
            yield pending.pop(0).result()
        if step is None:
            yield None
    while pending:
        yield pending.pop(0).result()


def error_for(gaps: list[Gap], heading: str, note: str = "") -> UdzError:
    """The first gap's error, with a list of what is missing under `heading`."""
    named = [str(gap) for gap in gaps[:_MOST_GAPS_NAMED]]
    named += [f"{len(gaps) - len(named)} more places"] * (len(named) < len(gaps))
    error = gaps[0].error
    kind = next(k for k in (TruncatedError, FormatError, UdzError) if isinstance(error, k))
    kind = DamageError if kind is UdzError else kind
    return kind(f"{error}; {heading}: {', '.join(named)}{note}")
