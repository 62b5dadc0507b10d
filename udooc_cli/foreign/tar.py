"""Noticing compressed files inside a tar archive, whose text a search of its bytes cannot see.

Following the archive from header to header would take every dialect's rules, and would lose its way
at the first one that it did not know. But in all of them a file starts in the record after a
header, so every record is looked at. That also finds the files of nested or joined archives.
"""

from __future__ import annotations

from udooc_cli.foreign.detection import PLAIN, TAR_RECORD_SIZE, format_starting, is_tar

_NAME, _SIZE, _KIND = slice(0, 100), slice(124, 136), 156
# Plain files, in their three spellings, and sparse ones.
_FILE_KINDS = b"0\x007S"


class TarWatcher:
    """It is fed a text, and does nothing unless that starts as a tar archive does."""

    def __init__(self) -> None:
        self.compressed_count, self.first_name = 0, ""
        self._held = b""  # from the start of a record on
        self._is_tar: bool | None = None

    def feed(self, data: bytes) -> None:
        if self._is_tar is False:
            return
        data, size = self._held + data, TAR_RECORD_SIZE
        if self._is_tar is None and len(data) >= size:
            self._is_tar = is_tar(data)
        # The last whole record is held, since the start of its file may be yet to come.
        end = max(len(data) // size - 1, 0) * size
        # A header ends with a zero, and a record of text does not.
        last_bytes, record = data[size - 1 : end : size] if self._is_tar else b"", -1
        while (record := last_bytes.find(0, record + 1)) >= 0:
            at = record * size
            if data[at + _KIND] in _FILE_KINDS and is_tar(header := data[at : at + size]):
                self._note(header, data[at + size : at + 2 * size])
        self._held = data[end:]

    def _note(self, header: bytes, record: bytes) -> None:
        # The size of a very large file is stated elsewhere, or not in octal.
        octal = header[_SIZE].strip(b" \0")
        size = 0 if octal.strip(b"01234567") else int(octal or b"0", 8)
        if (size or not is_tar(record)) and format_starting(record[: size or None]) != PLAIN:
            self.compressed_count += 1
            name = header[_NAME].partition(b"\0")[0].decode(errors="surrogateescape")
            self.first_name = self.first_name or name
