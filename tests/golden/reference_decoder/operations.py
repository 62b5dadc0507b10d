"""The values that a field block's operations write."""

from collections import namedtuple
from string import ascii_lowercase, ascii_uppercase, digits

from .basics import require

NOTHING, KEEP, RECALL, UP, DOWN, UP_BY_HOLE, DOWN_BY_HOLE = range(7)
SHAPES = {  # kind: its digits, and the places for each hole
    7: (digits, 10),
    8: (digits + "abcdef", 9),
    9: (digits + "ABCDEF", 9),
    10: (digits + ascii_uppercase + ascii_lowercase, 6),
}
WITH_SOURCE = (RECALL, UP, DOWN, UP_BY_HOLE, DOWN_BY_HOLE)
WITH_STRING = (KEEP, *SHAPES)
WITH_AMOUNT = (UP, DOWN)
ZERO = ord("0")

Operation = namedtuple("Operation", "kind target source argument tail")


def value_of(operation, registers, hole):
    """`argument` is the string or the amount, and hole() takes the frame's next codeword."""
    kind = operation.kind
    if kind == KEEP:
        return operation.argument
    if kind in SHAPES:
        return fill(operation.argument, *SHAPES[kind], hole)
    require(operation.source in registers, "source is not set")
    text = registers[operation.source]
    if kind == RECALL:
        return text
    amount = operation.argument if kind in WITH_AMOUNT else hole()
    return step(text, amount if kind in (UP, UP_BY_HOLE) else -amount)


def step(text, amount):
    require(1 <= len(text) <= 64, "text to step is empty or too long")
    value, carry = bytearray(text), amount
    for i in reversed(range(len(text))):
        digit = text[i] - ZERO
        if 0 <= digit <= 9:
            base = 6 if digit < 6 and text[:i].endswith(b":") else 10
            carry, digit = divmod(digit + carry, base)
            value[i] = ZERO + digit
    require(carry >= 0, "step borrows out of the first digit")
    if carry:
        require(text[:1].isdigit(), "step carries out of a text that starts with no digit")
        value[:0] = b"%d" % carry
    while text[0] != ZERO and value[0] == ZERO and value[1:2].isdigit():
        del value[0]
    return bytes(value)


def fill(shape, alphabet, places_per_hole, hole):
    value = bytearray(shape)
    places = [i for i in reversed(range(len(shape))) if shape[i] == 0]
    for start in range(0, len(places), places_per_hole):
        number = hole()
        for place in places[start : start + places_per_hole]:
            number, digit = divmod(number, len(alphabet))
            value[place] = ord(alphabet[digit])
        require(number == 0, "number needs more digits than its places")
    return bytes(value)
