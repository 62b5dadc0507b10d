"""Choosing how to read an input of which a part is wanted, or that may be plain or growing."""

from __future__ import annotations

import os
from collections.abc import Iterator

from udooc_cli.archive.extracts import Extracts
from udooc_cli.archive.parts import Bytes, Lines, take
from udooc_cli.cli.files.inputs import Input
from udooc_cli.cli.files.names import without_suffix
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.options import Options
from udooc_cli.cli.parts import plain
from udooc_cli.cli.parts.following import Follower, Shrunk
from udooc_cli.errors import check_output_limit


def extract(source: Input, options: Options, progress: transfer.Progress) -> Iterator[bytes]:
    part, on_repair = options.part, options.repair_warner(source.name)
    is_plain, text = _recognise(source, options)
    if text:
        return take(text, part or Bytes())
    if is_plain:
        return _copied(source, options, progress)
    if part is None:
        return transfer.decoded(source, options, progress, on_repair)
    stored, wait = transfer.compressed_source(source), transfer.waiter(source)
    return Extracts(stored, options.pool, on_repair, wait, options.max_output).read(part)


def follow(source: Input, output_fd: int, options: Options) -> Iterator[bytes]:
    """`source` is a regular file. This ends only with the part that is wanted."""
    part = options.part or Bytes()
    while True:
        try:
            yield from _followed(source, Follower(source, output_fd, options), part, options)
            return
        except Shrunk:
            options.warn(f"{source.name}: warning: it shrank, so it is read from its start")
            os.lseek(source.fd, 0, os.SEEK_SET)
            if not part.is_open_ended:
                return
            part = Bytes()


def _recognise(source: Input, options: Options) -> tuple[bool, Iterator[bytes] | None]:
    """Whether the input is plain, and its text if that can only be read from front to back.

    With no such text, the input is left unread.
    """
    if options.any_format:
        return plain.recognise_any(source, options)
    named_as_udz = without_suffix(source.path, options.suffix) is not None
    return options.pass_through and plain.is_plain(source, named_as_udz=named_as_udz), None


def _copied(source: Input, options: Options, progress: transfer.Progress) -> Iterator[bytes]:
    part = options.part or Bytes()
    part = plain.seek_to(source, part) if source.is_regular else part
    for chunk in take(plain.plain_chunks(source), part):
        check_output_limit(source.bytes_read, options.max_output)
        yield chunk
        progress(source.bytes_read)


def _followed(
    source: Input, follower: Follower, part: Bytes | Lines, options: Options
) -> Iterator[bytes]:
    """The end that a part counts from is where the file ends now."""
    if not follower.has_start():
        follower.wait_for_start()
        part = Bytes() if part.from_end else part
    is_plain, text = _recognise(source, options)
    if text:
        return take(text, part)
    if is_plain:
        part = plain.seek_to(source, part)
        needs_end = isinstance(part, Lines) and (part.from_end or part.stops_from_end)
        return take(plain.plain_chunks(source) if needs_end else follower.plain(), part)
    return follower.decoded(part)
