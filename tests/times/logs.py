"""Logs of many styles, made from times that are known. Those times are the tests' oracle: nothing
here parses a stamp, or shares any code with udz."""

import json
import random
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

UTC = timezone.utc
START = datetime(2023, 12, 31, 21, 30)
WORDS = [
    "disk",
    "cache",
    "user",
    "retry",
    "GET",
    "failed",
    "é",
    "session",
    "404",
    "closed",
    "timeout",
    "10.0.0.7",
    "queue",
    "ok",
]
ZONES = [timezone(timedelta(minutes=minutes)) for minutes in (0, 60, -300, 330)]


@dataclass
class Entry:
    """`time` is as the text has it: to its precision, and with a zone only if it has one."""

    time: datetime
    text: bytes


def whole(time):
    return time.replace(microsecond=0)


def milli(time):
    return time.replace(microsecond=time.microsecond // 1000 * 1000)


def utc(time):
    return time.replace(tzinfo=UTC)


def east(time):
    return time.replace(tzinfo=ZONES[1])


def unix(time, per_second):
    return (time - datetime(1970, 1, 1, tzinfo=UTC)) // timedelta(seconds=1 / per_second)


def other_date(rng):
    return START + timedelta(days=rng.choice([-900, -40, 300]), seconds=rng.randrange(10**6))


def shuffled_json(rng, **fields):
    return json.dumps(dict(rng.sample(list(fields.items()), len(fields))))


def quoted(text):
    return '"' + text.replace('"', '""') + '"'


@dataclass
class Style:
    """`keep` makes a time what `line` writes of it. `traces` are lines that have no time."""

    keep: object
    line: object
    header: str = ""
    traces: bool = False
    ending: str = "\n"


STYLES = {
    "iso": Style(utc, lambda t, m, r: f"{t:%Y-%m-%dT%H:%M:%S.%f}Z INFO {m}", traces=True),
    "iso, CRLF": Style(whole, lambda t, m, r: f"{t:%Y-%m-%d %H:%M:%S} {m}", "", True, "\r\n"),
    "mixed zones": Style(
        lambda t: utc(t).astimezone(ZONES[t.microsecond % 4]),
        lambda t, m, r: f"{t.isoformat()} {m}",
    ),
    "kafka": Style(
        milli,
        lambda t, m, r: f"[{t:%Y-%m-%d %H:%M:%S},{t.microsecond // 1000:03}] INFO {m}",
        traces=True,
    ),
    "level first": Style(
        whole,
        lambda t, m, r: f"{r.choice(['INFO ', 'ERROR'])} [{r.choice(['main', 'pool 1'])}] {t} {m}",
        traces=True,
    ),
    "nginx error": Style(whole, lambda t, m, r: f"{t:%Y/%m/%d %H:%M:%S} [error] 7#7: *1 {m}"),
    "apache access": Style(
        lambda t: east(whole(t)),
        lambda t, m, r: (
            f"{', '.join(['10.1.1.1'] * r.choice([1] * 99 + [2]))} - - [{t:%d/%b/%Y:%H:%M:%S %z}] "
            f'"GET /?ts={unix(utc(other_date(r)), 1)}" 200 "{m}"'
        ),
    ),
    "apache error": Style(
        lambda t: t, lambda t, m, r: f"[{t:%a %b %d %H:%M:%S.%f %Y}] [core:error] {m}", traces=True
    ),
    "syslog": Style(whole, lambda t, m, r: f"{t:%b} {t.day:2} {t:%T} web1 sshd[7]: {m}", "", True),
    "syslog with JSON": Style(
        whole,
        lambda t, m, r: f'<34>{t:%b %d %T} web1 app: {{"time": "{other_date(r)}", "m": "{m}"}}',
    ),
    "RFC 5424": Style(east, lambda t, m, r: f"<165>1 {t.isoformat()} web1 app 7 ID47 - {m}"),
    "glog": Style(lambda t: t, lambda t, m, r: f"I{t:%m%d %T.%f}  7 main.go:12] {m}", traces=True),
    "postgres": Style(utc, lambda t, m, r: f"{t:%F %T.%f} UTC [7] LOG:  {m}", traces=True),
    "redis": Style(lambda t: t, lambda t, m, r: f"7:M {t:%d %b %Y %T.%f} * {m}"),
    "java": Style(whole, lambda t, m, r: f"{t:%b %d, %Y %I:%M:%S %p} org.App run\nINFO: {m}"),
    "coloured": Style(whole, lambda t, m, r: f"\33[2m{t:%F %T}\33[0m {m}"),
    "day first": Style(whole, lambda t, m, r: f"{t:%d.%m.%Y %T} {m}"),
    "month first": Style(whole, lambda t, m, r: f"{t.month}/{t.day}/{t:%Y %I:%M:%S %p} {m}"),
    "logfmt": Style(
        lambda t: utc(whole(t)),
        lambda t, m, r: (
            f"level=info {'a=1 ' * r.randrange(3)}ts={t:%FT%T}Z "
            f'due_ts={other_date(r):%FT%T}Z msg="{m}"'
        ),
    ),
    "audit": Style(
        lambda t: utc(milli(t)),
        lambda t, m, r: (
            f"type=SYSCALL msg=audit({unix(t, 1000) / 1000:.3f}:{r.randrange(999)}): {m}"
        ),
    ),
    "squid": Style(lambda t: utc(milli(t)), lambda t, m, r: f"{unix(t, 1000) / 1000:.3f}  180 {m}"),
    "zeek": Style(
        utc,
        lambda t, m, r: f"{unix(t, 1)}.{t:%f}\tC{r.randrange(10**6)}\t{m}",
        "#separator \\x09\n#open\t2024-04-12-19-29-12\n#fields\tts\tuid\tnote\n"
        "#types\ttime\tstring\tstring\n",
    ),
    "csv": Style(
        whole,
        lambda t, m, r: (
            f"{r.randrange(10**9, 2 * 10**9)},{quoted(m + r.choice(['', ', x', chr(34) + ',']))},"
            f"{other_date(r):%F},{t},{r.randrange(999)},{other_date(r)}"
        ),
        "id,note,born,timestamp,size,expires\n",
        ending="\r\n",
    ),
    "csv, time first": Style(
        whole, lambda t, m, r: f"{t},{r.randrange(999)},{quoted(m)}", "\ufeffwhen,size,note\n"
    ),
    "csv, two cells": Style(
        whole, lambda t, m, r: f"{quoted(m)};{t:%F};{t:%T}", "note;date;time\n"
    ),
    "tsv, no header": Style(
        lambda t: utc(milli(t)),
        lambda t, m, r: f"{r.randrange(10**9, 2 * 10**9)}\t{m}\t{unix(t, 1000)}",
    ),
    "json": Style(
        utc,
        lambda t, m, r: shuffled_json(
            r,
            time=t.isoformat(),
            started=other_date(r).isoformat(),
            request={"time": other_date(r).isoformat()},
            message=f'{m} {{"time": "{other_date(r)}"',
        ),
    ),
    "json, milliseconds": Style(
        lambda t: utc(milli(t)),
        lambda t, m, r: shuffled_json(r, id=r.randrange(10**12, 2 * 10**12), at=unix(t, 1000), m=m),
    ),
    "json, nested": Style(
        east, lambda t, m, r: json.dumps({"t": {"$date": t.isoformat()}, "m": m})
    ),
}


def message(rng):
    words = rng.choices(WORDS, k=rng.choice([1, 4, 9, 9, 60]))
    return " ".join([*words, *[f"since {other_date(rng)}"] * (rng.random() < 0.1)])


def trace(rng):
    lines = [f"java.io.IOException: expired at {other_date(rng)}", "", f"{other_date(rng):%F} ok"]
    lines += [
        f"  {other_date(rng)} ok",
        *["\tat org.App.run(App.java:12)"] * rng.choice([1, 5, 90]),
    ]
    return "".join("\n" + line for line in rng.sample(lines, rng.randint(1, len(lines))))


def entries(name, count, seed=0, *, start=START, step=20, jitter=0):
    """About `step` seconds apart, and each up to `jitter` seconds early."""
    rng, style, found, time = random.Random(seed), STYLES[name], [], start
    for _ in range(count):
        time += timedelta(seconds=rng.expovariate(1 / step))
        kept = style.keep(time - timedelta(seconds=rng.uniform(0, jitter)))
        text = style.line(kept, message(rng), rng)
        text += trace(rng) if style.traces and rng.random() < 0.1 else ""
        text = style.header * (not found) + text + "\n"
        found.append(Entry(kept, text.replace("\n", style.ending).encode()))
    return found


def text_of(log):
    return b"".join(entry.text for entry in log)


def is_before(time, bound):
    if bound.tzinfo is None:
        return time.replace(tzinfo=None) < bound
    return time.astimezone() < bound


def lines_between(log, since=None, until=None):
    """The number, offset and text of each line that is in the range."""
    found, number, offset = [], 1, 0
    for entry in log:
        is_kept = not (since and is_before(entry.time, since))
        is_kept = is_kept and (not until or is_before(entry.time, until))
        for line in entry.text.split(b"\n")[:-1]:
            found += [(number, offset, line + b"\n")] * is_kept
            number, offset = number + 1, offset + len(line) + 1
    return found


def text_between(log, since=None, until=None):
    return b"".join(line for *_, line in lines_between(log, since, until))
