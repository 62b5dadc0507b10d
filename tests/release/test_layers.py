"""The order of imports that docs/architecture.md states."""

import ast
import re

from support.texts import ROOT

PACKAGE = ROOT / "udooc_cli"
DOCUMENT = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
LAYERS = re.findall(r"^\| `(\w+)(?:/|\.py)` \|", DOCUMENT, re.MULTILINE)
# The lowest layer that may import each of these.
LIBRARIES = {"typer": "cli", "rich": "cli", "fsspec": "fsspec", "dask": "dask"}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)


def layer_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def test_the_document_lists_every_layer():
    assert {layer_of(path) for path in PACKAGE.rglob("*.py")} == {*LAYERS, "__init__", "__main__"}


def test_a_layer_imports_only_those_listed_before_it():
    for path in PACKAGE.rglob("*.py"):
        for top, *rest in imported_by(path) if layer_of(path) in LAYERS else []:
            needed = rest[0] if top == "udooc_cli" else LIBRARIES.get(top)
            if needed not in (None, "__version__"):
                assert LAYERS.index(needed) <= LAYERS.index(layer_of(path)), (path, needed)
