"""Noticing compressed files inside a tar archive, whose text a search of its bytes cannot see."""

from __future__ import annotations

from udooc_cli.container.foreign import SIGNATURE_SIZE
from udooc_cli.foreign.detection import PLAIN, format_starting, is_tar

_RECORD_SIZE = 512
_NAME, _SIZE, _KIND = slice(0, 100), slice(124, 136), 156
_PLAIN_FILE_KINDS = b"0\0"


class TarWatcher:
    """Follows the headers of the text that it is fed. Where there is no header, it stops."""

    def __init__(self) -> None:
        self.compressed_count, self.first_name = 0, ""
        self._held, self._to_skip, self._is_following = b"", 0, True

    def feed(self, data: bytes) -> None:
        if not self._is_following:
            return
        data, at = self._held + data if self._held else data, self._to_skip
        while len(start := data[at : at + _RECORD_SIZE + SIGNATURE_SIZE]) > _RECORD_SIZE:
            if (size := _size_in(start)) is None:
                self._is_following = False
                return
            if len(start) < _RECORD_SIZE + min(size, SIGNATURE_SIZE):
                break
            self._note(start, start[_RECORD_SIZE:][:size])
            at += _RECORD_SIZE + size + -size % _RECORD_SIZE
        self._held, self._to_skip = data[at:], max(at - len(data), 0)

    def _note(self, header: bytes, content: bytes) -> None:
        if header[_KIND] in _PLAIN_FILE_KINDS and format_starting(content) != PLAIN:
            self.compressed_count += 1
            name = header[_NAME].partition(b"\0")[0].decode(errors="surrogateescape")
            self.first_name = self.first_name or name


def _size_in(header: bytes) -> int | None:
    """It is in octal, or in base 256 if its top bit is set."""
    digits = header[_SIZE]
    if not is_tar(header):
        return None
    if digits[0] & 0x80:
        return int.from_bytes(digits[1:], "big")
    octal = digits.strip(b" \0")
    return None if octal.strip(b"01234567") else int(octal or b"0", 8)
