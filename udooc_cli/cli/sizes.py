"""Byte counts as people type and read them."""

from udooc_cli.cli.messages import UsageError

_UNITS = "KMGT"
_LARGEST = (1 << 63) - 1


def parse_size(text: str, option: str, *, signed: bool = False) -> int:
    """4096, 4K, 4m, 4MB and 4MiB; every unit is a power of 1024."""
    negative = signed and text.startswith("-")
    rest = text[negative:].upper()
    unit = rest.lstrip("0123456789.")
    whole, _, fraction = rest[: len(rest) - len(unit)].partition(".")
    scales = {"": 1, "B": 1}
    for power, letter in enumerate(_UNITS, 1):
        scales |= dict.fromkeys((letter, f"{letter}B", f"{letter}IB"), 1024**power)
    digits, scale = whole + fraction, scales.get(unit.strip(), 0)
    if not digits.isdigit() or len(digits) > 30 or not scale or (fraction and scale == 1):
        raise UsageError(f"{option}: '{text}' is not a size, such as 4096, 64K or 4MiB")
    size: int = int(digits) * scale // 10 ** len(fraction)
    if size > _LARGEST:
        raise UsageError(f"{option}: {text} is too large")
    return -size if negative else size


def format_size(size: int) -> str:
    power = min((size.bit_length() - 1) // 10, len(_UNITS))
    return f"{size / 1024**power:.1f} {_UNITS[power - 1]}iB" if power > 0 else f"{size} B"
