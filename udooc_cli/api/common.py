"""What the one-shot, incremental and file interfaces share."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

from udooc_cli.errors import DamageWarning

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


def flat_bytes(data: ReadableBuffer) -> memoryview:
    """Any bytes-like object as one run of bytes; copied only if it is not one already."""
    view = memoryview(data)
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def warn_of_repair(place: str) -> None:
    warnings.warn(f"repaired damage in {place}", DamageWarning, stacklevel=2)
