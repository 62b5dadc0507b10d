"""--pass-through and --any: telling other data from a udz file, and reading it as it is."""

from __future__ import annotations

import codecs
import os
from collections.abc import Iterator

from udooc_cli.archive.blocks import has_first_record
from udooc_cli.archive.parts import Bytes, Lines, between
from udooc_cli.archive.sources import PipeSource
from udooc_cli.cli.files.inputs import PIPE_SIZE, Input
from udooc_cli.cli.jobs.transfer import intake_of
from udooc_cli.cli.options import Options
from udooc_cli.container.headers import MAGIC
from udooc_cli.container.records import MissingStart
from udooc_cli.errors import FormatError, UdzError

_TELLING_SIZE = 512


def recognise_any(source: Input, options: Options) -> tuple[bool, Iterator[bytes] | None]:
    """Whether the input is plain. And its text, unless it was left unread, to seek or follow."""
    from udooc_cli.foreign.detection import PLAIN, UDZ, format_of
    from udooc_cli.foreign.reader import holds_plain_text, text_of

    intake, read_before = intake_of(source), source.bytes_read
    name = format_of(intake)
    if (name == PLAIN and source.is_regular) or (name == UDZ and holds_plain_text(intake)):
        source.unread(intake.ahead)
        source.bytes_read = read_before
        return name == PLAIN, None
    on_repair = options.repair_warner(source.name)
    return False, filter(None, text_of(intake, name, options.pool, on_repair, lambda _wide: None))


def is_plain(source: Input, *, named_as_udz: bool) -> bool:
    """A udz file whose start is dead must not pass, for that would be wrong output and status 0."""
    taken = bytearray()

    def take(size: int) -> bytes:
        data = source.wait_for(size)
        taken.extend(data)
        return data

    while MAGIC.startswith(taken) and take(_TELLING_SIZE):
        pass
    start = bytes(taken)
    source.unread(start)
    taken.clear()
    if not start or MAGIC.startswith(start[: len(MAGIC)]):
        return not start
    is_text = _is_text(start)
    if is_text and not source.is_regular:
        return True  # more may be long in coming
    if named_as_udz and not is_text:
        return False
    probe = PipeSource(take)
    probe.at_rest = source.is_regular
    try:
        has_first_record(probe)
    except UdzError as error:
        return isinstance(error, FormatError) and not isinstance(error, MissingStart)
    finally:
        source.unread(bytes(taken))
    return False


def _is_text(start: bytes) -> bool:
    try:
        return "\0" not in codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return False


def plain_chunks(source: Input) -> Iterator[bytes]:
    while not source.is_outrunning_us() and (chunk := source.wait_for(PIPE_SIZE)):
        yield chunk


def seek_to(source: Input, part: Bytes | Lines) -> Bytes | Lines:
    """Moves a regular file as near to `part` as seeking can. Returns `part` as seen from there."""
    origin, end = os.lseek(source.fd, 0, os.SEEK_CUR), os.fstat(source.fd).st_size
    # The size of a file in /proc is given as 0.
    if not end:
        return part
    if isinstance(part, Lines):
        # Lines that are counted from the start have to be read.
        if not part.from_end or (part.stop or 0) > 0:
            return part
        extent = range(origin, end)
        stop = part.stop and _start_of_last(source.fd, -part.stop, extent) - origin
        part = between(_start_of_last(source.fd, -part.start, extent) - origin, stop)
    start = part.within(end - origin).start
    # A file that is followed may grow as far as a start beyond its end.
    skipped = min(start, max(end - origin, 0))
    os.lseek(source.fd, origin + skipped, os.SEEK_SET)
    return Bytes(start - skipped, part.length)


def _start_of_last(fd: int, count: int, extent: range) -> int:
    stop = extent.stop - 1  # a final newline starts no line
    while stop > extent.start:
        start = max(stop - PIPE_SIZE, extent.start)
        before, *after = os.pread(fd, stop - start, start).rsplit(b"\n", min(count, PIPE_SIZE))
        if len(after) == count:
            return start + len(before) + 1
        count, stop = count - len(after), start
    return extent.start
