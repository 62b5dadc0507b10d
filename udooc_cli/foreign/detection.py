"""Telling a file's format by its content. Its name serves only to distrust the answer "plain"."""

from __future__ import annotations

from time import monotonic

from udooc_cli.container.foreign import SIGNATURE_SIZE, foreign_format, may_begin_signature
from udooc_cli.container.headers import MAGIC, MAX_RECORD_SIZE
from udooc_cli.container.records import MissingStart
from udooc_cli.container.source import ViewSource
from udooc_cli.errors import DamageError, FormatError, TruncatedError, UdzError
from udooc_cli.foreign.trials import format_by_trial, wants_more

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.foreign.intake import Intake
    from udooc_cli.kinds.decode import Block

UDZ, PLAIN = "udz", "plain"
# Each suffix, with the format that it promises and what it stands for besides.
SUFFIXES = {
    ".udz": (UDZ, ""),
    ".gz": ("gzip", ""),
    ".tgz": ("gzip", ".tar"),
    ".bz2": ("bzip2", ""),
    ".tbz": ("bzip2", ".tar"),
    ".tbz2": ("bzip2", ".tar"),
    ".xz": ("xz", ""),
    ".txz": ("xz", ".tar"),
    ".lzma": ("lzma", ""),
    ".tlz": ("lzma", ".tar"),
    ".zst": ("zstd", ""),
    ".zstd": ("zstd", ""),
    ".tzst": ("zstd", ".tar"),
    ".zip": ("zip", ""),
    ".lz4": ("lz4", ""),
    ".7z": ("7-Zip", ""),
    ".br": ("Brotli", ""),
}
# A udz file's first block, and the parity that may be needed to mend it, lie within this much.
FIRST_BLOCK_REACH = 2 * MAX_RECORD_SIZE
# UTF-32 comes first, since one of its marks starts with one of UTF-16's.
_BYTE_ORDER_MARKS = {
    "UTF-32": (b"\xff\xfe\0\0", b"\0\0\xfe\xff"),
    "UTF-16": (b"\xff\xfe", b"\xfe\xff"),
}
_FIRST_READ = 1 << 12
_GZIP_TIME = slice(4, 8)
# 1981. Unset clocks and reproducible builds write times at the start of 1970 or of 1980.
_EARLIEST_TRUE_TIME = 347_155_200
# Compressed data is all but sure to have one of these control characters in so many bytes.
_NOT_IN_TEXT = range(7)
TAR_RECORD_SIZE = 512
_TAR_MAGIC, _TAR_MAGIC_PLACE, _TAR_SUM = b"ustar", 257, slice(148, 156)
# A udz file whose first sector is dead still has a header or a parity record within this much.
_DEAD_START_REACH = 8 << 20
_DEAD_START_SECONDS = 1.0


def format_of(intake: Intake) -> str:
    """The format of a file, which is left unread. UdzError if it is not what its name promises."""
    if (name := format_by_signature(intake)) != PLAIN:
        return name
    start = intake.ahead[:_FIRST_READ]
    is_binary = any(byte in start for byte in _NOT_IN_TEXT)
    if is_binary and _has_dead_start(intake):
        return UDZ
    # `tar -a` writes a plain archive under a suffix that it does not know.
    is_known = wide_encoding(start) or is_tar(start)
    if (suffix := suffix_of(intake.path)) and ((is_binary and not is_known) or _is_open(start)):
        raise _broken_promise(SUFFIXES[suffix][0], start)
    return PLAIN


def format_by_signature(intake: Intake) -> str:
    """It waits for no more of a pipe than it needs."""
    while (_is_open(intake.ahead) or wants_more(intake.ahead)) and intake.look_further(_FIRST_READ):
        pass
    return format_starting(intake.ahead)


def format_starting(start: bytes) -> str:
    if len(start) > 1 and MAGIC.startswith(start[: len(MAGIC)]):
        return UDZ
    return foreign_format(start) or format_by_trial(start) or PLAIN


