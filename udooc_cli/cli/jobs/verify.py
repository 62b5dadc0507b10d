"""`udz test`: whether an input is intact, parity included, and if not, what would mend it."""

from __future__ import annotations

import errno
import os

from udooc_cli.archive.reader import Reader
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.jobs.batch import Task
from udooc_cli.cli.messages import Failure, reason, say
from udooc_cli.cli.progress import ProgressBar
from udooc_cli.container.records import RECOVER_HINT
from udooc_cli.errors import DamageError, TruncatedError, UdzError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.cli.files.inputs import Input
    from udooc_cli.cli.options import Options
    from udooc_cli.container.source import Source
    from udooc_cli.damage.gaps import ClosedStream

_REPAIRABLE = "fully repairable by `udz repair`"
_RECOVERABLE = "fully repairable by `udz recover`"
_HOPELESS = "not fully repairable; try `udz recover`"
_LOST = "not fully repairable, and none of its text can be recovered"


class Testing(Task):
    def do(self, path: str, *, walking: bool) -> None:
        options = self.options
        with (
            self.open_compressed(path) as source,
            ProgressBar(source.name, source.size, wanted=options.interactive) as bar,
        ):
            verify(source, options, bar.update)
        if options.is_chatty:
            say(f"{source.name}: intact")


class _Repairs:
    """The first place that a reader mended, and how many there were."""

    def __init__(self) -> None:
        self.first, self.count = "", 0

    def add(self, place: str) -> None:
        self.first, self.count = self.first or place, self.count + 1


def verify(source: Input, options: Options, progress: Callable[[int], object]) -> None:
    origin = os.lseek(source.fd, 0, os.SEEK_CUR) if source.is_regular else None
    finding = _read_through(source, options, progress)
    if finding is None:
        return
    cause, verdict = finding
    if origin is not None:
        os.lseek(source.fd, origin, os.SEEK_SET)
        verdict = _verdict_by_trial(source, options)
    raise Failure(f"{source.name}: {cause}; {verdict}")


def _read_through(
    source: Input, options: Options, progress: Callable[[int], object]
) -> tuple[str, str] | None:
    """What is wrong, and the verdict as far as one pass can give it."""
    stored, repairs = transfer.compressed_source(source), _Repairs()
    reader = Reader(
        stored, options.pool, repairs.add, max_output=options.max_output, check_parity=True
    )
    try:
        for _ in transfer.data_of(reader, source):
            progress(reader.delivered_position)
    except (DamageError, TruncatedError) as error:
        cause = str(error).removesuffix(f"; {RECOVER_HINT}")
        if cause == str(error):
            raise
        return cause, _HOPELESS
    except OSError as error:
        if error.errno != errno.EIO or not source.is_regular:
            raise
        return reason(error), _HOPELESS
    more = f" and {repairs.count - 1} more" if repairs.count > 1 else ""
    return (f"damage in {repairs.first}{more}", _REPAIRABLE) if repairs.count else None


def _verdict_by_trial(source: Input, options: Options) -> str:
    from udooc_cli.archive.checking import repair
    from udooc_cli.damage.gaps import ClosedStream, leaves_no_data

    file, sizes = transfer.file_source(source), list[int]()
    try:
        changes = repair(file, lambda data: sizes.append(len(data)), options.pool)
    except UdzError:
        return _verdict_of_recovery(file)
    if leaves_no_data(changes, sum(sizes)):
        return _verdict_of_recovery(file)
    closed = [change for change in changes if isinstance(change, ClosedStream)]
    if len(closed) < len(changes):
        return f"{_HOPELESS}, or `udz repair -f`, which drops the junk in it"
    if any(stream.dropped_data for stream in closed):
        return f"{_HOPELESS}, or `udz repair`, which closes it, {cost_of_closing(closed)}"
    return f"`udz repair` closes it, {cost_of_closing(closed)}" if closed else _REPAIRABLE


def _verdict_of_recovery(file: Source) -> str:
    from udooc_cli.damage.recover import Recovery

    has_text = False

    def note(data: bytes) -> None:
        nonlocal has_text
        has_text = has_text or data.count(0) < len(data)

    try:
        recovery = Recovery(file)
        damage = recovery.run(note)
    except UdzError:
        return _HOPELESS
    if not damage:
        return _RECOVERABLE
    return _HOPELESS if has_text or recovery.size > sum(each.length for each in damage) else _LOST


def cost_of_closing(streams: list[ClosedStream]) -> str:
    stored = sum(stream.dropped_bytes for stream in streams)
    lost = sum(stream.dropped_data for stream in streams)
    if kept := sum(stream.kept_data for stream in streams):
        return f"keeping {kept:,} verified bytes of a half-written block and losing {lost:,}"
    if lost:
        return f"dropping {stored:,} half-written bytes that were to hold {lost:,} bytes of data"
    return f"dropping {stored:,} bytes that hold no data" if stored else "dropping nothing"
