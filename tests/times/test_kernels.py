"""Single stamps, against Python's own calendar, and arguments that the kernels must refuse."""

import random
from datetime import datetime, timedelta

import pytest

from udooc_cli.kernels import _native
from udooc_cli.query.times.stamps import (
    AT_KEY,
    HAS_ZONE,
    IN_CELL,
    IN_WORD,
    NOTATIONS,
    STAMP,
    Format,
    Piece,
)

AT_START = Format(((IN_WORD, 0, b"", NOTATIONS),))


def times_in(text, format=AT_START):
    """As ISO 8601."""
    found = []
    for _, seconds, nanoseconds, zone, traits in STAMP.iter_unpack(Piece(format, text).stamps):
        clock = datetime(1970, 1, 1) + timedelta(seconds=seconds)
        fraction = f".{nanoseconds:09}".rstrip("0").rstrip(".")
        found.append(clock.isoformat() + fraction + f"{zone:+}" * bool(traits & HAS_ZONE))
    return found


STAMPS = {
    "2024-03-05": "2024-03-05T00:00:00",
    "2024-03-05 14:30 x": "2024-03-05T14:30:00",
    "2024.3.5_4:30:07": "2024-03-05T04:30:07",
    "2024-03-05T14:30:07": "2024-03-05T14:30:07",
    "2024-03-05T14:30:07.1234567899Z": "2024-03-05T14:30:07.123456789+0",
    "2024-03-05T14:30:07,5-05": "2024-03-05T14:30:07.5-300",
    "2024-03-05T14:30:07 +05:45": "2024-03-05T14:30:07+345",
    "2024-03-05T14:30:07 -1234 items": "2024-03-05T14:30:07",
    "2024-03-05T14:30:07 -10 items": "2024-03-05T14:30:07",
    "2024-03-05T14:30:07 CEST": "2024-03-05T14:30:07+120",
    "2024-03-05T14:30:07 ESTABLISHED": "2024-03-05T14:30:07",
    "2024-03-05T14:30:07 GMT+0100": "2024-03-05T14:30:07+60",
    "2024-03-05 12:30:07": "2024-03-05T12:30:07",
    "2024-03-05 12:30:07 AM": "2024-03-05T00:30:07",
    "2024-03-05 12:30:07 amber": "2024-03-05T12:30:07",
    "2024-03-05 - 14:30:07": "2024-03-05T14:30:07",
    "2024-03-05-14.30.07.25": "2024-03-05T14:30:07.25",
    "2024-03-05 10.20.30.40": "2024-03-05T00:00:00",
    "2016-12-31T23:59:60Z": "2017-01-01T00:00:00+0",
    "20240305T143007Z": "2024-03-05T14:30:07+0",
    "2024-Mar-05 14:30:07": "2024-03-05T14:30:07",
    "Tue, 05 Mar 2024 14:30:07 GMT": "2024-03-05T14:30:07+0",
    "05-MAR-2024 14:30:07": "2024-03-05T14:30:07",
    "September 5, 2024 2:30 PM": "2024-09-05T14:30:00",
    "Mar  5 14:30:07 host": "2000-03-05T14:30:07",
    "Mar  5 14:30:07 IST 2024": "2024-03-05T14:30:07",
    "Mar  5 14:30:07 2024-01-01 is due": "2000-03-05T14:30:07",
    "1709649007": "2024-03-05T14:30:07+0",
    "1709649007250": "2024-03-05T14:30:07.25+0",
    "1709649007000250": "2024-03-05T14:30:07.00025+0",
    "1709649007000000250": "2024-03-05T14:30:07.00000025+0",
    "1.70964900725e+09": "2024-03-05T14:30:07.25+0",
    "999999999.5": "2001-09-09T01:46:39.5+0",
}


@pytest.mark.parametrize("text", STAMPS)
def test_a_stamp(text):
    assert times_in(text.encode()) == [STAMPS[text]]


def test_a_stamp_does_not_depend_on_the_line_before():
    pairs = [(one, other) for one in STAMPS for other in STAMPS]
    text = "".join(f"{one}\n{other}\n" for one, other in pairs).encode()
    assert times_in(text) == [STAMPS[each] for pair in pairs for each in pair]


@pytest.mark.parametrize(
    "text",
    [
        "2023-02-29",
        "2024-13-01",
        "2024-04-31",
        "2024-03/05",
        "2024-03-051",
        "20240305",
        "1.2.3",
        "Marble 5 14:30:07",
        "Mar 32 14:30:07",
        "Mar 5 14:60:07",
        "13/13/2024",
        "17096490071",
        "1709649007ab",
        "X0305 14:30:07",
        " 2024-03-05",
    ],
)
def test_what_is_no_stamp(text):
    assert times_in(text.encode()) == []


def test_every_kind_of_day_is_counted_as_python_counts_it():
    rng = random.Random(0)
    times = [datetime.min + timedelta(seconds=rng.randrange(315 * 10**9)) for _ in range(5000)]
    written = [time.isoformat() for time in times]
    assert times_in("\n".join(written).encode()) == written


def test_a_line_may_end_anywhere():
    line = b'{"a": "\\"", "b": {"t": 5}, "t": "2024-03-05T14:30:07.25+01:00"},"x,""y",1709649007'
    for place in [(AT_KEY, 1, b'"t"', NOTATIONS), (IN_CELL, 4, b",", NOTATIONS)]:
        counts = [len(times_in(line[:size], Format((place,)))) for size in range(len(line) + 1)]
        assert counts[0] == 0 and counts[-1] == 1


@pytest.mark.parametrize(
    "arguments",
    [
        (b"abc", 0, 4, AT_START.packed),
        (b"abc", 2, 1, AT_START.packed),
        (b"abc", -1, 1, AT_START.packed),
        (b"abc", 0, 3, ()),
        (b"abc", 0, 3, Format(((IN_CELL, 1, b"", 1),)).packed),
        (b"abc", 0, 3, Format(((9, 1, b"x", 1),)).packed),
        (b"abc", 0, 3, Format(AT_START.places * 17).packed),
        (bytearray(b"abc"), 0, 3, AT_START.packed),
    ],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(TypeError):
        _native.line_times(*arguments)
