"""Making column blocks. The C splits the text and codes its columns, and here their strings are
packed, by phrases or by zstd."""

from __future__ import annotations

import struct

from udooc_cli.container.headers import Header
from udooc_cli.container.records import Draft
from udooc_cli.container.versions import COLUMNS, MAX_COLUMN_BLOCK_SIZE, MAX_EXPANSION
from udooc_cli.encoder import tuning
from udooc_cli.encoder.groups import hash_key
from udooc_cli.encoder.last_resort import Yardstick, zstd_frame
from udooc_cli.encoder.phrase_blocks import coded_sections
from udooc_cli.encoder.seeding import is_binary, take_sample, utf16_low_bytes
from udooc_cli.encoder.settings import Settings
from udooc_cli.encoder.syntaxes import Plan, make_plan
from udooc_cli.kernels import _native
from udooc_cli.kinds import columns as kind
from udooc_cli.kinds.stored import mask_markers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.encoder.syntaxes import Syntax

    # A block, and what was weighed for it. That is None where there was no choice.
    Planned = tuple[Draft, "Findings | None"]

AS_IT_IS, ESCAPED_BYTES, ESCAPED_UTF16_LE, ESCAPED_UTF16_BE = range(4)

# A shorter text never repays its templates.
_LEAST_SIZE = 512
# Coding takes about 40 bytes of memory for each value, so a block is ended early if it has more
# than one in so many of the bytes that it may have.
_BYTES_PER_VALUE = 3.5
_LEAST_VALUE_LIMIT = 1_200_000


class Findings:
    """For `udz analyze --plan`. `notes` are the Notes of kernels/c/columns/encode/encode.h."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.syntax: Syntax | None = None
        self.notes = self.labels = self.strings = b""
        self.packing, self.packed_size = kind.UNPACKED, 0


class _TooLong(Exception):
    """One block cannot hold the data. Its argument is a size that may fit."""


def size_of(blocks: list[Planned]) -> int:
    return sum(draft.header.record_size for draft, _ in blocks)


class ColumnText:
    """Some data, and the plan for coding it in columns."""

    def __init__(self, data: memoryview, settings: Settings) -> None:
        self._data, self._settings = data, settings
        self._effort = tuning.COLUMN_EFFORTS[settings.level]
        self._spelling = _spelling_of(data)
        self._is_escaped = self._spelling != AS_IT_IS
        self.is_binary = self._spelling == ESCAPED_BYTES and is_binary(data)
        self.plan = Plan()
        if len(data) >= _LEAST_SIZE and not self.is_binary:
            self.plan = make_plan(data, self._spelling, self._escaped, self._effort)

    def blocks(self) -> list[Planned]:
        """None at all if the format cannot hold the columns."""
        rivals = (self._blocks_in(self._data, syntax) for syntax in self.plan.syntaxes)
        return min(filter(None, rivals), key=size_of, default=[])

    def _blocks_in(self, data: memoryview, syntax: Syntax) -> list[Planned]:
        blocks: list[Planned] = []
        size = MAX_COLUMN_BLOCK_SIZE
        while data:
            try:
                block = self._block(data[: _line_end(data, size, self._spelling)], syntax)
            except _TooLong as error:
                size = error.args[0] // 2 * 2
            except OverflowError:
                return []
            else:
                blocks.append(block)
                data = data[block[0].header.data_size :]
        return blocks

    def _block(self, data: memoryview, syntax: Syntax) -> Planned:
        """Of all the data, or its beginning."""
        text, found = self._escaped(data), Findings(self.plan)
        most = max(int(self._settings.block_size / _BYTES_PER_VALUE), _LEAST_VALUE_LIMIT)
        used, body, strings, breaks, found.notes, found.labels, *facts = _native.encode_columns(
            text, self._spelling, syntax, self._effort.for_c, most, hash_key()
        )
        keeps_letters, has_points, is_table = facts
        # Part of an escaped text has no known size.
        if used < len(text) and self._is_escaped:
            raise _TooLong(len(data) * used // len(text) * 7 // 8)
        # Text that is hardly split is better off in a block of phrases or of zstd.
        if len(strings) > used * tuning.MOST_STRING_SHARE and not is_table:
            raise OverflowError
        data = data if self._is_escaped else data[:used]
        packing, packed = self._packed(strings, breaks)
        found.syntax, found.strings = syntax, strings
        found.packing, found.packed_size = packing, len(packed)
        mask, payload = mask_markers(body + packed)
        if len(data) > MAX_EXPANSION * len(payload):
            raise _TooLong(MAX_EXPANSION * len(payload) * 7 // 8)
        if len(payload) > len(data) or len(strings) > kind.most_string_bytes(len(data)):
            raise OverflowError
        flags = kind.KEEPS_LETTERS * keeps_letters + kind.ENDS_LINE * (data[-1] == ord("\n"))
        flags += kind.NO_POINTS * (not has_points)
        newlines, delimiter = _native.newlines_in(data), syntax[1] * is_table
        table = kind.TABLE.pack(newlines, len(body), len(strings), packing, flags, delimiter)
        header = Header(COLUMNS, mask, "", 0, len(data), len(table), len(payload))
        header.data_crc = _native.crc32(data)
        return Draft(header, table, b"", payload, newlines), found

    def _packed(self, strings: bytes, breaks: bytes) -> tuple[int, bytes]:
        """The strings are coded as any plain text would be, and are held to the same yardstick."""
        rivals = [(kind.UNPACKED, strings)]
        text = memoryview(strings)
        least = self._effort.least_phrase_strings
        if len(text) >= least and (
            len(text) >= 8 * least or len(text) > tuning.PHRASE_STRING_BYTES * strings.count(0)
        ):
            yardstick = Yardstick(text, self._settings.level)
            if yardstick.near_ratio() > tuning.PHRASE_STRINGS_RATIO and (
                packed := _in_phrases(text, self._settings)
            ):
                if self._effort.close == 1 and yardstick.is_clearly_beaten(len(packed)):
                    return kind.IN_PHRASES, packed
                rivals.append((kind.IN_PHRASES, packed))
        offsets = [offset for (offset,) in struct.iter_unpack("<I", breaks)]
        rivals.append((kind.IN_ZSTD, zstd_frame(text, self._effort.string_level, offsets)))
        return min(rivals, key=lambda rival: len(rival[1]))

    def _escaped(self, data: memoryview) -> memoryview:
        if not self._is_escaped:
            return data
        text = _native.blank(2 * len(data))
        return memoryview(text)[: _native.escape_into(data, self._spelling, text)]


def _spelling_of(data: memoryview) -> int:
    if not _native.needs_escapes(data):
        return AS_IT_IS
    low_byte = utf16_low_bytes(take_sample(data, 4096)) if len(data) % 2 == 0 else None
    return ESCAPED_BYTES if low_byte is None else ESCAPED_UTF16_LE + low_byte


def _line_end(data: memoryview, size: int, spelling: int) -> int:
    """Where a block of up to `size` bytes ends."""
    if size >= len(data):
        return len(data)
    end = _native.block_end(data[:size])
    return end + end % 2 * (spelling > ESCAPED_BYTES)


def _in_phrases(text: memoryview, settings: Settings) -> bytes | None:
    if not (sections := coded_sections(text, settings)):
        return None
    in_strips, uw, table, extents, payload = sections
    head = kind.PHRASE_HEAD.pack(in_strips, len(uw), len(table), len(payload))
    return b"".join((head, table, extents, payload))
