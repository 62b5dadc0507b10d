"""Seeded records, with values that repeat, values that count, and random ids."""

import random
import string
from functools import cache

FORMS = {
    "log": "Mar {day:2} {clock} {host} sshd[{pid}]: {event} for {user} from {address} id={uid}\n",
    "table": "{count},{falling},{clock},{user},{host},{maybe},{hexadecimal},{price}\n",
    "json": '{{"n":{count},"t":"{clock}","uid":"{uid}","to":"{address}","was":"{uid}",'
    '"sum":"{shouted}","tag":"{host}{user}","left":{falling}}}\n',
}


@cache
def made_records(form, size=420_000):
    chance, lines = random.Random(form), []
    seconds, count, falling, held = 35_990, 7, 10_400, {}
    while size > 0:
        seconds += chance.choice([0, 0, 1, 1, 2, 700])
        count += chance.choice([1, 1, 1, 40])
        falling = max(falling - chance.randint(0, 5), 0)
        if not held or chance.random() < 0.05:
            held = {
                "host": f"web{chance.randint(1, 400)}a",
                "user": "".join(chance.choices("abcdefgh", k=chance.randint(3, 9))),
                "address": ".".join(str(chance.randint(1, 255)) for _ in range(4)),
                "pid": chance.randint(900, 1100),
                "maybe": chance.choice(["", "", "NA", "x"]),
            }
        line = FORMS[form].format(
            **held,
            day=1 + seconds // 86_400,
            clock=f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}",
            count=count,
            falling=falling,
            event=chance.choice(["Accepted key", "Failed password", "Closed session"]),
            uid="C" + "".join(chance.choices(string.ascii_letters + string.digits, k=16)),
            hexadecimal=chance.randbytes(6).hex(),
            shouted=chance.randbytes(10).hex().upper(),
            price=f"{chance.uniform(0, 999):.2f}",
        )
        lines.append(line.encode())
        size -= len(line)
    return b"".join(lines)
