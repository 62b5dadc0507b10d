"""No module imports itself by way of others, so each can be read after those that it uses.

Imports inside functions and under TYPE_CHECKING count too: they hide a circle from Python, but
not from a reader.
"""

import ast
from graphlib import CycleError, TopologicalSorter

import pytest

from support.texts import ROOT


def import_graph(package):
    """For each module, the modules of the same package that its import statements name."""
    paths = {}
    for path in package.rglob("*.py"):
        name = ".".join(path.relative_to(package.parent).with_suffix("").parts)
        paths[name.removesuffix(".__init__")] = path
    return {name: {*imported_by(name, paths)} & paths.keys() - {name} for name in paths}


def imported_by(name, paths):
    package = name if paths[name].name == "__init__.py" else name.rpartition(".")[0]
    for node in ast.walk(ast.parse(paths[name].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [package.rsplit(".", node.level - 1)[0]] if node.level else []
            module = ".".join([*base, *filter(None, [node.module])])
            for alias in node.names:
                yield member if (member := f"{module}.{alias.name}") in paths else module


def circle_in(package):
    try:
        TopologicalSorter(import_graph(package)).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_the_package_has_no_circle_of_imports():
    assert circle_in(ROOT / "udooc_cli") is None


@pytest.mark.parametrize(
    "back", ["import p.a", "def f():\n    from p import a", "if False:\n    from .a import name"]
)
def test_a_circle_is_found_however_it_is_written(tmp_path, back):
    (package := tmp_path / "p").mkdir()
    (package / "a.py").write_text("from p.b import f")
    (package / "b.py").write_text(back)
    assert set(circle_in(package)) == {"p.a", "p.b"}
