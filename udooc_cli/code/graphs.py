"""The digraph and the code tree of a unique word, as Graphviz text."""

from collections.abc import Iterable, Iterator

from udooc_cli.code.codebook import Code, is_codeword
from udooc_cli.code.words import all_words

MAX_TREE_DEPTH = 16
_SHADED = "style=filled, fillcolor=gray80"


def digraph_edges(uw: str) -> list[tuple[str, str]]:
    """Every L-bit word but the UW leads from its first L - 1 bits to its last L - 1."""
    return [(word[:-1], word[1:]) for word in all_words(len(uw)) if word != uw]


def digraph_dot(code: Code) -> str:
    """The digraph. Codewords are walks from the shaded vertex to the doubly ringed one."""
    marks = [f'"{code.uw[1:]}" [{_SHADED}]', f'"{code.uw[:-1]}" [peripheries=2]']
    edges = [f'"{tail}" -> "{head}" [label="{head[-1]}"]' for tail, head in digraph_edges(code.uw)]
    return _dot(f"UW {code.uw}", marks + edges)


def tree_dot(code: Code, depth: int = 4) -> str:
    """The code tree down to `depth` bits. Shaded nodes end a codeword."""
    if not 0 <= depth <= MAX_TREE_DEPTH:
        raise ValueError(f"the depth must be 0 to {MAX_TREE_DEPTH}")
    return _dot(f"code tree of UW {code.uw}", _subtree(code.uw, "", depth))


def _subtree(uw: str, path: str, depth: int) -> Iterator[str]:
    name = path or "null"
    shading = f", {_SHADED}" if is_codeword(uw, path) else ""
    yield f'"{name}" [label="{path[-1:] or name}"{shading}]'
    for child in (path + "0", path + "1"):
        if len(child) <= depth and uw not in uw[1:] + child:
            yield f'"{name}" -> "{child}"'
            yield from _subtree(uw, child, depth)


def _dot(title: str, statements: Iterable[str]) -> str:
    body = "".join(f"  {statement};\n" for statement in statements)
    return f'digraph "{title}" {{\n  rankdir=LR;\n  node [shape=circle];\n{body}}}\n'
