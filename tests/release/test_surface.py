"""surface.txt pins what programs may rely on. Add lines to it; never remove or narrow one."""

import inspect
import json
from functools import cached_property
from pathlib import Path

from typer.main import get_command

import udooc_cli
import udooc_cli.code
import udooc_cli.dask
from support import records
from support.texts import BOOK
from udooc_cli.cli import messages
from udooc_cli.cli.commands.filter import COMMAND as FILTER
from udooc_cli.cli.help.app import app

PINNED = Path(__file__).with_name("surface.txt")
REPORTS = [
    "info book.udz",
    "recover cut.udz -o saved",
    "bench book --damage --codec udz-1",
    "analyze book --lz -g 1",
    "analyze table --plan",
    "code 00 --encode 4 --decode 1 --split 00100 --digraph --tree --classes 3",
]


def signature(function):
    found = inspect.signature(function)
    parameters = [p.replace(annotation=p.empty) for p in found.parameters.values()]
    return str(found.replace(parameters=parameters, return_annotation=found.empty))


def python_surface():
    for module in (udooc_cli, udooc_cli.code, udooc_cli.dask):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if not inspect.isclass(value):
                yield path + signature(value)
                continue
            yield f"class {path}({', '.join(base.__name__ for base in value.__bases__)})"
            for member, attribute in vars(value).items():
                if member.startswith("_") and not member.endswith("__"):
                    continue
                if inspect.isfunction(attribute) and member != "__annotate_func__":
                    yield f"{path}.{member}{signature(attribute)}"
                elif isinstance(attribute, property | cached_property):
                    yield f"{path}.{member}"


def command_surface():
    yield from ("udz -h", "udz --help")
    yield from (f"udz {name}{' VALUE' * bool(flag.value)}" for name, flag in FILTER.by_name.items())
    for name, command in get_command(app).commands.items():
        for parameter in command.params:
            is_switch = getattr(parameter, "is_flag", False) or getattr(parameter, "count", False)
            value = "" if is_switch else " VALUE"
            yield from (f"udz {name} {flag}{value}" for flag in parameter.opts if flag[0] == "-")
    yield from (f"{name} = {value}" for name, value in vars(messages).items() if "EXIT" in name)


def keys(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")


def with_a_query(row):
    """A cell that the encoder divides into smaller columns."""
    return [*row[:-1], f"/{row[3]}/orders?page={row[1]}&total={row[4]}&from={row[2]}"]


def test_the_public_surface_is_as_pinned(udz, tmp_path):
    packed = udooc_cli.compress(BOOK)
    for name, content in {"book": BOOK, "book.udz": packed, "cut.udz": packed[:-500]}.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "table").write_bytes(records.table(3000, change=with_a_query))
    found = {*python_surface(), *command_surface()}
    for command in map(str.split, REPORTS):
        found |= {*keys(json.loads(udz(*command, "--json").stdout), f"json {command[0]} ")}
    assert found == set(PINNED.read_text().splitlines())
