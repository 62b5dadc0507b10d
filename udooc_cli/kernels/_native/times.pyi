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
# Whether the day is first, the short order, the pattern, and two local zones' names and minutes.
_Style: TypeAlias = tuple[bool, int, bytes, bytes, int, bytes, int]
# The places, the clock's place, the style, the delimiter, the model, and whether it is in UTC.
_Format: TypeAlias = tuple[tuple[_Place, ...], _Place, _Style, int, bytes, bool]
# Seconds in UTC, nanoseconds, and a file's rank.
_Key: TypeAlias = tuple[int, int, int]
# Text, and its entries, packed as "QqII": where each stops, and its key.
_Batch: TypeAlias = tuple[bytearray, bytearray]

def line_times(
    text: bytes, start: int, stop: int, format: _Format, /
) -> tuple[
    bytearray, int, int, tuple[int, int, int, int, int], tuple[int, int, int], tuple[int, int]
]:
    """A stamp for each line that has a time, the newlines, all the stamps' traits, and tallies.

    Of the strays it gives their count, that of their longest row, and where the first, the longest
    and the last row start. Then come the lookalikes, the unread lines and where the first of those
    starts; and the folded rows, and where the open row starts. Offsets count from `start`.
    """

def locate_stamp(line: bytes, format: _Format, /) -> tuple[int, int, int, int]:
    """The start and stop of its stamp, and of its clock if that is apart. Otherwise zeros."""

def find_stamps(
    text: ReadableBuffer, most: int, style: _Style, is_clock_only: bool, /
) -> bytearray:
    """The first stamps, wherever in their lines they are."""

def give_years(
    stamps: ReadableBuffer, year: int, anchor: int, counts_passes: bool, state: bytes, /
) -> tuple[bytearray, bytes]: ...
def gather_entries(
    text: bytes, start: int, runs: bytes, label: bytes, key: _Key, stamps: ReadableBuffer, /
) -> _Batch:
    """See text/merge.h. Runs and stamps count from `start`."""

def merge_entries(
    batches: tuple[tuple[bytearray, bytearray, int], ...], limit: _Key, room: int, /
) -> tuple[_Batch, list[int]]:
    """Each batch comes with the number of its next entry. Those numbers are returned anew."""

def extent_of(stamps: ReadableBuffer, /) -> tuple[int, int, int, int, int]:
    """The earliest and latest time, the disorder, and the least and greatest zone."""

def select_times(
    stamps: ReadableBuffer, size: int, since: _Bound, until: _Bound, is_kept: bool, /
) -> tuple[bytes, bool]:
    """The runs of lines in the range, and whether the last line is.

    `is_kept` says whether the line before the text is.
    """
