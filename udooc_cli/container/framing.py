"""Finding the record at a position, though its header be damaged or its stream truncated."""

from __future__ import annotations

from udooc_cli.container.headers import HEADER_SIZE, MARKER, MAX_RECORD_SIZE, Header
from udooc_cli.container.parity import STRIPE_REACH, ParityHeader, parse_any_header
from udooc_cli.container.tape import count_zeros, find_stream
from udooc_cli.errors import DamageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.container.tape import Tape

_ADVICE_SIZE = 1 << 16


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
