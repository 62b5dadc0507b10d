"""Where reading can start again, after a stream that was truncated or a header that is dead."""

from __future__ import annotations

from udooc_cli.container.headers import MAGIC, STREAM_HEADER_SIZE, STREAM_HEADERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.container.source import Source

_STEP = 1 << 16


def find_stream(source: Source, start: int, stop: int, followed_by: bytes = b"") -> int | None:
    """The first intact stream header that starts from `start` to `stop`.

    It reads past `stop` only to finish a match, since on a live pipe no more may come.
    """
    needles = [header + followed_by for header in STREAM_HEADERS.values()]
    size = STREAM_HEADER_SIZE + len(followed_by)
    for position in range(start, stop, _STEP):
        window = bytes(source.read_at(position, min(_STEP, stop - position)))
        if not window:
            break
        if any(needle[:part] == window[-part:] for needle in needles for part in range(1, size)):
            window = bytes(source.read_at(position, len(window) + size - 1))
        if places := [at for needle in needles if (at := window.find(needle)) >= 0]:
            return position + min(places)
    return None


def count_zeros(source: Source, position: int, most: int) -> int:
    """Of those in a row at `position`. It reads little more than them."""
    zeros, step = 0, len(MAGIC)
    while zeros < most:
        ahead = bytes(source.read_some(position + zeros, 1, min(step, most - zeros)))
        more = len(ahead) - len(ahead.lstrip(b"\0"))
        zeros, step = zeros + more, min(2 * step, _STEP)
        if more < len(ahead) or not ahead:
            break
    return zeros
