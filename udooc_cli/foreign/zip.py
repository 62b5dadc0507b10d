"""The text of a zip archive that holds one file.

It is read from front to back, by the header before each member (PKWARE's APPNOTE, section 4.3).
Python's zipfile starts from the directory at the end, so it can read neither a pipe nor a
truncated archive. Folders, empty files and the attributes that macOS adds do not count as files.
"""

from __future__ import annotations

import struct

from udooc_cli.container.records import TrailingJunk
from udooc_cli.errors import FormatError
from udooc_cli.foreign.intake import READ_SIZE, Intake
from udooc_cli.foreign.streams import damaged, library_for, one_stream, skip_zeros, truncated
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from udooc_cli.archive.sources import FileSource
    from udooc_cli.foreign.streams import Decompressor, Library

_MEMBER, _DESCRIPTOR, _ENTRY, _END = b"PK\3\4", b"PK\7\x08", b"PK\1\2", b"PK\5\6"
# Flags, method, CRC, stored size, size, and the lengths of the name and the extra fields.
_MEMBER_HEADER = struct.Struct("<6xHH4xIIIHH")
# Each record after the members gives the lengths of what follows its fixed part.
_CLOSING_RECORDS = {
    _ENTRY: struct.Struct("<28xHHH12x"),
    b"PK\6\6": struct.Struct("<4xQ"),
    b"PK\6\7": struct.Struct("20x"),
    _END: struct.Struct("<20xH"),
}
_ENCRYPTED, _HAS_END_MARKER, _HAS_DESCRIPTOR = 1, 2, 8
_METHODS = {0: "stored", 8: "deflate", 12: "bzip2", 14: "lzma", 93: "zstd", 95: "xz"}
_ZIP64_FIELD, _SEE_ZIP64 = 1, 0xFFFFFFFF
_MAC_ATTRIBUTES = b"__MACOSX/"
_SEVERAL = "it is a zip archive of several files, and udz reads only one that holds a single file"
# The end record and its longest comment fit in this. So do enough entries to find a second file.
_DIRECTORY_REACH = 1 << 17


def lone_member(intake: Intake) -> Iterator[bytes | None]:
    if intake.source:
        _refuse_several(intake.source)
        intake.resume()
    members, has_text = 0, False
    while (yield from _signature(intake)) == _MEMBER:
        members, size = members + 1, 0
        for text in _member(intake):
            if text and has_text:
                raise FormatError(_SEVERAL)
            size += len(text or b"")
            yield text
        has_text |= size > 0
    yield from _check_directory(intake, members)


def _refuse_several(source: FileSource) -> None:
    """Where the directory can be had, the refusal comes before any text."""
    end = bytes(source.read_at(max(source.size() - _DIRECTORY_REACH, 0), _DIRECTORY_REACH))
    start = int.from_bytes(end.rpartition(_END)[2][12:16], "little")
    entries, layout, files = source.read_at(start, _DIRECTORY_REACH), _CLOSING_RECORDS[_ENTRY], 0
    while len(entries) >= layout.size and entries[:4] == _ENTRY:
        size, name = entries[24:28], bytes(entries[layout.size :][: len(_MAC_ATTRIBUTES)])
        files += any(size) and name != _MAC_ATTRIBUTES
        entries = entries[layout.size + sum(layout.unpack_from(entries)) :]
    if files > 1:
        raise FormatError(_SEVERAL)


def _member(intake: Intake) -> Iterator[bytes | None]:
    header = _MEMBER_HEADER.unpack((yield from _take(intake, _MEMBER_HEADER.size)))
    flags, method, stated_crc, _, stated_size, name_length, extra_length = header
    name = yield from _take(intake, name_length)
    zip64 = _zip64_field((yield from _take(intake, extra_length)))
    if stated_size == _SEE_ZIP64 and zip64:
        stated_size = int.from_bytes(zip64[:8], "little")
    library = yield from _library(intake, method, flags, stated_size)
    crc, size, start = 0, 0, intake.position
    for text in one_stream(intake, "zip", library):
        crc, size = _native.crc32(text or b"", crc), size + len(text or b"")
        yield None if name.startswith(_MAC_ATTRIBUTES) else text
    if flags & _HAS_DESCRIPTOR:
        # Java widens the sizes when it must, with no field to say so.
        is_wide = zip64 is not None or max(size, intake.position - start) >= _SEE_ZIP64
        layout = struct.Struct("<I8xQ" if is_wide else "<I4xI")
        if (yield from _signature(intake)) == _DESCRIPTOR:
            intake.read(len(_DESCRIPTOR))
        stated_crc, stated_size = layout.unpack((yield from _take(intake, layout.size)))
    if (crc, size) != (stated_crc, stated_size):
        raise damaged("zip")


