"""The twin of frame_ranks.c, frames.c and fields/values.h."""

import re
import struct
import zlib
from collections.abc import Iterator
from itertools import pairwise
from string import ascii_lowercase, ascii_uppercase, digits

from udooc_cli.kernels.plain.bits import bits_of, scan
from udooc_cli.kernels.plain.field_table import NUMBER_LIMIT, FieldTable, Kind, Operation
from udooc_cli.kernels.plain.values import require

# An entry, and the first bit of the next.
_FRAME = struct.Struct("<IIIIHI")
_ENTRY_BYTES = 18
_MAX_FRAME_BYTES = 1 << 20
_MAX_STEPPED_BYTES = 64
# A shape's digits, and the places that one hole fills.
_SHAPES: dict[int, tuple[str, int]] = {
    Kind.DECIMAL: (digits, 10),
    Kind.LOWER_HEX: (digits + "abcdef", 9),
    Kind.UPPER_HEX: (digits + "ABCDEF", 9),
    Kind.BASE_62: (digits + ascii_uppercase + ascii_lowercase, 6),
}

_BAD_FRAME = "a frame does not lie where its entry says"
_BAD_CODEWORD = "a codeword is not in the table"
_BAD_LENGTH = "a frame does not decode to its stated length"
_BAD_STEP = "a step does not fit its register"


def decode_frames(table: FieldTable, frame_list: bytes, payload: bytes | memoryview) -> bytes:
    texts = []
    for at in range(0, len(frame_list) - 4, _ENTRY_BYTES):
        first_bit, size, _, crc, state, end_bit = _FRAME.unpack_from(frame_list, at)
        fits = 0 < size <= _MAX_FRAME_BYTES and 0 < end_bit - first_bit <= 16 * size + 1024
        require(fits and state < len(table.states), _BAD_FRAME)
        texts.append(run_frame(table, state, frame_ranks(table, payload, first_bit, end_bit), size))
        require(zlib.crc32(texts[-1]) == crc, "a frame does not decode to its stated checksum")
    return b"".join(texts)


def frame_ranks(
    table: FieldTable, payload: bytes | memoryview, first_bit: int, end_bit: int
) -> list[int]:
    uw = table.code.uw
    bits = bits_of(payload)[first_bit : end_bit + len(uw)]
    starts = list(scan(bits, uw))
    require(starts[:1] + starts[-1:] == [0, end_bit - first_bit], _BAD_FRAME)
    codewords = [bits[opening + len(uw) : closing].to01() for opening, closing in pairwise(starts)]
    require(max(map(len, codewords)) <= table.code.length(NUMBER_LIMIT), _BAD_CODEWORD)
    # The paper counts ranks from 1.
    ranks = [table.code.decode(codeword) - 1 for codeword in codewords]
    require(max(ranks) < NUMBER_LIMIT, _BAD_CODEWORD)
    return ranks


def run_frame(table: FieldTable, state: int, ranks: list[int], size: int) -> bytes:
    text, registers, unread, allowed = bytearray(), dict[int, bytes](), iter(ranks), 2 * size + 2
    for rank in unread:
        require(rank < len(table.states[state]), _BAD_CODEWORD)
        symbol = table.states[state][rank]
        for operation in symbol.operations:
            registers[operation.target] = value = _value(operation, registers, unread)
            text += value + operation.tail
        state, allowed = symbol.next_state, allowed - len(symbol.operations)
        require(len(text) <= size and allowed >= 0, _BAD_LENGTH)
    require(len(text) == size, _BAD_LENGTH)
    return bytes(text)


def _value(operation: Operation, registers: dict[int, bytes], unread: Iterator[int]) -> bytes:
    kind = operation.kind
    if kind in _SHAPES:
        return _filled(operation.string, *_SHAPES[kind], unread)
    if not operation.source:
        return operation.string
    require(operation.source in registers, "an operation reads a register that is not set")
    if kind == Kind.RECALL:
        return registers[operation.source]
    amount = _hole(unread) if kind >= Kind.HOLE_UP else operation.amount
    return stepped(
        registers[operation.source], amount if kind in (Kind.STEP_UP, Kind.HOLE_UP) else -amount
    )


def _hole(unread: Iterator[int]) -> int:
    number = next(unread, -1)
    require(number >= 0, "a hole has no codeword")
    return number


def stepped(old: bytes, carry: int) -> bytes:
    require(0 < len(old) <= _MAX_STEPPED_BYTES, _BAD_STEP)
    new = bytearray(old)
    for at in reversed(range(len(old))):
        if old[at : at + 1].isdigit():
            radix = 6 if old[max(at - 1, 0) : at] == b":" and old[at] < ord("6") else 10
            carry, digit = divmod(old[at] - ord("0") + carry, radix)
            new[at] = ord("0") + digit
    if carry:
        require(carry > 0 and old[:1].isdigit(), _BAD_STEP)
        return b"%d" % carry + new
    return bytes(new if old.startswith(b"0") else re.sub(rb"^0+(?=[0-9])", b"", new))


def _filled(shape: bytes, alphabet: str, per_hole: int, unread: Iterator[int]) -> bytes:
    value = bytearray(shape)
    places = [at for at in reversed(range(len(shape))) if shape[at] == 0]
    for first in range(0, len(places), per_hole):
        number = _hole(unread)
        for at in places[first : first + per_hole]:
            number, digit = divmod(number, len(alphabet))
            value[at] = ord(alphabet[digit])
        require(number == 0, "a number does not fit its hole")
    return bytes(value)
