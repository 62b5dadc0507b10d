"""Bytes as the paper's sources: folded to letters, split into groups, counted."""

import re
import string
from collections import Counter

from udooc_cli.code import Source

_NOT_A_LETTER = re.compile(f"[^{string.ascii_lowercase}]".encode())


def fold_letters(data: bytes) -> bytes:
    """The paper's 27 symbols: line ends deleted, a to z in one case, all else a space."""
    return _NOT_A_LETTER.sub(b" ", data.translate(None, b"\r\n").lower())


def disjoint_groups(data: bytes, t: int) -> Source:
    """The groups that an encoder makes: every t bytes, with a shorter last one."""
    return Source(Counter(data[at : at + t] for at in range(0, len(data), t)).values())


def sliding_groups(data: bytes, t: int) -> Source:
    """The t bytes at every position, as the paper counts. Needs t bytes or more."""
    return Source(Counter(data[at : at + t] for at in range(len(data) - t + 1)).values())