def _zip64_field(extra: bytes) -> bytes | None:
    while len(extra) >= 4:
        kind, length = struct.unpack_from("<HH", extra)
        if kind == _ZIP64_FIELD:
            return extra[4 : 4 + length]
        extra = extra[4 + length :]
    return None


def _library(intake: Intake, method: int, flags: int, size: int) -> Generator[None, None, Library]:
    if flags & _ENCRYPTED:
        raise FormatError("it is an encrypted zip archive, which udz does not read")
    if (name := _METHODS.get(method)) is None:
        raise FormatError(f"it is a zip archive of method {method}, which udz does not read")
    if name == "stored":
        return lambda: _Stored(None if flags & _HAS_DESCRIPTOR else size), ()
    new, errors = library_for(name)
    if name != "lzma":
        return new, errors
    # The member has the settings of a .lzma file's header, but not its size.
    settings = (yield from _take(intake, 9))[4:]
    header = settings + (b"\xff" * 8 if flags & _HAS_END_MARKER else size.to_bytes(8, "little"))

    def primed() -> Decompressor:
        try:
            (decompressor := new()).decompress(header, 1)
        except errors:
            raise damaged("zip") from None
        return decompressor

    return primed, errors


class _Stored:
    """With no `size`, the member ends at the first descriptor that states its own place."""

    _TELLING_SIZE = 12  # the signature, the CRC, and the low half of the stored size

    def __init__(self, size: int | None) -> None:
        self._size, self._passed = size, 0
        self.eof, self.unused_data = size == 0, b""

    def decompress(self, data: bytes, _most: int) -> bytes:
        data = self.unused_data + data
        if self._size is None and (place := self._descriptor_in(data)) >= 0:
            self._size = self._passed + place
        end = self._sure_size(data) if self._size is None else self._size - self._passed
        text, self.unused_data = data[:end], data[end:]
        self._passed += len(text)
        self.eof = self._passed == self._size
        return text

    def _sure_size(self, data: bytes) -> int:
        """All of it, unless its end may be the start of a descriptor."""
        places = range(max(len(data) - self._TELLING_SIZE, 0), len(data) + 1)
        return next(at for at in places if _DESCRIPTOR.startswith(data[at : at + 4]))

    def _descriptor_in(self, data: bytes) -> int:
        place = -1
        while (place := data.find(_DESCRIPTOR, place + 1)) >= 0:
            stated = data[place + 8 : place + self._TELLING_SIZE]
            if stated == ((self._passed + place) & _SEE_ZIP64).to_bytes(4, "little"):
                break
        return place


def _check_directory(intake: Intake, members: int) -> Iterator[None]:
    """It must be whole, list as many members as were read, and end the file."""
    signature = b""
    while signature != _END:
        if (layout := _CLOSING_RECORDS.get(signature := (yield from _signature(intake)))) is None:
            raise damaged("zip")
        left = sum(layout.unpack((yield from _take(intake, layout.size))))
        while left:
            left -= len((yield from _take(intake, min(left, READ_SIZE))))
        members -= signature == _ENTRY
    end = intake.position
    if members:
        raise damaged("zip")
    if (yield from skip_zeros(intake)):
        raise TrailingJunk(f"something else follows the zip data, which ends at byte {end}")


def _signature(intake: Intake) -> Generator[None, None, bytes]:
    """Of the next record, which is left unread."""
    intake.unread(signature := (yield from _take(intake, 4)))
    return signature


def _take(intake: Intake, size: int) -> Generator[None, None, bytes]:
    if not (yield from intake.fill(size)):
        raise truncated("zip")
    data, intake.ahead = intake.ahead[:size], intake.ahead[size:]
    return data
