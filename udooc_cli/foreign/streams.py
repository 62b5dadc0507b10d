"""Decoding gzip, bzip2, xz, lzma and zstd, whose files are each a row of streams.

The libraries' own file readers will not do. Some ignore trailing junk, or a later stream that is
damaged, or truncation, and all of them drop the text that the failing call had already decoded.
So their decompressors are driven here. After a fault, a second decompressor is brought to where
the first last succeeded, and is then fed a byte at a time, which gives the text up to the fault.
"""

from __future__ import annotations

from udooc_cli.container.foreign import SIGNATURE_SIZE, foreign_format
from udooc_cli.container.records import TrailingJunk
from udooc_cli.errors import DamageError, FormatError, TruncatedError
from udooc_cli.foreign.intake import READ_SIZE, Intake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Protocol
    from zlib import _Decompress

    class Decompressor(Protocol):
        """As in bz2, lzma and zstd. It holds on to the input that it has not yet used."""

        @property
        def eof(self) -> bool: ...
        @property
        def unused_data(self) -> bytes: ...
        def decompress(self, data: bytes, most: int, /) -> bytes: ...

    # What makes a decompressor, and the errors after which a second one would get more text.
    Library = tuple[Callable[[], Decompressor], tuple[type[Exception], ...]]

PIECE_SIZE = 1 << 20
# This much of a stream from a pipe is kept, so that it can be decoded again after a fault.
_MOST_KEPT = 8 << 20
# Beyond that each call gives only this much text, which is then the most that a fault can cost.
_CAUTIOUS_SIZE = 8 << 10
# A BGZF block is a gzip stream with an extra field that holds its size less one. See the SAM
# specification, section 4.1.
_GZIP_HAS_EXTRA, _BGZF_FIELD, _BGZF_END_SIZE = 4, b"BC\2\0", b"\x1b\0"
# pzstd puts the size of each frame before it, in a skippable frame that starts like this.
_PZSTD_ANNOUNCEMENT = b"\x50\x2a\x4d\x18\4\0\0\0"
# No whole stream of these formats is shorter.
_TELLING_SIZES = {"gzip": 18, "zstd": 8}


def all_streams(intake: Intake, name: str) -> Iterator[bytes | None]:
    """The text of any number of streams, with zeros between and after them."""
    library, first = library_for(name), b""
    while True:
        yield from intake.fill(_TELLING_SIZES.get(name, 0))
        last = intake.ahead[: _TELLING_SIZES.get(name, 0)]
        first = first or last
        yield from one_stream(intake, name, library)
        end = intake.position
        if not (yield from skip_zeros(intake)):
            _require_true_end(name, first, last)
            return
        yield from intake.fill(SIGNATURE_SIZE)
        if (following := foreign_format(intake.ahead)) != name:
            what = f"{following} data" if following else "something else"
            raise TrailingJunk(f"{what} follows the {name} data, which ends at byte {end}")


def _require_true_end(name: str, first: bytes, last: bytes) -> None:
    """Some writers make many streams, in such a way that a cut between two of them shows.

    `first` and `last` are how the first stream and the last one start.
    """
    is_bgzf = name == "gzip" and last[3] & _GZIP_HAS_EXTRA and last[12:16] == _BGZF_FIELD
    if is_bgzf and last[16:] != _BGZF_END_SIZE:
        raise TruncatedError("truncated: it lacks the empty block that ends a BGZF (bgzip) file")
    if first == last == _PZSTD_ANNOUNCEMENT:
        raise truncated(name)


def skip_zeros(intake: Intake) -> Generator[None, None, bool]:
    """Returns whether anything follows them."""
    while (yield from intake.fill(1)):
        intake.ahead = intake.ahead.lstrip(b"\0")
        if intake.ahead:
            return True
    return False


def one_stream(intake: Intake, name: str, library: Library) -> Iterator[bytes | None]:
    """Leaves `intake` just after the stream."""
    restart, errors = library
    decompressor, delivered = restart(), 0
    intake.mark(_MOST_KEPT)
    while not decompressor.eof:
        # zlib's state can be copied, so it need never go back further than one read.
        if isinstance(decompressor, Inflater):
            restart, delivered = decompressor.copy().copy, 0
            intake.mark(_MOST_KEPT)
        sound_end = intake.position
        if (data := intake.read(READ_SIZE)) is None:
            yield None
            continue
        if not data:
            raise truncated(name)
        try:
            most = PIECE_SIZE if intake.can_rewind else _CAUTIOUS_SIZE
            for text in _gathered(_decoded(decompressor, data, most)):
                delivered += len(text)
                yield text
        except errors as error:
            if intake.can_rewind:
                again = _decoded_again(intake, restart(), sound_end, data, errors)
                yield from _gathered(_without_first(delivered, again))
            raise _explained(name, str(error).lower()) from None
    intake.unread(decompressor.unused_data)
    intake.unmark()


