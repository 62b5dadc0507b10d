"""The colours of grep's output, and GREP_COLORS, which changes them."""

from __future__ import annotations

import os

_DEFAULTS = {"ms": "01;31", "mc": "01;31", "fn": "35", "ln": "32", "bn": "32", "se": "36"}


class Colors:
    """Parts go by GREP_COLORS' names: `ms` is a match in a selected line, `sl` the rest of it."""

    def __init__(self, *, enabled: bool, invert: bool) -> None:
        self.enabled = enabled
        codes = _chosen_codes() if enabled else {}
        if invert and "rv" in codes:
            codes["sl"], codes["cx"] = codes.get("cx", ""), codes.get("sl", "")
        erase = b"" if "ne" in codes else b"\33[K"
        self._end = b"\33[m" + erase
        self._starts = {part: b"\33[%sm%s" % (c.encode(), erase) for part, c in codes.items() if c}

    def start(self, part: str) -> bytes:
        return self._starts.get(part, b"")

    def end(self, part: str) -> bytes:
        return self._end if part in self._starts else b""

    def paint(self, part: str, text: bytes) -> bytes:
        return self.start(part) + text + self.end(part)


def _chosen_codes() -> dict[str, str]:
    """As in grep, the setting is believed up to its first mistake."""
    codes = dict(_DEFAULTS)
    if (match := os.environ.get("GREP_COLOR")) and _is_code(match):
        codes["ms"] = codes["mc"] = match
    for setting in os.environ.get("GREP_COLORS", "").split(":"):
        part, has_code, code = setting.partition("=")
        if not _is_code(code) or (has_code and not part):
            break
        if has_code or part in ("rv", "ne"):
            codes.update(dict.fromkeys(("ms", "mc") if part == "mt" else (part,), code))
    return codes


def _is_code(text: str) -> bool:
    return not text.strip("0123456789;")
