"""The values that a field block's operations write."""

from collections.abc import Callable
from enum import IntEnum
from string import ascii_lowercase, ascii_uppercase, digits
from typing import NamedTuple

from .basics import require


class Kind(IntEnum):
    NOTHING, KEEP, RECALL, STEP_UP, STEP_DOWN, HOLE_UP, HOLE_DOWN = range(7)
    DECIMAL, LOWER_HEX, UPPER_HEX, BASE_62 = range(7, 11)
    # These two only give the symbol table its structure.
    NEW_TAIL, END_OF_STATE = 11, 12


SHAPES: dict[int, tuple[str, int]] = {  # its digits, and the places for each hole
    Kind.DECIMAL: (digits, 10),
    Kind.LOWER_HEX: (digits + "abcdef", 9),
    Kind.UPPER_HEX: (digits + "ABCDEF", 9),
    Kind.BASE_62: (digits + ascii_uppercase + ascii_lowercase, 6),
}
WITH_STRING = (Kind.KEEP, *SHAPES)
WITH_AMOUNT = (Kind.STEP_UP, Kind.STEP_DOWN)
WITH_SOURCE = (Kind.RECALL, *WITH_AMOUNT, Kind.HOLE_UP, Kind.HOLE_DOWN)
NUMBER_LIMIT = 2**36
ZERO = ord("0")
Hole = Callable[[], int]  # takes the frame's next codeword, and gives its rank


class Operation(NamedTuple):
    """If its kind has none, `source` is -1, `amount` 0 and `string` empty."""

    kind: int
    source: int
    target: int
    amount: int
    string: bytes
    tail: bytes


def value_of(operation: Operation, registers: dict[int, bytes], hole: Hole) -> bytes:
    kind = operation.kind
    if kind == Kind.KEEP:
        return operation.string
    if kind in SHAPES:
        return fill(operation.string, *SHAPES[kind], hole)
    require(operation.source in registers, "register: the source is not set")
    text = registers[operation.source]
    if kind == Kind.RECALL:
        return text
    amount = operation.amount if kind in WITH_AMOUNT else hole()
    return step(text, amount if kind in (Kind.STEP_UP, Kind.HOLE_UP) else -amount)


def step(text: bytes, amount: int) -> bytes:
    require(1 <= len(text) <= 64, "step: its text is not 1 to 64 bytes")
    value, carry = bytearray(text), amount
    for i in reversed(range(len(text))):
        digit = text[i] - ZERO
        if 0 <= digit <= 9:
            base = 6 if digit < 6 and text.endswith(b":", 0, i) else 10
            carry, digit = divmod(digit + carry, base)
            value[i] = ZERO + digit
    require(carry >= 0, "step: it borrows out of the first digit")
    if carry:
        require(text[:1].isdigit(), "step: it carries out of a text that starts with no digit")
        value[:0] = b"%d" % carry
    while text[0] != ZERO and value[0] == ZERO and value[1:2].isdigit():
        del value[0]
    return bytes(value)


def fill(shape: bytes, alphabet: str, places_per_hole: int, hole: Hole) -> bytes:
    value = bytearray(shape)
    places = [i for i in reversed(range(len(shape))) if shape[i] == 0]
    for start in range(0, len(places), places_per_hole):
        number = hole()
        for place in places[start : start + places_per_hole]:
            number, digit = divmod(number, len(alphabet))
            value[place] = ord(alphabet[digit])
        require(number == 0, "shape: a number needs more digits than it has places")
    return bytes(value)
