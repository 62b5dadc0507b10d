"""Records, before and after they have a place in a file; and what a walk finds to be missing."""

from __future__ import annotations

from udooc_cli.container.headers import HEADER_SIZE, Header
from udooc_cli.container.protection import protect
from udooc_cli.errors import FormatError, TruncatedError, UdzError
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.container.source import Source

RECOVER_HINT = "try `udz recover`"


class TrailingJunk(FormatError):
    """Bytes that start no stream follow a whole one. All that came before them is sound."""


class MissingStart(FormatError):
    """The input does not start with a stream, but it is plainly the rest of a udz file."""


class Record:
    """A header and where it is: in the input, and in the output of all streams together."""

    # Whether it stands for the beginning of a block that was only half written.
    is_partial = False

    def __init__(
        self, header: Header, position: int, start: int, stripe_start: int | None = None
    ) -> None:
        """`stripe_start` is None for a record that no parity can cover."""
        self.header, self.position, self.start = header, position, start
        self.stripe_start = stripe_start
        self.written = header  # the one in the file, which differs if this is partial
        self.body_position = position + HEADER_SIZE
        self.end_position = position + header.record_size
        self.stop = start + header.data_size

    def read_body(self, source: Source) -> memoryview:
        """All that follows the opening header."""
        return self.read_section(source, 0, self.header.record_size - HEADER_SIZE)

    def read_section(self, source: Source, start: int, stop: int) -> memoryview:
        """`start` and `stop` count from the end of the opening header."""
        section = source.read_at(self.body_position + start, stop - start)
        if len(section) < stop - start:
            raise truncated_at(source.size() or self.body_position + start + len(section))
        return section

    def __str__(self) -> str:
        return f"the {'end record' if self.header.is_end else 'block'} at byte {self.position}"


class Draft:
    """A record that lacks only its place in a stream: the header's version, offset and tag."""

    def __init__(
        self, header: Header, table: bytes, span_lists: bytes, payload: bytes, line_count: int = 0
    ) -> None:
        """`span_lists` follows the span CRCs: the extents, then the line counts."""
        self.line_count = line_count
        metadata = table + _native.span_crcs(payload) + span_lists
        parity, header.metadata_crc = protect(metadata, header.lanes, header.rows)
        self.header, self.metadata, self.payload, self._parity = header, metadata, payload, parity
        # What went wrong, if this record stands in for one that failed its check.
        self.fault: str | None = None

    def pack(self, offset: int, tag: int) -> bytes:
        self.header.offset, self.header.tag = offset, tag
        head = self.header.pack()
        return b"".join((head, self.metadata, self.payload, self._parity, head[::-1]))


class Truncation:
    """A stream that stops short. Its last whole block or parity record ends at `position`.

    `resume` is where the next stream starts or the file ends; `offset` is the place in the output,
    after any text that was kept from a half-written block.
    """

    def __init__(
        self, stream_position: int, position: int, resume: int, offset: int, *, is_last: bool
    ) -> None:
        self.stream_position, self.position, self.resume = stream_position, position, resume
        self.offset, self.is_last = offset, is_last

    def error(self) -> TruncatedError:
        if self.is_last:
            return truncated_at(self.resume)
        where = f"byte {self.resume} (output byte {self.offset})"
        cause = f"a stream that `udz repair` can close ends early at {where}"
        return TruncatedError(f"truncated: {cause}; {RECOVER_HINT}")


class Gap:
    """Text that `error` keeps from being read. `size` is None if it is not known."""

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
        self.start = 0  # in the whole text; whoever has added up the steps before fills it in

    def __str__(self) -> str:
        if self.size is None:
            return f"what is unread after output byte {self.start}"
        return f"the lines at output bytes {self.start} to {self.start + self.size}"


def truncated_at(position: int) -> TruncatedError:
    return TruncatedError(f"truncated: it ends at byte {position}, inside a stream; {RECOVER_HINT}")
