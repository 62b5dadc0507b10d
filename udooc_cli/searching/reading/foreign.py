"""The text of plain, gzip, bzip2 and xz files, in pieces of bounded size."""

from __future__ import annotations

from udooc_cli.container.headers import MARKER
from udooc_cli.errors import DamageError, FormatError, TruncatedError
from udooc_cli.searching.reading.formats import PLAIN, SIGNATURES
from udooc_cli.searching.reading.intake import Intake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bz2 import BZ2Decompressor
    from collections.abc import Callable, Generator, Iterator
    from lzma import LZMADecompressor

_PIECE_SIZE = 1 << 20
_COMPRESSED_READ = 1 << 17


def pieces_of(intake: Intake, name: str) -> Iterator[bytes | None]:
    """None stands for a wait. UdzError, after all the text before it, if the file is not whole."""
    return _plain(intake) if name == PLAIN else _members(intake, name)


def _plain(intake: Intake) -> Iterator[bytes | None]:
    end = b""
    while (data := intake.read(_PIECE_SIZE)) != b"":
        end = (end + (data or b"")[-len(MARKER) :])[-len(MARKER) :]
        yield data
    if end == MARKER:
        raise DamageError("it ends like a udz file but does not start like one; try `udz recover`")


def _members(intake: Intake, name: str) -> Iterator[bytes | None]:
    """Any number of streams, with zeros between and after them."""
    new_decompressor, errors = _library_for(name)
    while True:
        try:
            intake.ahead = (yield from _member(intake, new_decompressor(), name)) + intake.ahead
        except errors as error:
            # bz2 says OSError for bad data, but then gives no number.
            if getattr(error, "errno", None):
                raise
            raise DamageError(f"the {name} data is damaged") from None
        while not (rest := intake.ahead.lstrip(b"\0")):
            intake.ahead = b""
            if (data := intake.read(_COMPRESSED_READ)) == b"":
                return
            intake.ahead = data or b""
            yield from [None] * (data is None)
        intake.ahead = rest
        if not any(rest.startswith(s) or s.startswith(rest) for s in SIGNATURES[name]):
            raise FormatError(f"something else follows the {name} data")


def _member(
    intake: Intake, decompressor: _Inflater | BZ2Decompressor | LZMADecompressor, name: str
) -> Generator[bytes | None, None, bytes]:
    """Returns what was read beyond its end."""
    while not decompressor.eof:
        data = intake.read(_COMPRESSED_READ) if decompressor.needs_input else b""
        if data == b"" and decompressor.needs_input:
            raise TruncatedError(f"truncated: it ends inside the {name} data")
        yield None if data is None else decompressor.decompress(data, _PIECE_SIZE)
    return decompressor.unused_data


def _library_for(
    name: str,
) -> tuple[Callable[[], _Inflater | BZ2Decompressor | LZMADecompressor], type[Exception]]:
    try:
        if name == "gzip":
            import zlib

            return _Inflater, zlib.error
        if name == "bzip2":
            import bz2

            return bz2.BZ2Decompressor, OSError
        if name == "xz":
            import lzma

            return lzma.LZMADecompressor, lzma.LZMAError
    except ImportError:
        raise FormatError(f"this Python was built without {name}") from None
    raise FormatError(f"it is a {name} file, which udz does not read")


class _Inflater:
    """zlib's decompressor, made to behave as those of bz2 and lzma do."""

    def __init__(self) -> None:
        import zlib

        self._zlib = zlib.decompressobj(16 + zlib.MAX_WBITS)
        self.needs_input, self.eof, self.unused_data = True, False, b""

    def decompress(self, data: bytes, most: int) -> bytes:
        text = self._zlib.decompress(self._zlib.unconsumed_tail + data, most)
        self.needs_input = len(text) < most
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        return text
