"""The steps of a file of any format."""

from __future__ import annotations

from udooc_cli.errors import FormatError, UdzError
from udooc_cli.foreign.detection import UDZ, format_of
from udooc_cli.query.reading.steps import Gap, Work

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from udooc_cli.foreign.intake import Intake
    from udooc_cli.query.reading.steps import Step
    from udooc_cli.threads.pool import Pool

    Tell = Callable[[str], None]


class Reading:
    """The threads that read one file, and who is told of what they meet.

    Parts of the file may be read more than once, so nobody is told the same thing twice.
    """

    def __init__(self, pool: Pool, on_repair: Tell, on_warning: Tell) -> None:
        self.pool, self.on_repair, self.warn = pool, _once(on_repair), _once(on_warning)

    def steps(
        self, intake: Intake, needles: bytes | None = None, on_wide_text: Tell = lambda _: None
    ) -> Iterator[Step]:
        """A search of them may skip the lines that hold none of `needles`."""
        try:
            if (name := format_of(intake)) == UDZ:
                from udooc_cli.query.reading.blocks import block_steps
                from udooc_cli.query.skipping import Skipper

                if (yield from block_steps(intake, Skipper(needles), self.on_repair)):
                    return
            from udooc_cli.foreign.reader import text_of
            from udooc_cli.foreign.tar import TarWatcher

            tar = TarWatcher()
            for data in text_of(intake, name, self.pool, self.on_repair, on_wide_text):
                tar.feed(data or b"")
                yield None if data is None else Work.of_text(data)
            if count := tar.compressed_count:
                others = f" and {count - 1} more" * (count > 1)
                raise FormatError(
                    f"compressed files in a tar archive are not unwrapped, and this one holds "
                    f"{tar.first_name}{others}; extract it first"
                )
        except UdzError as error:
            yield Gap(error, None)


def paced(steps: Iterable[Step], intake: Intake, patience: float) -> Iterator[Step]:
    """Results that are ready wait no longer than `patience` seconds for a quiet pipe."""
    for step in steps:
        yield step
        intake.patience = None if step is None else patience


def _once(tell: Tell) -> Tell:
    told: set[str] = set()

    def tell_if_new(message: str) -> None:
        if message not in told:
            told.add(message)
            tell(message)

    return tell_if_new
