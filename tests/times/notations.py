"""Logs in notations that are crossed at random, made from times that are known.

Many of them are beyond udz, on purpose. `verdict` says whether it was right, refused, warned, or
was wrong in silence. For a large run: python -m times.notations 20000, from the tests' folder.
"""

import io
import json
import os
import random
import sys
import time
import warnings
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from tempfile import TemporaryFile

from udooc_cli import FormatError, search

GERMAN = "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez"
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."
POLISH = "sty lut mar kwi maj cze lip sie wrz paź lis gru"
RUSSIAN = "янв фев мар апр мая июн июл авг сен окт ноя дек"


def named(names, form):
    return lambda t: t.strftime(form.replace("%b", names.split()[t.month - 1]))


DATES = [
    *["%Y-%m-%d"] * 8,
    *["%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y_%m_%d", "%Y %m %d", "%Y-%b-%d", "%Y %b %e", "%Y:%m:%d"],
    *["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%m-%d-%Y", "%-m/%-d/%Y", "%d%m%Y"],
    *["%d/%b/%Y", "%d %b %Y", "%d-%b-%Y", "%d%b%Y", "%b %-d, %Y", "%B %d %Y", "%a, %d %b %Y"],
    *["%y/%m/%d", "%d/%m/%y", "%m/%d/%y", "%y%m%d", "%y-%m-%d", "%d.%m.%y", "%d-%b-%y"],
    *["%b %e", "%b %d", "%d %b", "%m-%d", "%m/%d", "%d.%m", "%m%d", "%a %b %e"],
    *["%G-W%V-%u", "%Y-%j", "%Y.%j", "%Y年%m月%d日", "%Y. %m. %d."],
    *(named(names, "%d/%b/%Y") for names in (GERMAN, POLISH)),
    *(named(names, "%d %b %Y") for names in (FRENCH, RUSSIAN)),
    *(named(names, "%b %d") for names in (GERMAN, POLISH)),
    lambda t: f"{t.year + 543}-{t:%m-%d}",
]
# "{f}" is the place of the fraction.
CLOCKS = [
    *["%H:%M:%S{f}"] * 10,
    *["%H.%M.%S{f}", "%H-%M-%S{f}", "%H%M%S{f}", "%-H:%-M:%-S{f}", "%H:%M", "%H%M", "%Hh%M"],
    *["%I:%M:%S{f} %p", "%-I:%M:%S{f}\u202f%p", "%I:%M:%S{f}%P", "%-I:%M %p", "%p %I:%M:%S{f}"],
    *["%I.%M.%S{f} %p", "%H時%M分%S秒", "%H %M %S", "%H.%M"],
    lambda t: ("上午", "下午")[t.hour > 11] + f"{t:%I:%M:%S}",
    lambda t: f"{t:%I:%M:%S} " + ("a.m.", "p.m.")[t.hour > 11],
    lambda t: f"{t:%I:%M:%S} " + ("vorm.", "nachm.")[t.hour > 11],
]
FRACTIONS = ["", "", "", ".123", ".123456", ",123", ":123", " 123", ".1234567"]
JOINTS = [" "] * 8 + [
    "T",
    "T",
    "_",
    "-",
    ":",
    "  ",
    ", ",
    " - ",
    " @ ",
    " at ",
    "] [",
    "|",
    "",
    "/",
]
# How a zone is written, and its minutes east. None is the local zone.
ZONES = [("", None)] * 14 + [
    *[("Z", 0), (" UTC", 0), ("+01:00", 60), (" -0700", -420), ("+08", 480), (" +09", 540)],
    *[(" -03", -180), (" +10", 600), (" GMT+2", 120), (" UTC+5:30", 330), (" CET", 60)],
    *[(" CST", 480), (" IST", 330), (" MSK", 180), (" (CEST)", 120), (" Asia/Tokyo", 540)],
    *[(" [+0200]", 120), ("GMT-08:00", -480), (" WAT", 60)],
]
UNIX = [
    lambda t: f"{t.timestamp():.0f}",
    lambda t: f"{t.timestamp():.3f}",
    lambda t: f"{t.timestamp():.0f}000",
    lambda t: f"{t.timestamp():.0f}000000000",
    lambda t: f"{t.timestamp() - 978307200:.0f}",  # Apple's
    lambda t: f"{t.timestamp() + 11644473600:.0f}0000000",  # Windows'
    lambda t: f"@{int(t.timestamp()) + (1 << 62):016x}00000000",  # TAI64N
    lambda t: f"{t.timestamp() / 86400 + 25569:.6f}",  # a spreadsheet's
]
HOSTS = ["web1", "pm-db1", "am.example.com", "2001:db8::1", "EST-gw", "10.0.0.7", "Z1", "mar"]
WORDS = "disk cache user retry GET failed é session 404 closed timeout 10.0.0.7 queue ok"


def cell(text):
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\n') else text


