"""The choices that decide a compressed stream's bytes."""

from __future__ import annotations

from udooc_cli.container.headers import MAX_BLOCK_SIZE, MAX_GROUP
from udooc_cli.container.versions import NEWEST_VERSION

DEFAULT_LEVEL = 6
MAX_PARITY = 25
_BLOCK_SIZE = 4 << 20
# The top levels spread one table over more text.
_LARGE_BLOCK_SIZE = 16 << 20
_LARGE_BLOCK_LEVEL = 8


class Settings:
    def __init__(
        self,
        level: int = DEFAULT_LEVEL,
        group: int | None = None,
        uw: str | None = None,
        block_size: int | None = None,
        parity: float | None = None,
        format_version: int | None = None,
    ) -> None:
        """`parity` is a percentage of the stored bytes; None leaves the choice to udz."""
        if parity is not None and not isinstance(parity, int | float):
            raise TypeError(f"parity must be a number, not {parity!r}")
        if parity is not None and not 0 <= parity <= MAX_PARITY:
            raise ValueError(f"parity must be 0 to {MAX_PARITY} percent, not {parity:g}")
        self.parity = parity
        if format_version is not None and not isinstance(format_version, int):
            raise TypeError(f"format version must be an integer, not {format_version!r}")
        if format_version not in (None, 2, NEWEST_VERSION):
            raise ValueError(f"format version must be 2 or {NEWEST_VERSION}, not {format_version}")
        self.format_version = format_version or NEWEST_VERSION
        _check_range("level", level, 9)
        if group is not None:
            _check_range("group", group, MAX_GROUP)
        if uw is not None and not (isinstance(uw, str) and 2 <= len(uw) <= 16 and _is_bits(uw)):
            raise ValueError(f"the unique word must be 2 to 16 bits, such as 0001, not {uw!r}")
        if block_size is None:
            block_size = _LARGE_BLOCK_SIZE if level >= _LARGE_BLOCK_LEVEL else _BLOCK_SIZE
        _check_range("block size", block_size, MAX_BLOCK_SIZE, " bytes (64 MiB)")
        self.level, self.group, self.uw, self.block_size = level, group, uw, block_size

    @property
    def may_choose_kinds(self) -> bool:
        """Naming a group size or a unique word asks for the paper's code throughout."""
        return self.format_version > 2 and not self.group and not self.uw


def _is_bits(text: str) -> bool:
    return not text.strip("01")


def _check_range(name: str, value: int, most: int, unit: str = "") -> None:
    if not isinstance(value, int):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not 1 <= value <= most:
        raise ValueError(f"{name} must be 1 to {most}{unit}, not {value}")
