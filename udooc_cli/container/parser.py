"""Walking the records of one or more streams, header by header."""

from __future__ import annotations

from udooc_cli.container.foreign import foreign_format
from udooc_cli.container.headers import (
    END,
    HEADER_SIZE,
    MAGIC,
    MARKER,
    MAX_RECORD_SIZE,
    STREAM_HEADER,
    STREAM_HEADERS,
    Header,
    is_stream_header,
    parse_header,
)
from udooc_cli.container.index import Ledger
from udooc_cli.errors import DamageError, FormatError, TruncatedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

RECOVER_HINT = "try `udz recover`"
_SEARCH_STEP = 1 << 16
# Parity mends this many bytes of a stream header, which may have been taken for padding.
_MENDABLE_BYTES = 2


class Source:
    """Compressed bytes by position. The parser never goes back before its last read's start."""

    # Whether a long read is sure to return soon.
    at_rest = True

    def read_at(self, position: int, size: int) -> memoryview:
        """Fewer than `size` bytes only at the end of the input."""
        raise NotImplementedError

    def read_some(self, position: int, least: int, most: int) -> memoryview:
        """Like `read_at` for `most` bytes, but content with `least` if no more have arrived."""
        return self.read_at(position, most)


class Record:
    """A header and where it is: in the input, and in the output of all streams together."""

    def __init__(self, header: Header, position: int, start: int) -> None:
        self.header, self.position, self.start = header, position, start
        self.body_position = position + HEADER_SIZE
        self.stop = start + header.data_size

    def read_body(self, source: Source) -> memoryview:
        """All that follows the opening header."""
        size = self.header.record_size - HEADER_SIZE
        body = source.read_at(self.body_position, size)
        if len(body) < size:
            raise truncation(self.body_position + len(body))
        return body

    def __str__(self) -> str:
        return f"the {'end record' if self.header.kind == END else 'block'} at byte {self.position}"


def truncation(position: int) -> TruncatedError:
    return TruncatedError(f"truncated: it ends at byte {position}, inside a stream; {RECOVER_HINT}")


class Parser:
    """Checks that records follow each other as they must. It reads no block's body.

    If the source raises, the call can be repeated: state changes only after the reads it rests on.
    """

    def __init__(self, source: Source, on_repair: Callable[[str], None]) -> None:
        self._source, self._on_repair = source, on_repair
        self.position = 0
        self._stream_start = 0
        self._ledger: Ledger | None = None  # None between streams
        self._last_stream_end = 0
        self._header: Header | None = None  # the next record's, if it has been read

    def next_record(self) -> Record | None:
        """The next block or end record; None at a clean end of input."""
        if self._ledger is None:
            if not self._open_stream():
                return None
            self._ledger = Ledger()
        header = self._header = self._header or self._read_header()
        record = Record(header, self.position, self._stream_start + header.offset)
        if not self._ledger.is_next(header):
            raise DamageError(f"{record} is out of place: data is missing or moved; {RECOVER_HINT}")
        if header.kind == END:
            self._check_end(record, self._ledger)
            self._ledger, self._stream_start = None, record.start
            self._last_stream_end = self.position + header.record_size
        else:
            self._ledger.add(header)
        self._header = None
        self.position += header.record_size
        return record

    def _peek(self, size: int) -> bytes:
        return bytes(self._source.read_at(self.position, size))

    def _open_stream(self) -> bool:
        zeros = self._skip_padding() if self.position else 0
        ahead = self._peek(zeros + len(STREAM_HEADER))
        if self.position and len(ahead) == zeros:
            return False
        for start in range(zeros, -1, -1):
            raw = ahead[start : start + len(STREAM_HEADER)]
            if is_stream_header(raw):
                break
        else:
            start, self._header = 0, self._header_after_dead_start(ahead[zeros:])
        if raw not in STREAM_HEADERS.values():
            self._on_repair(f"the stream header at byte {self.position + start}")
        self.position += start + len(STREAM_HEADER)
        return True

    def _skip_padding(self) -> int:
        """Stops a few zeros short, and returns how many."""
        size = len(STREAM_HEADER)
        while True:
            ahead = self._peek(size)
            zeros = len(ahead) - len(ahead.lstrip(b"\0"))
            self.position += max(zeros - _MENDABLE_BYTES, 0)
            if zeros < size:
                return min(zeros, _MENDABLE_BYTES)
            size = min(2 * size, _SEARCH_STEP)

    def _header_after_dead_start(self, start: bytes) -> Header:
        name = foreign_format(start)
        if not name and self._source.at_rest and (header := self._find_tail(len(STREAM_HEADER))):
            return header
        if not start:
            raise TruncatedError("empty: not a udz file")
        if STREAM_HEADER.startswith(start):
            raise truncation(self.position + len(start))
        if self.position:
            what = f"{name} data" if name else "junk"
            raise FormatError(f"trailing {what} after byte {self._last_stream_end}")
        if start.startswith(MAGIC):
            raise DamageError(f"the stream header is damaged; {RECOVER_HINT}")
        raise FormatError(f"not a udz file: it is a {name} file" if name else "not a udz file")

    def _read_header(self) -> Header:
        raw = self._peek(HEADER_SIZE)
        if len(raw) < HEADER_SIZE:
            raise truncation(self.position + len(raw))
        header = parse_header(raw) or self._find_tail(0)
        if header is None:
            raise DamageError(f"the header at byte {self.position} is damaged; {RECOVER_HINT}")
        if header.pack() != raw:
            self._on_repair(f"the header at byte {self.position}")
        return header

    def _find_tail(self, skip: int) -> Header | None:
        """The closing copy of a dead header that stood `skip` bytes ahead."""
        seen, searched = 0, skip + 2 * HEADER_SIZE - len(MARKER)
        while seen < MAX_RECORD_SIZE:
            most = min(max(4 * seen, _SEARCH_STEP), MAX_RECORD_SIZE)
            ahead = bytes(self._source.read_some(self.position, seen + 1, most))
            if len(ahead) == seen:
                break
            seen = len(ahead)
            while (found := ahead.find(MARKER, searched)) >= 0:
                end, searched = found + len(MARKER), found + 1
                if header := parse_header(ahead[end - HEADER_SIZE : end][::-1], repair=False):
                    return header if skip + header.record_size == end else None
        return None

    def _check_end(self, record: Record, ledger: Ledger) -> None:
        header, expected = record.header, ledger.end_draft()
        body = record.read_body(self._source)
        if header.data_crc != ledger.digest:
            raise DamageError(f"{record} does not match the blocks before it; {RECOVER_HINT}")
        stated, true = (header.table_size, header.metadata_crc), expected.header
        if stated not in ((0, 0), (true.table_size, true.metadata_crc)):
            raise FormatError(f"the index in {record} does not match the blocks before it")
        index = expected.pack(0, 0)[HEADER_SIZE:-HEADER_SIZE] if header.table_size else b""
        if body != index + header.pack()[::-1]:
            self._on_repair(str(record))
