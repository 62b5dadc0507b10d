"""Finding the parser's next stream or record, despite padding, damage or a truncation."""

from __future__ import annotations

from udooc_cli.container.headers import (
    HEADER_SIZE,
    MAGIC,
    MARKER,
    MAX_RECORD_SIZE,
    STREAM_HEADER_SIZE,
    STREAM_HEADERS,
    Header,
    is_stream_header,
)
from udooc_cli.container.parity import STRIPE_REACH, ParityHeader, parse_any_header
from udooc_cli.container.records import RECOVER_HINT, MissingStart, TrailingJunk
from udooc_cli.container.tape import count_zeros, find_stream
from udooc_cli.errors import DamageError, FormatError, TruncatedError, UdzError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.container.tape import Tape

_ADVICE_SIZE = 1 << 16
_VERSIONS = {header: version for version, header in STREAM_HEADERS.items()}
# Its seal mends this many bytes of a stream header, which may have been taken for padding.
_MENDABLE_BYTES = 2
# With no sign that the input is udz, a header must show within a block of the usual size.
_PATIENCE = (4 << 20) + (1 << 16)
_TELLING_END = 1 << 12
# More of a pipe may be long in coming.
_TELLING_START_OF_PIPE = 512
_TEXT = bytes(range(32, 127)) + b"\t\n\r"


class Stop:
    """The record is not whole: at `position` another stream starts, or the input ends."""

    def __init__(self, position: int, *, is_last: bool = False) -> None:
        self.position, self.is_last = position, is_last
        self.header: Header | None = None  # the record's own, if that much of it was written


def header_at(
    tape: Tape, position: int, stripe_start: int | None, on_repair: Callable[[str], None]
) -> Header | ParityHeader | Stop:
    """If the source raises, the call can be repeated."""
    raw = bytes(tape.read_at(position, HEADER_SIZE))
    header = parse_any_header(raw)
    head = header.pack() if header else b""
    is_closed = header and _closing(tape, position + header.record_size, len(head)) == head[::-1]
    if not is_closed and (stop := _stop_within(tape, position, header)):
        stop.header = header if isinstance(header, Header) else None
        return stop
    found = header or _dead_header(tape, position, stripe_start)
    if not isinstance(found, Stop) and not (header and raw.startswith(head)):
        on_repair(f"the header at byte {position}")
    return found


def _closing(tape: Tape, end: int, size: int) -> bytes:
    return bytes(tape.read_at(end - size, size))


def _stop_within(tape: Tape, position: int, header: Header | ParityHeader | None) -> Stop | None:
    end = position + (header.record_size if header else HEADER_SIZE)
    # Stored data may hold a stream header, but its mask leaves no marker after one.
    is_masked = isinstance(header, Header) and header.layout.is_masked
    resume = find_stream(tape, position, end, MARKER * is_masked)
    if resume is not None:
        return Stop(resume)
    return None if tape.read_at(end - 1, 1) else Stop(tape.taken or tape.size() or 0, is_last=True)


def _dead_header(
    tape: Tape, position: int, stripe_start: int | None
) -> Header | ParityHeader | Stop:
    from udooc_cli.container.foreign import damage_advice

    tape.mend_within(stripe_start, position)
    if header := parse_any_header(bytes(tape.read_at(position, HEADER_SIZE))):
        return header
    found = tape.first_header(position, MAX_RECORD_SIZE)
    if found and found.position == position:
        return found.header
    # After a crash, a file system may leave zeros for what it had yet to write.
    resume = position + count_zeros(tape, position, STRIPE_REACH)
    if find_stream(tape, resume, resume + 1) is not None:
        return Stop(resume)
    advice = damage_advice(tape.read_some(position, 1, _ADVICE_SIZE))
    raise DamageError(f"the header at byte {position} is damaged; {advice}")


