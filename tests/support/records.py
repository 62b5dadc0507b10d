"""Seeded logs, tables and JSON lines, and the ways in which people really save them."""

import csv
import io
import json
import random
import string
import tarfile
from datetime import datetime, timedelta
from functools import cache

_USERS = ["ada", "grace", "linus", "root", "backup", "www-data"]
_BASE_62 = string.digits + string.ascii_letters


@cache
def events(count, seed=0):
    chance, seconds, total = random.Random(seed), 80_000, 990
    hosts = [f"10.{chance.randrange(9)}.{chance.randrange(256)}.{n}" for n in range(40)]
    made, host = [], hosts[0]
    for number in range(count):
        seconds += chance.choice([0, 0, 1, 1, 2, chance.randrange(300)])
        total += chance.randrange(40)
        host = host if chance.random() < 0.7 else chance.choice(hosts)
        time = datetime(2026, 3, 9) + timedelta(seconds=seconds)
        made.append(
            {
                "time": f"{time.isoformat()}Z",
                "serial": 7000 + number,
                "host": host,
                "user": chance.choice(_USERS),
                "total": total,
                "load": f"{chance.gauss(5, 2):.1f}",
                "id": f"{chance.getrandbits(24):06x}",
                "ok": chance.random() < 0.9,
            }
        )
    return made


def log(count, seed=0):
    forms = {
        True: "{time} gate[{serial}]: accepted user={user} from {host}, {total} so far\n",
        False: "{time} gate[{serial}]: refused {host} at load {load} (ticket {id})\n",
    }
    return "".join(forms[event["ok"]].format(**event) for event in events(count, seed)).encode()


def table(count, seed=0, change=lambda row: row, **dialect):
    text = io.StringIO()
    writer = csv.writer(text, **{"lineterminator": "\n", **dialect})
    writer.writerow(events(1)[0])
    writer.writerows(change([*map(str, event.values())]) for event in events(count, seed))
    return text.getvalue().encode()


def json_lines(count, seed=0):
    return "".join(json.dumps(event) + "\n" for event in events(count, seed)).encode()


def with_stack_traces(text):
    chance = random.Random(1)
    frames = [
        b"\tat org.gate.%s.run(%s.java:%d)\n" % (u, u, 9 * len(u)) for u in map(str.encode, _USERS)
    ]
    traces = [
        b"java.io.IOException: closed\n" + b"".join(chance.choices(frames, k=12)) for _ in "abc"
    ]
    lines = text.splitlines(keepends=True)
    return b"".join(line + chance.choice(traces) * (chance.random() < 0.05) for line in lines)


def tar_of(*files):
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        for number, content in enumerate(files):
            member = tarfile.TarInfo(f"logs/{number}")
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return archive.getvalue()


def awkward_column(chance):
    """An endless column of values on which a careless step or hole would lose a byte."""
    value = chance.choice([0, 7, 95, 998, 10**9 - 3, 2**36 - 5, 10**18 - 4, 10**39 + 10**18 - 4])
    moves = chance.choice([[0, 1], [1], [-1, 1, 3], [-50, 49], [2**36 - 1, 2**36, -(2**36), 1]])
    width = chance.choice([1, 2, 3, 5, 20])
    form = chance.choice(
        [
            lambda: str(value),
            lambda: f"{value:0{width}}",
            lambda: f"{value:+}",
            lambda: f"{value:,}".replace(",", "."),
            lambda: f"n{value}x",
            lambda: f"{value // 100}.{value % 100:02}",
            lambda: f"{value // 60 % 100}:{value % 60:02}",
            lambda: f"{value // 100}:{value % 100:02}",
            lambda: f"{value:0{chance.choice([1, width])}}",
            lambda: f"0x{chance.getrandbits(4 * width + 8):X}",
            lambda: f"{chance.getrandbits(160):040x}",
            lambda: "".join(chance.choices(_BASE_62, k=width + 6)),
            lambda: chance.choice(
                ["", "-", "0", "00", "-0", "\0" + str(value), "é٣", '"', "9" * 300]
            ),
        ]
    )
    while True:
        value += chance.choice(moves)
        yield form()


def awkward_records(chance):
    columns = [awkward_column(chance) for _ in range(chance.randint(1, 6))]
    opening, between, closing = chance.choice(
        [("", ",", ""), ("", "\t", ""), ("saw ", " and ", " there"), ('{"a":"', '","b":"', '"}')]
    )
    newline = chance.choice(["\n", "\r\n", "\r", " ", "\n  "])
    rows = (between.join(map(next, columns)) for _ in range(chance.randint(1, 400)))
    return (
        newline.join(opening + row + closing for row in rows) + chance.choice(["", newline])
    ).encode() or b"0"
