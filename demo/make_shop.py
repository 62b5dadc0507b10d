"""Write an invented web shop's log, its database's log and its orders, the same on every run."""

import random
from datetime import datetime, timedelta
from pathlib import Path

LINES = 50_000
PAGES = ["/", "/search", "/cart", "/checkout", "/account", "/help"]
FAILURES = {7_412: "payment timed out", 23_905: "disk is full", 41_188: "payment timed out"}
COUNTRIES = ["France", "Germany", "Italy", "Poland", "Spain"]

chance = random.Random(1)
now = datetime(2025, 3, 1, 9)
visitors = [f"10.{chance.randrange(4)}.{n % 7}.{chance.randrange(256)}" for n in range(300)]
visitor = visitors[0]
luck = random.Random(2)
shop, database, orders = [], [], ["order,time,visitor,country,items,total"]
for number in range(LINES):
    now += timedelta(milliseconds=int(chance.expovariate(1 / 400)))
    visitor = chance.choice(visitors) if chance.random() < 0.3 else visitor
    start = f"{now.isoformat(timespec='milliseconds')} req={100_000 + number}"
    earlier = now - timedelta(milliseconds=3)
    query = f"{earlier:%d/%b/%Y:%H:%M:%S}.{earlier.microsecond // 1000:03}"
    if number in FAILURES:
        shop.append(f"{start} ERROR {FAILURES[number]}")
        if "disk" in FAILURES[number]:
            database.append(f"{query} PANIC an index grew until no space was left")
        continue
    page, took = chance.choice(PAGES), chance.lognormvariate(3, 0.7)
    shop.append(f"{start} INFO {visitor} GET {page} 200 {took:.0f}ms")
    if page == "/checkout":
        database.append(f"{query} LOG stored order {len(orders)}")
        basket = f"{luck.choice(COUNTRIES)},{luck.randint(1, 5)},{luck.uniform(5, 200):.2f}"
        orders.append(f"{len(orders)},{now:%Y-%m-%d %H:%M:%S},{visitor},{basket}")

for name, lines in (("shop.log", shop), ("database.log", database), ("orders.csv", orders)):
    Path(name).write_text("".join(f"{line}\n" for line in lines))
