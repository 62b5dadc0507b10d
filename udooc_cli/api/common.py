"""What the one-shot, incremental and file interfaces share."""

from __future__ import annotations

import sys
import warnings
from contextlib import contextmanager
from threading import RLock
from typing import TYPE_CHECKING, TypeVar

# The commands load this only once a block needs it. A file that is left open is finished when the
# interpreter can no longer import.
import udooc_cli.kernels.zstd  # noqa: F401
from udooc_cli import errors
from udooc_cli.errors import DamageWarning, UdzError

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from _typeshed import ReadableBuffer

T = TypeVar("T")


class CallLock:
    """A lock that refuses a signal handler's call into the work that the signal interrupted."""

    def __init__(self) -> None:
        self._lock, self._taken = RLock(), False

    def run(self, work: Callable[..., T], *arguments: object) -> T:
        # Not a context manager: one written in Python can be interrupted as it lets go.
        with self._lock:
            if self._taken:
                raise RuntimeError("reentrant call")
            try:
                self._taken = True
                return work(*arguments)
            finally:
                self._taken = False


def flat_bytes(data: ReadableBuffer) -> memoryview:
    """Any bytes-like object as one run of bytes; copied only if it is not one already."""
    view = memoryview(data)
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def warn_of_repair(place: str, prefix: str = "") -> None:
    warn(f"{prefix}repaired damage in {place}")


@contextmanager
def prefixing_errors(prefix: str) -> Iterator[None]:
    """To name a file that is one among many."""
    try:
        yield
    except UdzError as error:
        if not prefix:
            raise
        # The public class, which another process is sure to be able to rebuild.
        kind = next(kind for kind in type(error).__mro__ if kind in vars(errors).values())
        raise kind(f"{prefix}{error}") from None


def warn(message: str) -> None:
    """Blames the caller's line, since Python shows a message only once for each line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("udooc_cli."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, DamageWarning, stacklevel=level)
