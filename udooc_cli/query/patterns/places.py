"""Needles, as the kernels take them: strings in which each place is a byte or a range of bytes."""

from __future__ import annotations

from udooc_cli.query.patterns import ranges as sets

# Three bytes for each place: a byte fits if, ORed with the first, it lies between the other two.
Needle = bytes

PLACE_SIZE = 3
LONGEST_NEEDLE = 255 * PLACE_SIZE
NUL: Needle = b"\0\0\0"
NON_ASCII: Needle = b"\0\x80\xff"
_CASE_BIT = 0x20


def pack(needles: list[Needle]) -> bytes:
    """Each after its length."""
    return b"".join(bytes([len(needle) // PLACE_SIZE]) + needle for needle in needles)


def of_text(text: bytes) -> Needle:
    return bytes(part for byte in text for part in (0, byte, byte))


def place_for(ranges: sets.Ranges) -> tuple[Needle, bool] | None:
    """The narrowest place that these bytes fit, and whether only they do. No newline may."""
    members = sets.members(ranges)
    options = []
    for mask in (0, _CASE_BIT):
        low, high = min(byte | mask for byte in members), max(byte | mask for byte in members)
        fitting = [byte for byte in range(low & ~mask, high + 1) if low <= byte | mask <= high]
        if not low <= ord("\n") | mask <= high:
            options.append((len(fitting), bytes([mask, low, high])))
    return (min(options)[1], min(options)[0] == len(members)) if options else None


def rarity(needle: Needle) -> float:
    """As rare, at a guess, as a string of so many bytes."""
    return sum(map(_rarity_of_range, needle[1::PLACE_SIZE], needle[2::PLACE_SIZE]))


def _rarity_of_range(low: int, high: int) -> float:
    if low == high:
        return 1
    return 0.15 if low <= ord("e") <= high else 0.5
