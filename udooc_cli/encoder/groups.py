"""The paper's alphabet: every t bytes are a symbol."""

from __future__ import annotations

import os

from udooc_cli.encoder import tuning
from udooc_cli.kernels import _native


def hash_key() -> int:
    """Secret, so that no input can be built to collide. The output does not depend on it."""
    return int.from_bytes(os.urandom(8), "little")


def seed_groups(data: bytes | memoryview, group: int) -> _native.Grammar:
    return _native.groups(data, hash_key(), tuning, group)


def ranking_size(groups: _native.Grammar, uw: str) -> int | None:
    """Bytes of the table that ranks the groups; None if the format cannot hold it."""
    try:
        return _native.measure(groups, uw)[0]
    except OverflowError:
        return None