# The header, and a line from its stamp, date, clock, host and message.
WRAPPERS = [
    *[("", lambda s, d, c, h, m: f"{s} {h} {m}")] * 3,
    ("", lambda s, d, c, h, m: f"[{s}] [{h}] {m}"),
    ("", lambda s, d, c, h, m: f"{s}: {m}"),
    ("", lambda s, d, c, h, m: f"INFO  [main] {s} - {m}"),
    ("", lambda s, d, c, h, m: f'{h} - - [{s}] "{m}"'),
    ("", lambda s, d, c, h, m: f"{s}|{h}|{m}"),
    ("", lambda s, d, c, h, m: f"{c} {d} {h} {m}"),
    ("", lambda s, d, c, h, m: f'level=info msg="{m}" time="{s}" host={h}'),
    ("", lambda s, d, c, h, m: f'date="{d}" host={h} time="{c}" msg="{m}"'),
    ("", lambda s, d, c, h, m: json.dumps({"log": m, "host": h, "time": s}, ensure_ascii=False)),
    ("", lambda s, d, c, h, m: json.dumps({"date": d, "m": m, "time": c}, ensure_ascii=False)),
    ("", lambda s, d, c, h, m: f'<event host="{h}" timestamp="{s}">{m}</event>'),
    ("host,note,timestamp\n", lambda s, d, c, h, m: f"{h},{cell(m)},{cell(s)}"),
    ("date,host,time,note\n", lambda s, d, c, h, m: f"{cell(d)},{h},{cell(c)},{cell(m)}"),
    ("when\thost\tnote\n", lambda s, d, c, h, m: f"{s}\t{h}\t{m}"),
    ("", lambda s, d, c, h, m: f"{h},{cell(s)},{cell(m)}"),
]


@dataclass
class Case:
    header: bytes
    lines: list
    # As the lines have them, to the minute. They have a zone if the lines do.
    times: list
    file_time: float


def written(form, time, fraction=""):
    return form(time) if callable(form) else time.strftime(form.format(f=fraction))


def case_of(seed):
    rng = random.Random(seed)
    date, clock, fraction, joint = map(rng.choice, (DATES, CLOCKS, FRACTIONS, JOINTS))
    zone, minutes = rng.choice(ZONES)
    (header, wrap), unix = rng.choice(WRAPPERS), None
    if rng.random() < 0.08 and "S" in wrap("S", "D", "C", "h", "m"):
        unix, minutes = rng.choice(UNIX), 0
    step = timedelta(minutes=rng.choice([1, 1, 7, 97, 1500]))
    start = datetime(2023, 1, 3) + timedelta(minutes=rng.randrange(10**6))
    start = start.replace(tzinfo=None if minutes is None else timezone(timedelta(minutes=minutes)))
    times = [start + n * step for n in range(rng.choice([3, 40, 40, 300]))]
    hosts, dated_share = rng.sample(HOSTS, rng.choice([1, 3])), rng.choice([0, 0, 0.05, 0.3, 1])
    lines = []
    for each in times:
        shown = each + timedelta(seconds=rng.randrange(10, 50))
        message = " ".join(rng.choices(WORDS.split(), k=rng.choice([2, 5, 12])))
        if rng.random() < dated_share:
            other = datetime(2019, 5, 1) + timedelta(seconds=rng.randrange(10**7))
            message += f" {rng.choice(['expires', 'from', 'created at'])} {other}"
        day, hour = written(date, shown), written(clock, shown, fraction) + zone
        stamp = unix(shown) if unix else day + joint + hour
        lines.append(wrap(stamp, day, hour, rng.choice(hosts), message).encode() + b"\n")
    return Case(header.encode(), lines, times, times[-1].timestamp() + rng.choice([60, 86400 * 40]))


def verdict(case):
    """Asks for the middle third, by the clock as written and then by instants."""
    first, stop = len(case.lines) // 3, 2 * len(case.lines) // 3
    ends = case.times[first], case.times[stop]
    ranges = [[end.replace(tzinfo=None) for end in ends], [end.astimezone() for end in ends]]
    with TemporaryFile() as file, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        file.write(case.header + b"".join(case.lines))
        file.flush()
        os.utime(file.fileno(), (case.file_time, case.file_time))
        answers = []
        for since, until in ranges:
            file.seek(0, io.SEEK_SET)
            try:
                found = search(file, b"", since=since, until=until)
                answers.append(b"".join(line.text for line in found))
            except FormatError:
                return "refused"
    is_right = answers == [b"".join(case.lines[first:stop])] * 2
    if caught:
        return "warned, and right" if is_right else "warned, and wrong"
    return "right" if is_right else "silently wrong"


if __name__ == "__main__":
    os.environ["TZ"] = "EST5"
    time.tzset()
    start = int(sys.argv[2]) if sys.argv[2:] else 0
    verdicts = {seed: verdict(case_of(seed)) for seed in range(start, start + int(sys.argv[1]))}
    for seed in (seed for seed, said in verdicts.items() if said == "silently wrong"):
        print(
            seed,
            len(case_of(seed).lines),
            case_of(seed).lines[0][:150].decode(errors="replace").rstrip(),
        )
    print(dict(Counter(verdicts.values())))
