"""Sets of lines, as the kernels keep them: the start and stop of each run of adjacent ones."""

from __future__ import annotations

import sys
from array import array

from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

Text = bytes | memoryview
# No run is empty or touches the next, so a set with no lines is empty itself.
Runs = bytes

EDGE_SIZE = 8
_ZERO = bytes(EDGE_SIZE)


def of_edges(edges: Iterable[int]) -> Runs:
    return array("Q", edges).tobytes()


def edges_of(runs: Runs) -> list[int]:
    return memoryview(runs).cast("Q").tolist()


def pairs(runs: Runs) -> list[tuple[int, int]]:
    edges = edges_of(runs)
    return list(zip(edges[::2], edges[1::2], strict=True))


def everything(text: Text) -> Runs:
    return inverted(text, b"")


def inverted(text: Text, runs: Runs) -> Runs:
    end = len(text).to_bytes(EDGE_SIZE, sys.byteorder)
    runs = runs[EDGE_SIZE:] if runs.startswith(_ZERO) else _ZERO + runs
    return runs[:-EDGE_SIZE] if runs.endswith(end) else runs + end


def joined(text: Text, one: Runs, other: Runs) -> Runs:
    """The two have no line in common."""
    if not one or not other:
        return one or other
    return _native.scatter_runs(everything(text), of_edges(sorted(edges_of(one + other))))


def narrowed(text: Text, runs: Runs, select: Callable[[Text], Runs]) -> Runs:
    """Those of `runs` that `select` picks. It is not shown the others."""
    if not runs:
        return runs
    if runs == everything(text):
        return select(text)
    return _native.scatter_runs(runs, select(_native.gather_runs(text, runs)))
