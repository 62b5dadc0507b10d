"""The order of Python imports and of C includes that docs/architecture.md states."""

import ast
import re
from graphlib import TopologicalSorter

from support.texts import ROOT

PACKAGE = ROOT / "udooc_cli"
DOCUMENT = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
LAYERS = re.findall(r"^\| `(\w+)(?:/|\.py)` \|", DOCUMENT, re.MULTILINE)
# The lowest layer that may import each of these.
LIBRARIES = {"typer": "cli", "rich": "cli", "fsspec": "filesystem", "dask": "dask"}

C = PACKAGE / "kernels" / "c"
MAIN_FILES = dict(re.findall(r"^\| `([\w/]+)` \| `(\w+\.[ch])` \|", DOCUMENT, re.MULTILINE))
C_LAYERS = list(MAIN_FILES)
INCLUDES = {
    path.relative_to(C).as_posix(): re.findall(
        r'^\s*#\s*include\s*"(.*?)"', path.read_text(encoding="utf-8"), re.MULTILINE
    )
    for path in C.rglob("*.[ch]")
}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            # The reference decoder's are relative, so that a copy of its folder runs by itself.
            assert node.level <= (layer_of(path) == "reference"), f"{path} has a relative import"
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


def folder_of(name):
    return name.rpartition("/")[0]


def test_the_document_lists_every_c_folder_with_its_main_file():
    assert {folder_of(name) for name in INCLUDES} == set(C_LAYERS)
    assert {f"{folder}/{name}" for folder, name in MAIN_FILES.items()} <= INCLUDES.keys()


def test_a_c_file_includes_only_folders_listed_before_its_own():
    for name, headers in INCLUDES.items():
        for header in headers:
            assert header in INCLUDES, f"{name} must name {header} by its path in kernels/c"
            needed, own = C_LAYERS.index(folder_of(header)), C_LAYERS.index(folder_of(name))
            assert needed <= own, (name, header)


def test_decoders_and_filters_are_listed_before_the_encoder():
    encoder = {"grammar", "phrases/encode", "columns/encode"}
    assert set(C_LAYERS[C_LAYERS.index("grammar") :]) == {*encoder, "bindings"}


def test_the_kinds_of_block_do_not_include_each_other():
    for name, headers in INCLUDES.items():
        for header in headers:
            tops = {name.partition("/")[0], header.partition("/")[0]}
            assert len(tops & {"phrases", "fields", "columns"}) < 2, (name, header)


def test_no_header_includes_itself_by_way_of_others():
    assert sorted(TopologicalSorter(INCLUDES).static_order()) == sorted(INCLUDES)
