"""Print the log of an invented web shop. It is the same on every run."""

import random
from datetime import datetime, timedelta

LINES = 50_000
PAGES = ["/", "/search", "/cart", "/checkout", "/account", "/help"]
FAILURES = {7_412: "payment timed out", 23_905: "disk is full", 41_188: "payment timed out"}

chance = random.Random(1)
now = datetime(2025, 3, 1, 9)
visitors = [f"10.{chance.randrange(4)}.{n % 7}.{chance.randrange(256)}" for n in range(300)]
visitor = visitors[0]
for number in range(LINES):
    now += timedelta(milliseconds=int(chance.expovariate(1 / 400)))
    visitor = chance.choice(visitors) if chance.random() < 0.3 else visitor
    start = f"{now.isoformat(timespec='milliseconds')} req={100_000 + number}"
    if number in FAILURES:
        print(f"{start} ERROR {FAILURES[number]}")
    else:
        page, took = chance.choice(PAGES), chance.lognormvariate(3, 0.7)
        print(f"{start} INFO {visitor} GET {page} 200 {took:.0f}ms")
