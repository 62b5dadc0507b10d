"""Checking a format of strptime's codes, and reducing it to those that the kernel knows."""

import os

# The codes that stand for others. The kernel knows those of _PLAIN_CODES.
_SPELLED_OUT = {
    **{"T": "%H:%M:%S", "X": "%H:%M:%S", "R": "%H:%M", "r": "%I:%M:%S %p", "F": "%Y-%m-%d"},
    **{"D": "%m/%d/%y", "x": "%m/%d/%y", "c": "%a %b %d %H:%M:%S %Y", "n": " ", "t": " "},
    **{"e": "%d", "k": "%H", "l": "%I", "B": "%b", "h": "%b", "A": "%a", "P": "%p"},
    **{"N": "%f", "L": "%f"},
}
_PLAIN_CODES = "YymdHIMSfpbajzZsGVUWuw%"


def pattern_of(time_format: str) -> bytes:
    """ValueError if it is not one by which a line could have a date."""
    parts, chars = [], iter(" ".join(time_format.split()))
    for char in chars:
        if char != "%":
            parts.append(char)
            continue
        # Flags and widths, as in %-d, %3N and %:z, change nothing in reading.
        code = next((char for char in chars if char not in "-_^#:0123456789"), "")
        if not code or code not in (*_PLAIN_CODES, *_SPELLED_OUT):
            raise ValueError(f"the time format has %{code}, which is not one of strptime's codes")
        parts.append(_SPELLED_OUT.get(code, f"%{code}"))
    text = "".join(parts).replace("%s.%f", "%s").replace("%s%f", "%s")
    codes = {part[:1] for part in text.replace("%%", "").split("%")[1:]}
    has_day = codes & {"j", "s"} or (codes & {"m", "b"} and "d" in codes)
    has_day = has_day or (codes & {"V", "U", "W"} and codes & {"u", "w", "a"})
    if "\0" in text or not (has_day or (codes & {"Y", "y"} and not codes & {"d", "H", "I"})):
        raise ValueError(f"the time format {time_format!r} gives no date, as %Y-%m-%d or %s does")
    return os.fsencode(text)