class Opening:
    """The search from where a stream ends, or the file begins."""

    def __init__(self, tape: Tape, position: int) -> None:
        self._tape, self._floor = tape, position
        self.position = position  # the first byte after the padding

    def find(self, on_repair: Callable[[str], None]) -> tuple[int, int | None] | Stop | None:
        """The stream's position, and its version unless its header is damaged. None at the end.

        If the source raises, the call can be repeated.
        """
        self._skip_padding()
        position, raw = self.position, bytes(self._tape.read_at(self.position, STREAM_HEADER_SIZE))
        if raw in _VERSIONS:
            return position, _VERSIONS[raw]
        if not raw and not position:
            raise TruncatedError("empty: not a udz file")
        if any(header.startswith(raw) for header in _VERSIONS):
            return Stop(position + len(raw), is_last=True) if raw else None
        if raw[0] == MAGIC[0] and (
            resume := find_stream(self._tape, position, position + STREAM_HEADER_SIZE)
        ):
            return Stop(resume)
        start = self._start_despite_damage(raw)
        on_repair(f"the stream header at byte {start}")
        return start, None

    @property
    def _starts(self) -> range:
        """Where the stream may start: a dead run looks like padding."""
        return range(max(self._floor, self.position - STRIPE_REACH), self.position + 1)

    def _skip_padding(self) -> None:
        self._tape.release(self._starts.start)
        while self._floor and (zeros := count_zeros(self._tape, self.position, STRIPE_REACH)):
            self.position += zeros
            self._tape.release(self._starts.start)

    def _start_despite_damage(self, raw: bytes) -> int:
        """By the stream header's seal, by the first parity record, or by the first record."""
        for start in reversed(self._starts[-1 - _MENDABLE_BYTES :]):
            if is_stream_header(bytes(self._tape.read_at(start, STREAM_HEADER_SIZE))):
                return start
        first_position = None
        if patience := self._patience(raw):
            if stripe := self._tape.mend(self._starts, self.position, patience):
                return stripe.start
            if first := self._tape.first_header(self.position, patience):
                first_position = first.position
                if first_position - STREAM_HEADER_SIZE in self._starts:
                    return first_position - STREAM_HEADER_SIZE
        raise self._refusal(raw, first_position)

    def _patience(self, raw: bytes) -> int:
        """How far it is worth searching for a header."""
        from udooc_cli.container.foreign import foreign_format

        if not self._tape.at_rest and (foreign_format(raw) or not raw.translate(None, _TEXT)):
            return 0
        return MAX_RECORD_SIZE if raw.startswith(MAGIC) or MARKER in self._end() else _PATIENCE

    def _end(self) -> bytes:
        """The last bytes of the input, if it can seek."""
        size = self._tape.size()
        return bytes(self._tape.read_at(max(size - _TELLING_END, 0), _TELLING_END)) if size else b""

    def _is_rest_of_file(self, first_position: int | None) -> bool:
        """Whether its first record has lost its stream header, or it ends with a record.

        Neither holds for an archive, such as a tar, that has udz files among its members.
        """
        if first_position is not None:
            before = self._tape.read_at(
                max(first_position - STREAM_HEADER_SIZE, 0), STREAM_HEADER_SIZE
            )
            if first_position < STREAM_HEADER_SIZE or bytes(before) not in _VERSIONS:
                return True
        return parse_any_header(self._end()[-HEADER_SIZE:][::-1]) is not None

    def _refusal(self, raw: bytes, first_position: int | None) -> UdzError:
        """`first_position` is that of the first record that was found."""
        from udooc_cli.container.foreign import START_SIZE, foreign_format, mangled_start

        name = foreign_format(raw)
        if self._floor:
            what = f"{name} data" if name else "junk"
            advice = "" if name else "; `udz repair -f` drops it"
            return TrailingJunk(f"trailing {what} after byte {self._floor}{advice}")
        if name:
            return FormatError(f"not a udz file: it is a {name} file")
        most = START_SIZE if self._tape.at_rest else _TELLING_START_OF_PIPE
        is_rest = self._is_rest_of_file(first_position)
        if cause := mangled_start(bytes(self._tape.read_some(0, 0, most))):
            return (MissingStart if is_rest else FormatError)(cause)
        if raw.startswith(MAGIC):
            return DamageError(f"the stream header is damaged; {RECOVER_HINT}")
        if is_rest:
            cause = "its beginning is missing or destroyed, but udz records follow"
            return MissingStart(f"{cause}, which `udz recover` can read")
        return FormatError("not a udz file")
