"""Finding the stretches that no alphabet will shrink, so that they are stored at once."""

from __future__ import annotations

from udooc_cli.kernels import _native

_SEGMENT = 1 << 16
# A split costs a header and divides a table in two, which a shorter stretch does not repay.
_FEWEST_NOISY_SEGMENTS = 3


def split_at_noise(data: memoryview) -> list[tuple[memoryview, bool]]:
    """The data in order, each piece with whether it is noise."""
    if len(data) < _SEGMENT:
        return [(data, False)]
    marks = _native.noise_marks(data, _SEGMENT)
    if all(marks):
        return [(data, True)]
    pieces, start = [], 0
    while (first := marks.find(b"\1" * _FEWEST_NOISY_SEGMENTS, start)) >= 0:
        end = (marks + b"\0").index(0, first)
        pieces += [(start, first, False), (first, end, True)]
        start = end
    pieces.append((start, len(marks), False))
    return [(data[a * _SEGMENT : b * _SEGMENT], noise) for a, b, noise in pieces if a < b]
