"""Sets of characters, as sorted inclusive ranges that neither overlap nor touch."""

from __future__ import annotations

from bisect import bisect_left

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

Ranges = tuple[tuple[int, int], ...]

ASCII: Ranges = ((0, 0x7F),)
BYTES: Ranges = ((0, 0xFF),)
UNICODE: Ranges = ((0, 0xD7FF), (0xE000, 0x10FFFF))
# In UTF-8 a byte that is part of no character stands for itself plus this, as in surrogateescape.
STRAY_BASE = 0xDC00
STRAY_BYTES: Ranges = ((STRAY_BASE + 0x80, STRAY_BASE + 0xFF),)


def union(ranges: Iterable[tuple[int, int]]) -> Ranges:
    merged: list[tuple[int, int]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1] + 1:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low, high))
    return tuple(merged)


def of_members(members: Iterable[int]) -> Ranges:
    return union((member, member) for member in members)


def intersection(one: Ranges, other: Ranges) -> Ranges:
    common, left, right = [], 0, 0
    while left < len(one) and right < len(other):
        low, high = max(one[left][0], other[right][0]), min(one[left][1], other[right][1])
        if low <= high:
            common.append((low, high))
        if one[left][1] == high:
            left += 1
        else:
            right += 1
    return tuple(common)


def difference(one: Ranges, other: Ranges) -> Ranges:
    lows = [0, *(high + 1 for _, high in other)]
    highs = [*(low - 1 for low, _ in other), UNICODE[-1][1]]
    return intersection(
        one, tuple(gap for gap in zip(lows, highs, strict=True) if gap[0] <= gap[1])
    )


def holds(ranges: Ranges, member: int) -> bool:
    after = bisect_left(ranges, (member + 1,))
    return after > 0 and member <= ranges[after - 1][1]


def size(ranges: Ranges) -> int:
    return sum(high - low + 1 for low, high in ranges)


def members(ranges: Ranges) -> list[int]:
    return [member for low, high in ranges for member in range(low, high + 1)]
