"""Generated tables, and what the csv and json modules say that cutting them must give."""

import csv
import io
import json

import udooc_cli

_AWKWARD = [
    "",
    " ",
    'say "hi"',
    "a,b;c\td|e",
    "two\nlines",
    "crlf\r\ninside",
    '"',
    '\n"\n,',
    "é€😀",
]


def cut(data, fields, **options):
    with udooc_cli.cut(io.BytesIO(data), fields, **options) as file:
        return file.read()


def random_rows(chance, count, width, awkward_share=0.1):
    def cell(column):
        if chance.random() < awkward_share:
            return chance.choice(_AWKWARD) * chance.choice([1, 1, 2, 40])
        return (
            f"{chance.randrange(10 ** (column % 7))}" if column % 3 else f"w{chance.randrange(99)}"
        )

    header = [f"name{column}" for column in range(width)]
    return [header] + [[cell(column) for column in range(width)] for _ in range(count)]


def written(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\r\n", **dialect}).writerows(rows)
    return text.getvalue().encode()


def parsed(data, **dialect):
    return list(csv.reader(io.StringIO(data.decode("latin-1"), newline=""), **dialect))


def picked(rows, columns):
    return [[row[at] if at < len(row) else "" for at in columns] if row else [] for row in rows]


def as_tsv(value):
    if value is None:
        return ""
    if not isinstance(value, str):
        return json.dumps(value)
    for character, escape in zip("\\\t\n\r", "\\tnr", strict=True):
        value = value.replace(character, f"\\{escape}")
    return value


def looked_up(value, path):
    if isinstance(value, list):
        value = {str(place): item for place, item in enumerate(value)}
    if not isinstance(value, dict) or path in value:
        return value[path] if isinstance(value, dict) else None
    key, _, rest = path.partition(".")
    return looked_up(value[key], rest) if key in value else None