def suffix_of(path: str) -> str | None:
    """In lower case, if it is one of SUFFIXES."""
    suffix = "." + path.rpartition(".")[2].lower()
    return suffix if suffix in SUFFIXES and "." in path else None


def original_time(start: bytes, file_time: float) -> float:
    """When the text was last written, for a file that begins with `start` and has this time.

    A copy loses a file's time, but gzip's header still holds it, to the second.
    """
    if format_starting(start) != "gzip" or len(start) < _GZIP_TIME.stop:
        return file_time
    stated = int.from_bytes(start[_GZIP_TIME], "little")
    return stated if _EARLIEST_TRUE_TIME <= stated < int(file_time) else file_time


def wide_encoding(start: bytes) -> str | None:
    """The encoding that text announces, if it is one in which ASCII takes several bytes."""
    return next(
        (name for name, marks in _BYTE_ORDER_MARKS.items() if start.startswith(marks)), None
    )


def is_tar(start: bytes) -> bool:
    """The oldest headers and those of labels have no magic, but each has the sum of its bytes."""
    if start.startswith(_TAR_MAGIC, _TAR_MAGIC_PLACE):
        return True
    header, stated = start[:TAR_RECORD_SIZE], start[_TAR_SUM].strip(b" \0")
    if len(header) < TAR_RECORD_SIZE or header[-1] or not stated or stated.strip(b"01234567"):
        return False
    # The sum's own place counts as spaces. Some old programs summed the bytes as signed.
    total = sum(header) - sum(header[_TAR_SUM]) + 8 * ord(" ")
    return int(stated, 8) in (total, total - 256 * sum(byte >> 7 for byte in header))


def starts_plainly(block: Block) -> bool:
    """Whether the first block of a udz file shows that it holds text with no mark or wrapping."""
    contents = block.contents
    # Every wrapping has bytes that plain text lacks, within this length.
    if contents.is_plain_text() and contents.header.data_size > 8 * TAR_RECORD_SIZE:
        return True
    try:
        start = contents.decode(block.payload, contents.pieces_before(TAR_RECORD_SIZE))
        start = start[:TAR_RECORD_SIZE]
    except FormatError:
        return True  # whoever decodes the block reports this, with its place
    is_marked = wide_encoding(start) or is_tar(start)
    # A block too short to show a whole header of tar shows the zeros that pad its name.
    is_open = _is_open(start) or wants_more(start) or (len(start) < TAR_RECORD_SIZE and 0 in start)
    return not (is_open or is_marked) and format_starting(start) == PLAIN


def _is_open(start: bytes) -> bool:
    """Whether more bytes could change what `start` is taken for."""
    if len(start) >= SIGNATURE_SIZE:
        return False
    marks = [MAGIC, *(mark for marks in _BYTE_ORDER_MARKS.values() for mark in marks)]
    return may_begin_signature(start) or any(m.startswith(start) and m != start for m in marks)


def _broken_promise(name: str, start: bytes) -> UdzError:
    if name == "Brotli":  # which has no signature
        return FormatError("by its name it is in the Brotli format, which udz does not read")
    if not start:
        return TruncatedError(f"it is empty, which no whole {name} file is")
    content = "other data" if any(start) else "only zeros"
    return FormatError(f"it is named as {name} data, but has {content} where that should start")


def _has_dead_start(intake: Intake) -> bool:
    """Whether it is a udz file whose first bytes are damaged or gone."""
    from udooc_cli.archive.blocks import has_first_record

    deadline = monotonic() + _DEAD_START_SECONDS
    while (wanted := _DEAD_START_REACH - len(intake.ahead)) > 0 and not intake.source:
        if (left := deadline - monotonic()) <= 0 or not intake.look_further(wanted, left):
            break
    source = intake.source or ViewSource(memoryview(intake.ahead))
    try:
        return has_first_record(source)
    except UdzError as error:
        return isinstance(error, MissingStart | DamageError)
    finally:
        intake.resume()
