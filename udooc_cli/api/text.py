"""Text files. io.TextIOWrapper drops what it holds if its buffer raises; these kinds do not."""

from __future__ import annotations

import codecs
import io
import os
import re
from typing import IO, TYPE_CHECKING, Any, cast

from udooc_cli.api.file import UdzFile
from udooc_cli.errors import TruncatedError

if TYPE_CHECKING:
    from collections.abc import Callable


_read_line = io.TextIOWrapper.readline


class TextBuffer(UdzFile):
    """For use under a TextIOWrapper, which writes no byte order mark unless it can `tell`."""

    # A wrapper that sets this sees a truncated file end normally, and raises `truncation` itself.
    hides_truncation_in: str | None = None  # its encoding
    truncation: TruncatedError | None = None
    _last_read = b""

    def seekable(self) -> bool:
        return self.writable() or super().seekable()

    def close_with(self, file: IO[bytes]) -> None:
        self._owned = file

    def read1(self, size: int = -1) -> bytes:
        try:
            data = self._last_read = super().read1(size)
        except TruncatedError as error:
            if not self.hides_truncation_in or _ends_inside_a_character(
                self._last_read, self.hides_truncation_in
            ):
                raise
            data, self.truncation = b"", error
        return data


def _ends_inside_a_character(data: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)("ignore")
    try:
        decoder.decode(data)
    except UnicodeError:  # UTF-16 and UTF-32, without their byte order mark
        return len(data) % 4 != 0
    return bool(decoder.getstate()[0])


def as_text(
    file: TextBuffer, encoding: str | None, errors: str | None, newline: str | None
) -> io.TextIOWrapper:
    if file.writable():
        return _TextWriter(file, encoding, errors, newline, write_through=True)
    kind = _TextReader if file.seekable() or _blocks(file) else _NonBlockingTextReader
    return kind(file, encoding, errors, newline)


def _blocks(file: UdzFile) -> bool:
    try:
        return os.get_blocking(file.fileno())
    except (AttributeError, OSError):
        return False


class _TextWriter(io.TextIOWrapper):
    """It holds nothing back, so it need not flush, and end a block, to know where it is."""

    def tell(self) -> int:
        return cast("UdzFile", self.buffer).tell() if self.write_through else super().tell()

    def seek(self, cookie: int, whence: int = io.SEEK_SET, /) -> int:
        """RotatingFileHandler seeks to the end, where a writer always is."""
        stays = (cookie, whence) in ((0, io.SEEK_CUR), (0, io.SEEK_END))
        return self.tell() if stays else super().seek(cookie, whence)


class _TextReader(io.TextIOWrapper):
    """Gives the text before a truncation, an unfinished last line too, and then raises."""

    def __init__(self, file: TextBuffer, *options: Any) -> None:
        super().__init__(file, *options)
        self._file, file.hides_truncation_in = file, self.encoding

    @property
    def buffer(self) -> Any:
        self._file.hides_truncation_in = None  # whoever reads from it must be told
        return super().buffer

    def detach(self) -> Any:
        self._file.hides_truncation_in = None
        return super().detach()

    def read(self, size: int | None = -1, /) -> str:
        return self._checked(super().read, size)

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        return self._checked(super().readline, size)

    def __next__(self) -> str:  # type: ignore[override]
        """Only an empty read needs checking, so it is repeated, and the others go straight."""
        if line := _read_line(self) or self.readline():
            return line
        raise StopIteration

    def _checked(self, read: Callable[[Any], str], size: int | None) -> str:
        self._file.truncation = None
        text = read(size)
        if not text and self._file.truncation:
            raise self._file.truncation
        return text


class _NonBlockingTextReader(io.TextIOWrapper):
    """For a file that may have no data yet: text waits here until a call can be answered."""

    def __init__(
        self, file: TextBuffer, encoding: str | None, errors: str | None, newline: str | None
    ) -> None:
        super().__init__(file, encoding, errors, newline)
        self._file, self._newline = file, newline
        self._ending = re.compile(newline or r"\r\n?|\n")
        self._decoder: Any = None
        self._text, self._position = "", 0

    def read(self, size: int | None = -1, /) -> str:
        if size is None or size < 0:
            self._append(self._file.read(), final=True)
            return self._take(len(self._text))
        while len(self._text) - self._position < size and self._fetch(size):
            pass
        return self._take(size)

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        while not (end := self._ending.search(self._text, self._position)):
            held = len(self._text) - self._position
            if 0 <= size <= held or not self._fetch(held):
                break
        length = (end.end() if end else len(self._text)) - self._position
        return self._take(length if size < 0 else min(length, size))

    def _fetch(self, size: int) -> bool:
        try:
            data = self._file.read1(max(size, io.DEFAULT_BUFFER_SIZE))
        except TruncatedError:
            if self._position == len(self._text):
                raise
            return False
        return self._append(data, final=not data) or bool(data)

    def _append(self, data: bytes, *, final: bool) -> bool:
        if self._decoder is None:  # not sooner, so that `reconfigure` counts
            self._decoder = codecs.getincrementaldecoder(self.encoding)(self.errors or "strict")
            if not self._newline:
                self._decoder = io.IncrementalNewlineDecoder(self._decoder, self._newline is None)
        text = self._decoder.decode(data, final)
        self._text, self._position = self._text[self._position :] + text, 0
        return bool(text)

    def _take(self, size: int) -> str:
        self._checkClosed()
        text = self._text[self._position : self._position + size]
        self._position += len(text)
        return text
