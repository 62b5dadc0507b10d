"""The shapes of a column of numbers, which say how each number is printed."""

from collections.abc import Callable
from functools import partial

from .basics import require

SLOT = b"\x01"
RADIXES = {2: 10, 3: 6}  # of the bytes that are places in a mask
Printer = Callable[[int], bytes]


def printer_of(shape: bytes) -> Printer | None:
    """None for a shape that is a value by itself."""
    slots, places = shape.count(SLOT), sum(map(shape.count, RADIXES))
    if not slots and not places:
        return None
    require(len(shape) <= 32, "number: its shape has over 32 bytes")
    if not slots:
        require(places <= 16, "number: its mask has over 16 places")
        return partial(print_mask, shape)
    require(slots == 1 and not places, "number: a decimal's shape has another mark")
    before, _, rest = shape.partition(SLOT)
    require(len(rest) >= 3, "number: a decimal's shape is cut short")
    scale, least, padded = (byte - ord("0") for byte in rest[:3])
    require(0 <= least <= scale <= 23 and 0 <= padded <= 32, "number: a decimal is out of range")
    return lambda number: before + print_decimal(number, scale, least).rjust(padded) + rest[3:]


def print_decimal(number: int, scale: int, least: int) -> bytes:
    sign, magnitude = (b"-", 2**64 - number) if number >= 2**63 else (b"", number)
    digits = (b"%d" % magnitude).zfill(scale + 1)
    point = len(digits) - scale
    decimals = digits[point:].rstrip(b"0").ljust(least, b"0")
    return sign + digits[:point] + (b"." + decimals if decimals else b"")


def print_mask(mask: bytes, number: int) -> bytes:
    text = bytearray(mask)
    for at in reversed(range(len(mask))):
        if mask[at] in RADIXES:
            number, digit = divmod(number, RADIXES[mask[at]])
            text[at] = ord("0") + digit
    require(number == 0, "number: it does not fit its mask")
    return bytes(text)