def truncated(name: str) -> TruncatedError:
    return TruncatedError(f"truncated: it ends inside the {name} data")


def damaged(name: str) -> DamageError:
    return DamageError(f"the {name} data is damaged")


def _explained(name: str, message: str) -> Exception:
    """zstd has one class of error for every cause."""
    if "zstandard" in message and "allocation" in message:
        return MemoryError()
    if "zstandard" in message and "dictionary" in message:
        return FormatError("the zstd data needs the dictionary that it was made with")
    if "too much memory" in message:
        return FormatError("the zstd data is damaged, or needs too large a window")
    return damaged(name)


def _decoded(decompressor: Decompressor, data: bytes, most: int) -> Iterator[bytes]:
    """It goes on until a call gives nothing: bz2 says `needs_input` while it still holds text."""
    while not decompressor.eof and (text := decompressor.decompress(data, most)):
        yield text
        data = b""


def _gathered(texts: Iterator[bytes]) -> Iterator[bytes]:
    """Short texts are joined, to be worth a thread's while. An error comes after them."""
    held, size = [], 0
    try:
        for text in texts:
            held.append(text)
            if (size := size + len(text)) >= PIECE_SIZE:
                yield b"".join(held)
                held, size = [], 0
    except Exception:
        yield from [b"".join(held)] if held else ()
        raise
    yield from [b"".join(held)] if held else ()


def _decoded_again(
    intake: Intake,
    decompressor: Decompressor,
    sound_end: int,
    faulty: bytes,
    errors: tuple[type[Exception], ...],
) -> Iterator[bytes]:
    """The text from the mark to the fault, which is in the bytes that follow `sound_end`."""
    intake.rewind()
    try:
        while (left := sound_end - intake.position) and (data := intake.read(min(left, READ_SIZE))):
            yield from _decoded(decompressor, data, PIECE_SIZE)
        for place in range(len(faulty)):
            yield from _decoded(decompressor, faulty[place : place + 1], _CAUTIOUS_SIZE)
    except errors:
        return


def _without_first(size: int, texts: Iterator[bytes]) -> Iterator[bytes]:
    for text in texts:
        if len(text) > size:
            yield text[size:]
        size = max(size - len(text), 0)


def library_for(name: str) -> Library:
    """`name` is a format, or "deflate", which is what gzip and zip both hold."""
    try:
        if name in ("gzip", "deflate"):
            import zlib

            bits = 16 + zlib.MAX_WBITS if name == "gzip" else -zlib.MAX_WBITS
            return lambda: Inflater(zlib.decompressobj(bits)), (zlib.error,)
        if name == "bzip2":
            import bz2

            return bz2.BZ2Decompressor, (OSError,)
        if name in ("xz", "lzma"):
            import lzma

            container = lzma.FORMAT_XZ if name == "xz" else lzma.FORMAT_ALONE
            return lambda: lzma.LZMADecompressor(container), (lzma.LZMAError,)
        if name == "zstd":
            from udooc_cli.kernels.zstd import zstd

            # By default it refuses what `zstd --long=31` makes.
            window = zstd.DecompressionParameter.window_log_max
            options: dict[int, int] = {window: window.bounds()[1]}
            return lambda: zstd.ZstdDecompressor(options=options), (zstd.ZstdError,)
    except ImportError:
        raise FormatError(f"reading {name} data needs a Python that was built with it") from None
    raise FormatError(f"it is in the {name} format, which udz does not read")


class Inflater:
    """zlib's decompressor, made to behave as those of bz2 and lzma do."""

    def __init__(self, state: _Decompress) -> None:
        self._state = state
        self.eof, self.unused_data = False, b""

    def copy(self) -> Inflater:
        return Inflater(self._state.copy())

    def decompress(self, data: bytes, most: int) -> bytes:
        text = self._state.decompress(self._state.unconsumed_tail + data, most)
        self.eof, self.unused_data = self._state.eof, self._state.unused_data
        return text
