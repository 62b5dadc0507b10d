"""The times of lines. text/times.h and text/timeline.h define the terms.

*Stamps* are packed as "QqIhH": an offset, seconds since 1970 by the clock as written, nanoseconds,
the zone in minutes east of UTC, and traits.
"""

from typing import TypeAlias

from _typeshed import ReadableBuffer

# Its kind, count, text and notations.
_Place: TypeAlias = tuple[int, int, bytes, int]
# Seconds for a stamp with a zone and for one without, nanoseconds, and whether it is an instant.
_Bound: TypeAlias = tuple[int, int, int, bool]
# The position, passes and setbacks so far; (-1, 0, 0) at first.
_Years: TypeAlias = tuple[int, int, int]

def line_times(
    text: bytes, start: int, stop: int, places: tuple[_Place, ...], is_day_first: bool, /
) -> tuple[bytearray, int, int, tuple[int, int, int, int, int]]:
    """A stamp for each line that has a time, the newlines, all the stamps' traits, and the strays.

    Of the strays it gives their count, that of their longest row, and where the first, the longest
    and the last row start. Offsets count from `start`.
    """

def find_stamps(text: ReadableBuffer, most: int, /) -> bytearray:
    """The first stamps, wherever in their lines they are."""

def give_years(
    stamps: ReadableBuffer, year: int, anchor: int, counts_passes: bool, state: _Years, /
) -> tuple[bytearray, _Years]: ...
def extent_of(stamps: ReadableBuffer, /) -> tuple[int, int, int, int, int]:
    """The earliest and latest time, the disorder, and the least and greatest zone."""

def select_times(
    stamps: ReadableBuffer, size: int, since: _Bound, until: _Bound, is_kept: bool, /
) -> tuple[bytes, bool]:
    """The runs of lines in the range, and whether the last line is.

    `is_kept` says whether the line before the text is.
    """
